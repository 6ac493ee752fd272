"""The nested-loop plot of Rücker and Schwarzer (2014), as Morris et al. (2019) describe it.

Every setting of the data stands on one axis, in the order of nested loops, and steps beneath the
panels say which value each setting has at each place.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmdcop.plots.style import WIDTH
from mmdcop.study import settings
from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.analysis.view import Shown
from mmdcop.study.figures import axes, marks, panels
from mmdcop.study.figures.captions import about_errors, every
from mmdcop.study.figures.lines import Look
from mmdcop.study.figures.picture import Picture

MOST_PANELS = 4  # in all, as each takes the whole width
MOST_MARKERS = 24  # on one line
MOST_LISTED = 8  # values of a setting
PANEL_HEIGHT, LOOP_HEIGHT = 2.4, 0.45  # inches


class NestedLoop(Picture):
    def lay_out(self) -> Layout:
        free = layout.free_settings(self.view, self.plot.placed)
        loops = [key for key in self.view.columns.names(settings.Role.SAMPLE) if key in free]
        return layout.as_lines_and_panels(self.view, None, loops)

    @property
    def most_panels(self) -> int:
        return min(len(self.panels), max(1, MOST_PANELS // len(self.view.shown)))

    def draw(self) -> Figure:
        plot = self.plot
        width = plot.width or WIDTH
        count = self.most_panels * len(self.view.shown)
        height = min(PANEL_HEIGHT, 6 / count)
        heights = [height] * count + [LOOP_HEIGHT * max(1, len(self.layout.others))]
        figure = panels.new_figure(width, sum(heights) + 0.4)
        *all_axes, loops = figure.subplots(count + 1, sharex=True, height_ratios=heights)
        for number, shown in enumerate(self.view.shown):
            block = panels.Block(all_axes[number :: len(self.view.shown)], 1, width - 1, height)
            is_log = axes.is_logarithmic(shown, plot.yscale, plot.ylim)
            rows = axes.drawable(shown, is_log)
            for ax, panel in zip(block.axes, self.panels, strict=False):
                own = layout.matching(rows, panel, self.layout.panels)
                self._draw_steps(ax, own, shown)
                if own[r.VALUE].isna().all():
                    marks.say_why_empty(ax, shown.rows.loc[own.index], block.width)
            block.set_titles(self.panel_titles)
            axes.scale_measure(block.axes, "y", shown, is_log, plot.ylim)
            block.set_ylabel(plot.text(plot.ylabel) or self.labels.quantity(shown))
        self._draw_loops(loops, width)
        return figure

    def subject(self) -> str:
        names = [self.labels.the(each) for each in self.view.shown]
        return f"Nested-loop plot of {every(names)}"

    def remarks(self) -> Iterator[str]:
        yield (
            f"The {len(self._places):,} settings of the data stand side by side, and the steps "
            "beneath show the value of each factor, rising in the order in which its values are "
            "listed."
        )
        scaled = [
            (y, axes.is_logarithmic(y, self.plot.yscale, self.plot.ylim)) for y in self.view.shown
        ]
        yield from about_errors("bands", scaled, self.labels)
        for shown, is_log in scaled:
            yield from axes.undrawn(shown, is_log, self.labels.quantity(shown, in_sentence=True))

    @cached_property
    def _places(self) -> pd.DataFrame:
        """A row for each place on the x axis."""
        loops = self.layout.others
        return layout.in_order(layout.combinations(layout.all_rows(self.view), loops), loops)

    def _draw_steps(self, ax: Axes, rows: pd.DataFrame, shown: Shown) -> None:
        x = np.arange(len(self._places))
        edges = np.repeat(np.arange(len(x) + 1) - 0.5, 2)[1:-1]
        step = 1 + (len(x) - 1) // MOST_MARKERS
        for number, line, look in self.each_line(rows):
            found = layout.find(line, self._places, self.layout.others)
            line = line.reset_index(drop=True).reindex(found)
            y, low, high = (np.repeat(line[key].to_numpy(), 2) for key in (r.VALUE, r.LOW, r.HIGH))
            ax.fill_between(edges, low, high, color=look["color"], alpha=0.18, linewidth=0)
            steps: Look = look | {"marker": "", "linewidth": 1}
            points: Look = look | {"linestyle": "", "markevery": (number % step, step)}
            ax.plot(edges, y, **steps)
            ax.plot(x, line[r.VALUE], **points)
            marks.mark_cells(ax, x, line[r.VALUE], line, look["color"], self.legend)
            marks.mark_cut_off(ax, x, line[r.VALUE], self.plot, look["color"], self.legend)
            if line[r.VALUE].notna().any():
                self.legend.add_line(number, Line2D([], [], **look), self.name_of_line(number))
        marks.mark_levels(ax, rows, shown, self.legend)
        ax.tick_params(bottom=False)

    def _draw_loops(self, ax: Axes, width: float) -> None:
        loops, places = self.layout.others, self._places
        edges = np.arange(len(places) + 1) - 0.5
        for depth, key in enumerate(loops):
            codes, values = pd.factorize(places[key])
            heights = np.where(codes < 0, np.nan, 0.42 * codes / max(len(values) - 1, 1) - depth)
            ax.stairs(heights, edges, baseline=None, color="0.3", linewidth=0.9)
            names = [self.labels.plain(key, each) for each in values]
            text = f"{self.labels.axis(key)}: {'; '.join(names)}"
            if len(names) > MOST_LISTED or len(text) > panels.characters(width - 0.6):
                text = f"{self.labels.axis(key)}: {names[0]} to {names[-1]} ({len(names)} values)"
            ax.text(
                -0.5, 0.5 - depth, panels.wrapped(text, 100), va="bottom", size=panels.small_text()
            )
        ax.set(xlim=edges[[0, -1]], ylim=(0.9 - max(1, len(loops)), 0.95), xticks=[], yticks=[])
        ax.set_xlabel(panels.wrapped(self.plot.text(self.plot.xlabel) or "", width))
        ax.spines[:].set_visible(False)
