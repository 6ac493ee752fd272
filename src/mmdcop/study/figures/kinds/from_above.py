"""The surfaces of MSE as heat maps, on which the best bandwidth can be read."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmdcop.copulas import FAMILIES
from mmdcop.plots.style import WIDTH
from mmdcop.study.analysis import rows as r
from mmdcop.study.config.figures import within_worst_case
from mmdcop.study.figures import axes, panels
from mmdcop.study.figures.kinds.surfaces import OverGammaAndTruth

OF_ONE_VALUE: dict[str, Any] = {
    "color": "black",
    "marker": "o",
    "markerfacecolor": "white",
    "linestyle": "",
}
BEST: dict[str, Any] = {"color": "#D55E00", "linewidth": 1.8}
PUBLISHED: dict[str, Any] = {"color": "black", "linewidth": 1.2, "linestyle": "--"}
TICKS = (0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 20)


class FromAbove(OverGammaAndTruth):
    def subject(self) -> str:
        return "MSE of τ as heat maps over the bandwidth γ and the true value"

    def draw(self) -> Figure:
        """Draw a row for each family, and a column for each transform."""
        families, transforms = self.families, self.transforms
        figure = panels.new_figure(WIDTH, 1.4 * len(families) + 0.5)
        grid = figure.subplots(len(families), len(transforms), squeeze=False, sharex=True)
        rows = self.view.shown[0].rows
        positive = rows[r.VALUE][rows[r.VALUE] > 0]
        norm = LogNorm(positive.min(), 1.001 * positive.max()) if len(positive) else LogNorm(0.1, 1)
        for (family, transform), mse in self.surfaces.items():
            ax = grid[families.index(family), transforms.index(transform)]
            if not mse.empty:
                own = rows[(rows["family"] == family) & (rows["transform"] == transform)]
                self._draw_surface(ax, mse, own, norm)
            ax.axvline(np.log10(FAMILIES[family].default_gamma[transform]), **PUBLISHED)
            ax.set_title(
                self.labels.row({"family": family, "transform": transform}, self.layout.panels)
            )
            ax.set_ylabel(f"True {self.symbol_of_truth(family)}")
        ticks = [gamma for gamma in TICKS if rows["gamma"].min() <= gamma <= rows["gamma"].max()]
        for ax in grid[-1]:
            ax.set_xticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
            ax.set_xlabel(self.labels.axis("gamma"))
        for colours in [ax.collections[0] for ax in grid.flat if ax.collections][:1]:
            bar = figure.colorbar(colours, ax=grid, label=self.measure_names(), aspect=40)
            axes.log_ticks(bar.ax.yaxis, 7)
        self.legend.add_mark(Line2D([], [], **OF_ONE_VALUE), "Best γ for that true value")
        self.legend.add_mark(Line2D([], [], **BEST), "Best γ in the worst case")
        self.legend.add_mark(Line2D([], [], **PUBLISHED), "The paper's γ")
        return figure

    def _draw_surface(self, ax: Axes, mse: pd.DataFrame, rows: pd.DataFrame, norm: LogNorm) -> None:
        ax.pcolormesh(
            np.log10(mse.columns), mse.index, mse, norm=norm, cmap="YlGnBu", rasterized=True
        )
        ax.plot(np.log10(mse.idxmin(axis=1)), mse.index, **OF_ONE_VALUE)
        inside = rows[rows["tau"].isin(within_worst_case(rows.to_dict("records")))]
        worst = inside.groupby("gamma")[r.VALUE].max().fillna(np.inf)
        ax.axvline(np.log10(worst.idxmin()), **BEST)
        ax.yaxis.set_major_locator(ticker.MaxNLocator(4))
        ax.grid(False)
