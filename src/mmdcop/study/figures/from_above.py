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
from mmdcop.plots import style
from mmdcop.study.analysis.selection import surface_rows, within_worst_case
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.notes import Marks, constants, footing

BEST: dict[str, Any] = {"color": "#D55E00", "linewidth": 1.6}
PUBLISHED: dict[str, Any] = {"color": "black", "linewidth": 1.2, "linestyle": "--"}
OF_ONE_VALUE: dict[str, Any] = {
    "color": "black",
    "marker": "o",
    "markerfacecolor": "white",
    "linestyle": "",
}


@style.styled()
def draw_from_above(table: pd.DataFrame, labels: Labels) -> Figure:
    """Draw a row for each family, and a column for each transform."""
    table = surface_rows(table)
    families, transforms = ([*table[key].unique()] for key in ("family", "transform"))
    figure = Figure((style.WIDTH, 1.55 * len(families) + 1.3), layout="constrained")
    grid = figure.subplots(len(families), len(transforms), squeeze=False, sharex=True)
    positive = table["mse"][table["mse"] > 0]
    norm = LogNorm(positive.min(), positive.max()) if len(positive) else LogNorm(0.1, 1)
    for (family, transform), rows in table.groupby(["family", "transform"]):
        ax = grid[families.index(family), transforms.index(transform)]
        _draw_surface(ax, rows, norm)
        ax.axvline(np.log10(FAMILIES[family].default_gamma[transform]), **PUBLISHED)
        ax.set_title(labels.row(rows.iloc[0], ["family", "transform"]))
    ticks = [gamma for gamma in (0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 20) if _is_in(gamma, table)]
    for ax in grid[-1]:
        ax.set_xticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
        ax.set_xlabel(labels.axis("gamma"))
    colours = next(ax.collections[0] for ax in grid.flat if ax.collections)
    figure.colorbar(colours, ax=grid, label=labels.axis("mse"), aspect=40)

    small_print = footing(table, marks=Marks("See the table", ""))
    style.title_above(figure, f"{constants(table, labels, ['gamma'])}\n{small_print}")
    style.legend_below(
        figure,
        [Line2D([], [], **look) for look in (OF_ONE_VALUE, BEST, PUBLISHED)],
        ["Best γ for that true value", "Best γ in the worst case", "The paper's γ"],
    )
    return figure


def _draw_surface(ax: Axes, rows: pd.DataFrame, norm: LogNorm) -> None:
    truth = "parameter" if rows["family"].iloc[0] == "marshall_olkin" else "tau"
    mse = rows.pivot_table("mse", truth, "gamma", "first")
    if mse.empty:  # every fit failed
        return
    ax.pcolormesh(np.log10(mse.columns), mse.index, mse, norm=norm, cmap="YlGnBu", rasterized=True)
    ax.plot(np.log10(mse.idxmin(axis=1)), mse.index, **OF_ONE_VALUE)
    worst = within_worst_case(rows).groupby("gamma")["mse"].max().fillna(np.inf)
    ax.axvline(np.log10(worst.idxmin()), **BEST)
    ax.set_ylabel("True τ" if truth == "tau" else "True α")
    ax.yaxis.set_major_locator(ticker.MaxNLocator(4))
    ax.grid(False)


def _is_in(gamma: float, table: pd.DataFrame) -> bool:
    return table["gamma"].min() <= gamma <= table["gamma"].max()
