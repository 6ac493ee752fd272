"""A measure over two settings, as a heat map with one colour scale for all its panels."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import Layout
from mmdcop.study.analysis.view import Shown
from mmdcop.study.figures import axes, marks, panels
from mmdcop.study.figures.captions import count_of, number
from mmdcop.study.figures.panels import Block
from mmdcop.study.figures.picture import Picture
from mmdcop.study.measures.measure import Best

BLANK = "0.75"  # the colour of a cell with no value
# In grey, the two arms of a diverging scale look alike, so one of them is dotted.
DOT: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 1.8, "color": "black"}
DOT |= {"markeredgecolor": "white", "markeredgewidth": 0.3}


class Maps(Picture):
    def lay_out(self) -> Layout:
        free = layout.free_settings(self.view, self.plot.placed)
        return Layout(panels=(*self.plot.panels, *free), others=self._keys)

    @cached_property
    def panels(self) -> list[pd.Series]:
        """A map has no room for the rows that would join it, so those get their own."""
        rows = layout.all_rows(self.view).dropna(subset=list(self._keys))
        return [each.iloc[0] for each in layout.groups(rows, self.layout.panels)]

    def draw(self) -> Figure:
        shares_y = [True] * len(self.view.shown)
        figure, blocks = panels.panel_blocks(len(self.panels), shares_y, self.plot.width)
        figure.set_figheight(figure.get_figheight() + 0.3)  # for ticks on a slant
        for block, shown in zip(blocks, self.view.shown, strict=True):
            rows = self._mapped(shown)
            scale = self._scale(rows[r.VALUE].dropna(), shown)
            for ax, panel in zip(block.axes, self.panels, strict=False):
                keys = [key for key in self.layout.panels if rows[key].notna().any()]
                is_own = rows[keys].eq(panel[keys]) | (rows[keys].isna() & panel[keys].isna())
                own = rows[is_own.all(axis=1)]
                image = self._draw_map(ax, own, rows, shown, scale)
                if own[r.VALUE].isna().all():
                    marks.say_why_empty(ax, shown.rows.loc[own.index], block.width)
            self._name_axes(block, rows)
            name = panels.wrapped(self.labels.quantity(shown), block.height * len(block.left))
            bar = figure.colorbar(image, ax=block.axes, label=name, shrink=0.9, aspect=25)
            if isinstance(scale, colors.LogNorm):
                axes.log_ticks(bar.ax.yaxis, 7)
        return figure

    def subject(self) -> str:
        return f"{self.measure_names()}, over {' and '.join(map(self.labels.symbol, self._keys))}"

    def remarks(self) -> Iterator[str]:
        yield (
            "Each value of a setting gets a strip of the same width, however far it is from the "
            "next."
        )
        for shown in self.view.shown:
            name = self.labels.quantity(shown, in_sentence=True)
            errors = self._mapped(shown)[r.ERROR]
            if np.isfinite(errors).any():
                most = number(errors[np.isfinite(errors)].max(), 2)
                yield f"The Monte Carlo standard errors of the {name} are at most {most}."
            yield from axes.undrawn(shown, self._is_log(shown), name)
            if unplaced := len(shown.rows) - len(errors):
                yield f"Not drawn: {count_of(unplaced, 'cell')} without one of the two settings."

    @property
    def _keys(self) -> tuple[str, ...]:
        return self.plot.map or ()

    def _mapped(self, shown: Shown) -> pd.DataFrame:
        return axes.drawable(shown, self._is_log(shown)).dropna(subset=list(self._keys))

    def _is_log(self, shown: Shown) -> bool:
        how = shown.quantity.comparison
        scale = self.plot.yscale or ("log" if how and how.is_ratio else None)
        return axes.is_logarithmic(shown, scale)

    def _centre(self, shown: Shown) -> float | None:
        """Give the value about which the colours diverge: 0 for a bias, and 1 for a ratio."""
        if how := shown.quantity.comparison:
            return float(how.is_ratio)
        return 0.0 if shown.measure.best is Best.ZERO else None

    def _scale(self, values: pd.Series, shown: Shown) -> colors.Normalize:
        centre = self._centre(shown)
        if values.empty:
            return colors.Normalize(0, 1)
        if self._is_log(shown) and centre:
            reach = max(values.max(), 1 / values.min(), 1.01)
            return colors.LogNorm(1 / reach, reach, clip=True)
        if self._is_log(shown):
            return colors.LogNorm(values.min(), values.max() * 1.001, clip=True)
        if centre is not None:
            return colors.CenteredNorm(centre, (values - centre).abs().max() or 1)
        return colors.Normalize(values.min(), values.max())

    def _draw_map(
        self,
        ax: Axes,
        rows: pd.DataFrame,
        all_rows: pd.DataFrame,
        shown: Shown,
        scale: colors.Normalize,
    ) -> AxesImage:
        grids = [pd.Index(layout.values_of(all_rows, key)) for key in self._keys]
        across, up = (
            grid.get_indexer(rows[key]) for grid, key in zip(grids, self._keys, strict=True)
        )
        values = np.full((len(grids[1]), len(grids[0])), np.nan)
        values[up, across] = rows[r.VALUE]
        centre = self._centre(shown)
        palette = colormaps["viridis" if centre is None else "RdBu_r"].with_extremes(bad=BLANK)
        image = ax.imshow(
            values, palette, scale, origin="lower", aspect="auto", interpolation="nearest"
        )
        if np.isnan(values).any():
            self.legend.add_mark(Patch(color=BLANK), "No value")
        if centre is not None and (is_above := (rows[r.VALUE] > centre).to_numpy()).any():
            ax.plot(across[is_above], up[is_above], scalex=False, scaley=False, **DOT)
            larger: dict[str, Any] = DOT | {"markersize": 3}
            self.legend.add_mark(Line2D([], [], **larger), f"Above {centre:g}")
        marks.mark_cells(ax, across, up, rows, "black", self.legend, size=0.4)
        ax.grid(False)
        return image

    def _name_axes(self, block: Block, rows: pd.DataFrame) -> None:
        labels, plot = self.labels, self.plot
        first = block.axes[0]
        most = max(3, int(4 * min(block.width, block.height)))
        for axis, key in zip((first.xaxis, first.yaxis), self._keys, strict=True):
            grid = layout.values_of(rows, key)
            places = range(
                0, len(grid), 1 if isinstance(grid[0], str) else math.ceil(len(grid) / most)
            )
            axis.set_ticks(
                places, [panels.wrapped(labels.plain(key, grid[k]), 1.5) for k in places]
            )
        for ax in block.bottom:
            ax.tick_params("x", labelrotation=45)
            for text in ax.get_xticklabels():
                text.set(ha="right", rotation_mode="anchor")
        block.set_titles(self.panel_titles)
        block.set_xlabel(plot.text(plot.xlabel) or labels.axis(self._keys[0]))
        block.set_ylabel(plot.text(plot.ylabel) or labels.axis(self._keys[1]))
