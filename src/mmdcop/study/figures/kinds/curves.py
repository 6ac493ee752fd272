"""A measure against one setting, with lines and panels for the others. Most figures are this."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from mmdcop.study import settings
from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.analysis.limit import lower_limits
from mmdcop.study.analysis.view import Shown
from mmdcop.study.config.plots import is_bias
from mmdcop.study.figures import axes, marks, panels
from mmdcop.study.figures.captions import about_errors
from mmdcop.study.figures.lines import Look, estimator_look
from mmdcop.study.figures.panels import Block
from mmdcop.study.figures.picture import Picture
from mmdcop.study.measures.measure import Best

MOST_BANDS = 4  # with more lines, their bands would hide each other, so they have bars
MOST_BARS = 12  # on one line; with more points, it keeps its band
MOST_MARKERS = 11  # on one line
BAR_SPREAD = 0.2  # inches across which the bars at one x are set side by side
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "++++")
LIMIT_LOOK: dict[str, Any] = {
    "facecolor": "0.88",
    "edgecolor": "0.55",
    "linewidth": 0.7,
    "zorder": 0.6,
}


class Curves(Picture):
    def lay_out(self) -> Layout:
        return layout.as_lines_and_panels(self.view, str(self.plot.x or self._usual_x()))

    def draw(self) -> Figure:
        shares_y = [self._shares_y(each) for each in self.view.shown]
        figure, blocks = panels.panel_blocks(len(self.panels), shares_y, self.plot.width)
        for block, shown in zip(blocks, self.view.shown, strict=True):
            self._draw_measure(block, shown)
        return figure

    def subject(self) -> str:
        x = self.layout.x
        assert x
        if x == "estimator" or self._x_values.nunique() == 1:
            return self.measure_names()
        if not self.is_along_x:
            return f"{self.measure_names()}, by {self.labels.symbol(x)}"
        return f"{self.measure_names()} against {self.labels.noun(x)}"

    def remarks(self) -> Iterator[str]:
        if self.layout.x and self._x_values.nunique() == 1 and self.layout.x != "estimator":
            only = self._x_values.dropna().iloc[0]
            yield f"All cells have {self.labels.in_sentence(self.layout.x, only)}."
        points = [
            (each, self._is_log(each)) for each in self.view.shown if not self.has_boxes(each)
        ]
        yield from about_errors("bars" if self._has_bars else "bands", points, self.labels)
        if len(points) < len(self.view.shown):
            yield (
                "A box spans the quartiles of the single fits, with their median, and its whiskers "
                "reach the last values within 1.5 times its height."
            )
        for shown in self.view.shown:
            name = self.labels.quantity(shown, in_sentence=True)
            yield from axes.undrawn(shown, self._is_log(shown), name)
            if self._breaks_at_sign(shown) and np.ptp(np.sign(shown.rows[r.VALUE].fillna(0))) == 2:
                yield "A line breaks where the worst bias changes its sign."
        if len(self.panels) > 1 and not all(map(self._shares_y, self.view.shown)):
            yield "Each panel has its own scale."
        if self._limits:
            yield (
                "No estimator keeps its worst bias inside the grey area, both at this τ and near "
                "it."
            )

    @property
    def is_along_x(self) -> bool:
        """Whether x is a number along which lines run, and not a row of separate places."""
        return self.view.columns.setting(str(self.layout.x)).holds is not str

    @property
    def series(self) -> str:
        return "line" if self.is_along_x else "symbol"

    def has_boxes(self, shown: Shown) -> bool:
        return shown.is_boxes

    @property
    def numbers(self) -> Sequence[Shown]:
        return [*super().numbers, *self._limits]

    @property
    def further(self) -> pd.DataFrame:
        if not self.plot.limit:
            return pd.DataFrame()
        cells = sorted({cell for each in self.view.shown for cell in each.cells})
        return pd.DataFrame({"lower_limit": lower_limits(self.view.table, cells)}, cells)

    def drawn_rows(self) -> pd.DataFrame:
        return self.named([each.rows for each in self.view.shown], self.view.shown)

    @cached_property
    def _limits(self) -> list[Shown]:
        """The lower limit on the bias. It says nothing about a worst case that is of one cell."""
        if not self.plot.limit:
            return []
        shown = next(each for each in self.view.shown if is_bias(each.quantity))
        limit = shown.with_numbers("lower_limit", "Lower limit", self.further["lower_limit"])
        rows = limit.rows[limit.rows[r.WORST_OF] > 1] if shown.quantity.worst_over else limit.rows
        return [limit.for_all_estimators(rows, self.view.columns)] if len(rows) else []

    @cached_property
    def _x_values(self) -> pd.Series:
        return pd.concat([each.rows[self.layout.x] for each in self.view.shown])

    def _usual_x(self) -> str:
        """Choose the number with most values, or else a setting of the samples."""
        columns, rows = self.view.columns, layout.all_rows(self.view)
        placed = self.plot.placed
        free = layout.free_settings(self.view, placed)
        numbers = [key for key in free if columns.setting(key).holds is not str]
        numbers.sort(key=lambda key: -rows[key].nunique())
        # Estimands have scales of their own, so they get panels, and no axis.
        drawn = [key for key in free if key in columns.names(settings.Role.SAMPLE)]
        others = [key for key in ("estimator", *columns.names()) if key not in placed]
        return [*numbers, *drawn, *(key for key in others if rows[key].notna().any())][0]

    def _draw_measure(self, block: Block, shown: Shown) -> None:
        x, plot, labels = str(self.layout.x), self.plot, self.labels
        is_log = self._is_log(shown)
        rows = axes.drawable(shown, is_log)
        is_along = self.is_along_x and not self.has_boxes(shown)
        boxes = self._box_statistics(shown) if self.has_boxes(shown) else None
        places = layout.values_of(self._x_values.to_frame(), x)
        for ax, panel in zip(block.axes, self.panels, strict=False):
            own = layout.matching(rows, panel, self.layout.panels)
            for number, line, look in self.each_line(own):
                if is_along:
                    self._draw_line(ax, line, look, number, self._breaks_at_sign(shown))
                else:
                    look = look | {"linestyle": ""}
                    self._draw_side_by_side(ax, line, places, look, number, boxes)
                if line[r.VALUE].notna().any() or line[r.FAILURES].any():
                    handle = (
                        Line2D([], [], **look)
                        if boxes is None
                        else Patch(**_box_look(look, number))
                    )
                    self.legend.add_line(number, handle, self.name_of_line(number))
            self._draw_references(ax, own, shown, panel)
            if own[r.VALUE].isna().all():
                marks.say_why_empty(ax, shown.rows.loc[own.index], block.width)

        block.set_titles(self.panel_titles)
        setting = self.view.columns.setting(x)
        if is_along:
            unit = axes.numeric_x(block, setting, self._x_values, plot.xscale, plot.xlim)
            block.set_xlabel(plot.text(plot.xlabel) or labels.axis(x) + unit)
        else:
            axes.categorical_x(block, [labels.plain(x, each) for each in places])
            block.set_xlabel(plot.text(plot.xlabel) or ("" if x == "estimator" else labels.axis(x)))
        axes.scale_measure(block.axes, "y", shown, is_log, plot.ylim)
        block.set_ylabel(plot.text(plot.ylabel) or self.name_of_axis(shown))

    def _draw_line(
        self, ax: Axes, rows: pd.DataFrame, look: Look, number: int, breaks: bool
    ) -> None:
        """Draw a line with its band or its bars. A row that has no x is a level line."""
        key = self.layout.x
        if rows[key].isna().all():
            rows = pd.concat(
                [rows.assign(**{str(key): end}) for end in self._x_values.agg(["min", "max"])]
            )
        rows = rows.sort_values(key)
        x, y, colour = rows[key], rows[r.VALUE], look["color"]
        step = 1 if y.isna().any() else 1 + (len(rows) - 1) // MOST_MARKERS
        # A worst bias jumps where it changes its sign, and is never 0 on the way.
        signs = np.sign(y.to_numpy()) * breaks
        for _, stretch in rows.groupby(np.cumsum(signs * np.roll(signs, 1) < 0)):
            first = number % step if len(stretch) > step else 0
            ax.plot(stretch[key], stretch[r.VALUE], markevery=(first, step), **look)
            if not self._has_bars and stretch[r.VALUE].count() > 1:
                band = stretch[key], stretch[r.LOW], stretch[r.HIGH]
                ax.fill_between(*band, color=colour, alpha=0.18, linewidth=0)
            else:
                shift = BAR_SPREAD * self._dodge(number) * self._has_bars * (len(rows) > 1)
                bars = ax.vlines(
                    stretch[key], stretch[r.LOW], stretch[r.HIGH], colour, linewidth=0.9
                )
                bars.set_transform(offset_copy(ax.transData, ax.get_figure(root=True), shift))
        marks.mark_cells(ax, x, y, rows, colour, self.legend)
        marks.mark_cut_off(ax, x, y, self.plot, colour, self.legend)

    def _draw_side_by_side(
        self,
        ax: Axes,
        rows: pd.DataFrame,
        places: list[Any],
        look: Look,
        number: int,
        boxes: dict[int, dict[str, Any]] | None,
    ) -> None:
        """Draw a point with its bar, or a box, at each place along the x axis."""
        key = str(self.layout.x)
        for place, value in enumerate(places):
            own = rows[(rows[key] == value) | rows[key].isna()]
            if key == "estimator" and len(self.lines) == 1:
                look = look | estimator_look(value, self.labels)
            x = np.full(len(own), place + (1 if boxes is None else 1.6) * self._dodge(number))
            if boxes is None:
                ax.vlines(x, own[r.LOW], own[r.HIGH], color=look["color"])
                ax.plot(x, own[r.VALUE], markersize=5, **look)
            else:
                for cell in own.index[own[r.VALUE].notna()]:
                    self._draw_box(ax, boxes[cell], x[0], look, number)
            marks.mark_cells(ax, x, own[r.VALUE], own, look["color"], self.legend)
            marks.mark_cut_off(ax, x, own[r.VALUE], self.plot, look["color"], self.legend)

    def _draw_box(self, ax: Axes, box: dict[str, Any], x: float, look: Look, number: int) -> None:
        width, colour = 0.7 / len(self.lines), look["color"]
        ax.bxp(
            [box],
            [x],
            widths=0.85 * width,
            patch_artist=True,
            manage_ticks=False,
            boxprops=_box_look(look, number),
            medianprops={"color": colour, "linewidth": 1.5},
            whiskerprops={"color": colour},
            capprops={"color": colour},
            flierprops={"markersize": 2, "markeredgewidth": 0.5, "markeredgecolor": colour},
        )
        if np.isfinite(box["truth"]):
            ax.hlines(
                box["truth"], x - 0.6 * width, x + 0.6 * width, "black", linewidth=0.9, zorder=4
            )
            self.legend.add_mark(Line2D([], [], color="black", linewidth=0.9), "True value")

    def _box_statistics(self, shown: Shown) -> dict[int, dict[str, Any]]:
        fits, cells = self.view.fits, shown.rows.index.to_numpy()
        truths = shown.rows.get(r.TRUTH, pd.Series(np.nan, cells))
        return {
            cell: boxplot_stats(values[np.isfinite(values)])[0] | {"truth": truths[cell]}
            for some in fits.blocks(len(cells))
            for cell, values in zip(
                cells[some], fits.by_replicate(shown.measure, cells[some]), strict=True
            )
        }

    def _draw_references(
        self, ax: Axes, rows: pd.DataFrame, shown: Shown, panel: pd.Series
    ) -> None:
        """Draw what the values are to be compared with."""
        marks.mark_levels(ax, rows, shown, self.legend)
        for limit in self._limits if is_bias(shown.quantity) else ():
            own = layout.matching(limit.rows, panel, self.layout.panels)
            if len(sizes := own.groupby(self.layout.x)[r.VALUE].min()):
                is_signed = shown.measure.best is Best.ZERO
                ax.fill_between(sizes.index, -sizes * is_signed, sizes, **LIMIT_LOOK)
                self.legend.add_mark(Patch(**LIMIT_LOOK), "Lower limit for any estimator")

    @cached_property
    def _has_bars(self) -> bool:
        """Whether the Monte Carlo error is drawn as bars, and not as bands."""
        points = self._x_values.nunique()
        return (
            not self.is_along_x
            or points == 1
            or (len(self.lines) > MOST_BANDS and points <= MOST_BARS)
        )

    def _dodge(self, number: int) -> float:
        return ((number + 0.5) / len(self.lines) - 0.5) / 2

    def _is_log(self, shown: Shown) -> bool:
        return axes.is_logarithmic(shown, self.plot.yscale, self.plot.ylim)

    def _shares_y(self, shown: Shown) -> bool:
        """Say whether the panels have one scale, as by default those that are compared do."""
        if self.plot.scales:
            return self.plot.scales == "shared"
        how = shown.quantity.comparison
        is_share = shown.measure.scale in (settings.Scale.SHARE, settings.Scale.YES_OR_NO)
        if is_share or (how and how.is_ratio) or self.plot.ylim:
            return True
        columns, keys = self.view.columns, {*self.layout.panels}
        has_same_data = bool(keys & {*columns.names(*settings.OF_FITS)}) or self.layout.x == "gamma"
        return has_same_data and not keys & {*columns.names(settings.Role.ESTIMAND)}

    def _breaks_at_sign(self, shown: Shown) -> bool:
        return (
            bool(shown.quantity.worst_over) and shown.measure.best is Best.ZERO and self.is_along_x
        )


def _box_look(look: Look, number: int) -> dict[str, Any]:
    face = to_rgba(look["color"], 0.3)
    return {"facecolor": face, "edgecolor": look["color"], "hatch": HATCHES[number % len(HATCHES)]}
