"""One measure against another, such as the worst bias against the error on clean data."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from mmdcop.plots.style import literal
from mmdcop.study import settings
from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.analysis.view import Shown
from mmdcop.study.figures import axes, marks, panels
from mmdcop.study.figures.captions import about_errors
from mmdcop.study.figures.lines import Look
from mmdcop.study.figures.picture import Picture

X_LOW, X_HIGH = ":x_low", ":x_high"
# The sides of its point on which a value may be written, in the order in which they are tried.
SIDES = [(1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)]
CLEARANCE = 3  # points


class TradeOff(Picture):
    def lay_out(self) -> Layout:
        along = [self.plot.along] if self.plot.along else self._usual_tunings()
        return layout.as_lines_and_panels(self.view, None, along)

    def draw(self) -> Figure:
        plot, labels = self.plot, self.labels
        is_shared = plot.scales == "shared" or bool(plot.ylim)
        shares_y = [is_shared] * len(self.view.shown)
        shares_x = plot.scales != "free"
        figure, blocks = panels.panel_blocks(
            len(self.panels), shares_y, plot.width, shares_x, shape=1.2
        )
        self._to_write: list[tuple[Axes, pd.DataFrame, str]] = []
        for block, shown in zip(blocks, self.view.shown, strict=True):
            is_log = self._are_log(shown)
            points = self._points(
                axes.drawable(self._across, is_log[0]), axes.drawable(shown, is_log[1])
            )
            for ax, panel in zip(block.axes, self.panels, strict=False):
                own = layout.matching(points, panel, self.layout.panels)
                for number, line, look in self.each_line(own):
                    self._draw_line(ax, line, look, number)
                if own[[r.X_VALUE, r.VALUE]].dropna().empty:
                    marks.say_why_empty(ax, own.assign(**{r.VALUE: np.nan}), block.width)
                ax.margins(0.1)
            block.set_titles(self.panel_titles)
            most = max(3, panels.characters(block.width) // 6 + 1)
            axes.scale_measure(block.axes, "x", self._across, is_log[0], plot.xlim, most)
            axes.scale_measure(block.axes, "y", shown, is_log[1], plot.ylim)
            block.set_xlabel(plot.text(plot.xlabel) or labels.quantity(self._across))
            block.set_ylabel(plot.text(plot.ylabel) or labels.quantity(shown))
        return figure

    def finish(self, figure: Figure) -> None:
        """Write each point's value of `along` beside it, wherever that covers no line or text."""
        taken: dict[Axes, list[Bbox]] = {}
        reach = figure.dpi / 72 * CLEARANCE
        for ax, rows, _ in self._to_write:
            centres = ax.transData.transform(rows[[r.X_VALUE, r.VALUE]].to_numpy())
            between = np.linspace(centres[:-1], centres[1:], 30).reshape(-1, 2)
            taken.setdefault(ax, []).extend(Bbox([c, c]).padded(0.8 * reach) for c in centres)
            taken[ax].extend(Bbox([c, c]).padded(0.1 * reach) for c in between)
        for ax, rows, colour in self._to_write:
            # The ends come first, since the others can be told from them.
            order = [*dict.fromkeys([0, len(rows) - 1, *range(len(rows))])]
            for row in rows.iloc[order].to_dict("records"):
                for key in (key for key in self.layout.others if pd.notna(row[key])):
                    text = literal(self.labels.plain(key, row[key]))
                    _write_beside(ax, (row[r.X_VALUE], row[r.VALUE]), text, colour, taken[ax])

    def subject(self) -> str:
        return (
            f"{self.measure_names()} against {self.labels.quantity(self._across, in_sentence=True)}"
        )

    def remarks(self) -> Iterator[str]:
        if self.layout.others:
            name = " or ".join(map(self.labels.symbol, self.layout.others))
            yield (
                f"A line joins the values of {name}, which stand beside its points where there is "
                "room."
            )
        both = [
            pair
            for y in self.view.shown
            for pair in zip((self._across, y), self._are_log(y), strict=True)
        ]
        yield from about_errors("bars", both[:1] + both[1::2], self.labels)
        for each, is_log in both:
            yield from axes.undrawn(each, is_log, self.labels.quantity(each, in_sentence=True))
        if len(self.panels) > 1 and not (self.plot.scales == "shared" or self.plot.ylim):
            yield "Each panel has its own scale."

    def drawn_rows(self) -> pd.DataFrame:
        across = self._across.to_lay_out
        return self.named(
            [self._points(across, y.to_lay_out) for y in self.view.shown], self.view.shown
        )

    @property
    def _across(self) -> Shown:
        assert self.view.across
        return self.view.across

    def _usual_tunings(self) -> list[str]:
        """Give each estimator's line the first of its numeric settings that varies."""
        columns, rows = self.view.columns, layout.all_rows(self.view)
        free = layout.free_settings(self.view, self.plot.placed)
        found: list[str] = []
        for key in (key for key in columns.names(*settings.OF_FITS) if key in free):
            has_other = rows[found].notna().any(axis=1)
            if columns.setting(key).holds is float and not (rows[key].notna() & has_other).any():
                found.append(key)
        return found

    def _are_log(self, shown: Shown) -> tuple[bool, bool]:
        plot = self.plot
        return (
            axes.is_logarithmic(self._across, plot.xscale, plot.xlim),
            axes.is_logarithmic(shown, plot.yscale, plot.ylim),
        )

    @cached_property
    def _places(self) -> pd.DataFrame:
        return layout.combinations(layout.all_rows(self.view), self.layout.placed)

    def _points(self, across: pd.DataFrame, up: pd.DataFrame) -> pd.DataFrame:
        """Give each point the numbers of both axes. One that lacks either has none there."""
        keys = list(self.layout.placed)
        x, y = (
            rows.reset_index(drop=True)
            .reindex(layout.find(rows, self._places, keys))
            .reset_index(drop=True)
            for rows in (across, up)
        )
        names = self.view.columns.names()
        points = y.assign(**{key: y[key].where(y[key].notna(), x[key]) for key in names})
        of_x = {
            r.X_VALUE: r.VALUE,
            r.X_ERROR: r.ERROR,
            X_LOW: r.LOW,
            X_HIGH: r.HIGH,
            r.X_WORST_AT: r.WORST_AT,
        }
        points = points.assign(**{new: x[old] for new, old in of_x.items() if old in x})
        points = points.assign(**{key: np.fmax(x[key], y[key]) for key in r.TROUBLES})
        return points.dropna(subset="estimator")

    def _draw_line(self, ax: Axes, rows: pd.DataFrame, look: Look, number: int) -> None:
        columns = self.view.columns
        rows = rows.sort_values(
            [k for k in self.layout.others if columns.setting(k).holds is not str]
        )
        x, y, colour = rows[r.X_VALUE], rows[r.VALUE], look["color"]
        if len(rows) == 1:
            look = look | {"linestyle": "", "markersize": 5.5}
        bars = {"color": colour, "linewidth": 0.6, "alpha": 0.45}
        ax.hlines(y, rows[X_LOW], rows[X_HIGH], **bars)
        ax.vlines(x, rows[r.LOW], rows[r.HIGH], **bars)
        ax.plot(x, y, **look)
        marks.mark_cells(ax, x, y, rows, colour, self.legend)
        marks.mark_cut_off(ax, x, y, self.plot, colour, self.legend)
        if len(drawn := rows.dropna(subset=[r.X_VALUE, r.VALUE])):
            self._to_write.append((ax, drawn, colour))
            self.legend.add_line(number, Line2D([], [], **look), self.name_of_line(number))


def _write_beside(
    ax: Axes, point: tuple[float, float], text: str, colour: str, taken: list[Bbox]
) -> None:
    inside = ax.get_window_extent()
    for across, up in SIDES:
        label = ax.annotate(
            text,
            point,
            (CLEARANCE * across, CLEARANCE * up),
            textcoords="offset points",
            ha=("right", "center", "left")[across + 1],
            va=("top", "center", "bottom")[up + 1],
            size=panels.small_text(),
            color=colour,
            in_layout=False,
        )
        box = label.get_window_extent()
        if (
            inside.contains(*box.min)
            and inside.contains(*box.max)
            and not box.count_overlaps(taken)
        ):
            taken.append(box.padded(1))
            return
        label.remove()
