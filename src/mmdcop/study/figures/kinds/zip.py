"""The zip plot of Morris, White and Crowther (2019), which shows why intervals miss.

Each interval is a horizontal line, and they are ranked by how nearly they miss the truth. So those
that miss are at the top, and a bias shows as a zip that opens to one side.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.figures import axes, marks, panels
from mmdcop.study.figures.captions import UNMARKED, percent
from mmdcop.study.figures.picture import Picture

MOST_INTERVALS = 1000  # in a panel; of more, some are taken at even steps of their rank
COVERS, MISSES = "#9ECAE1", "#7F2704"
COVERAGE: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": "black",
    "linewidth": 0.7,
    "linestyle": ":",
}


class Zip(Picture):
    marks = UNMARKED

    def lay_out(self) -> Layout:
        free = layout.free_settings(self.view, self.plot.panels)
        return Layout(panels=(*self.plot.panels, *free))

    def draw(self) -> Figure:
        plot, (shown,) = self.plot, self.view.shown
        figure, (block,) = panels.panel_blocks(len(self.panels), [True], plot.width)
        cells = shown.rows.index[
            layout.find(shown.rows, pd.DataFrame(self.panels), self.layout.panels)
        ]
        intervals = [self._intervals(cell) for cell in cells[: len(block.axes)]]
        ends = np.concatenate(
            [[0.0], *(each[["low", "high"]].to_numpy().ravel() for each in intervals)]
        )
        ends = ends[np.abs(ends) < axes.LARGEST]
        margin = 0.05 * np.ptp(ends) or 1
        usual = ends.min() - margin, ends.max() + margin
        low, high = (
            own if end is None else end
            for end, own in zip(plot.xlim or (None, None), usual, strict=True)
        )
        for ax, cell, own in zip(block.axes, cells, intervals, strict=False):
            if own.empty:
                marks.say_why_empty(ax, shown.rows.loc[[cell]], block.width)
            else:
                self._draw_zip(ax, own, shown.rows.loc[cell], (low, high))
            ax.set(xlim=(low, high), ylim=plot.ylim or (0, 102))
            ax.locator_params("x", nbins=max(2, panels.characters(block.width) // 7))
        block.set_titles(self.panel_titles)
        block.set_xlabel(plot.text(plot.xlabel) or f"Interval − true {self.labels.estimand}")
        block.set_ylabel(plot.text(plot.ylabel) or "Centile of the intervals")
        return figure

    def subject(self) -> str:
        return "Zip plot of the confidence intervals"

    def remarks(self) -> Iterator[str]:
        yield (
            "Each interval is a horizontal line, less the true value. They are ranked by the error "
            "of the estimate over the distance from the estimate to the end on the side of the "
            "truth, which for a normal interval is the order of |z|. The dotted frame is the 95 % "
            "Wilson interval of the coverage."
        )
        if self.view.shown[0].rows[r.COUNTED].max() > MOST_INTERVALS:
            yield f"A panel draws {MOST_INTERVALS:,} of its intervals, at even steps of their rank."

    def _intervals(self, cell: int) -> pd.DataFrame:
        """Give the ends of a cell's intervals less the truth, with their centiles."""
        pieces = []
        for fits in self.view.fits.pieces(np.array([cell])):
            ends = {end: fits.stored(end) - fits.truth for end in ("low", "high")}
            pieces.append(pd.DataFrame({**ends, "error": fits.error}))
        found = pd.concat(pieces).dropna()
        reach = (found["error"] - found["low"]).where(
            found["error"] > 0, found["high"] - found["error"]
        )
        found["misses"] = (found["low"] > 0) | (found["high"] < 0)
        found["strain"] = (found["error"].abs() / reach.abs()).fillna(0)
        found = found.sort_values(["misses", "strain"])
        found["centile"] = 100 * (np.arange(len(found)) + 0.5) / max(len(found), 1)
        steps = np.linspace(0, len(found) - 1, min(len(found), MOST_INTERVALS))
        return found.iloc[steps.round().astype(int)]

    def _draw_zip(
        self, ax: Axes, intervals: pd.DataFrame, row: pd.Series, limits: tuple[float, float]
    ) -> None:
        thickness = max(0.4, min(2.5, 110 / len(intervals)))
        for misses, colour, text in ((False, COVERS, "Covers"), (True, MISSES, "Misses")):
            if len(some := intervals[intervals["misses"] == misses]):
                low, high = (some[end].clip(*limits) for end in ("low", "high"))
                ax.hlines(some["centile"], low, high, colour, linewidth=thickness)
                self.legend.add_line(misses, Line2D([], [], color=colour, linewidth=2.5), text)
                for end in ("low", "high"):
                    cut = self.plot.model_copy(update={"xlim": limits, "ylim": None})
                    marks.mark_cut_off(ax, some[end], some["centile"], cut, colour, self.legend)
        ax.axvline(0, color="black", linewidth=0.7)
        ax.axhspan(100 * row[r.LOW], 100 * row[r.HIGH], zorder=3, **COVERAGE)
        self.legend.add_mark(Patch(**COVERAGE), "Coverage, with its error")
        if np.isfinite(level := row[r.LEVEL]):
            number = layout.values_of(self.view.shown[0].rows, r.LEVEL).index(level)
            marks.mark_level(
                ax, 100 * level, f"Nominal level, {percent(level)}", self.legend, number
            )
        ax.grid(False)
