"""Figures that set an experiment against the paper's theorems."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmdcop.plots import style
from mmdcop.study.analysis.theory import explanation
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import layout, notes, panels
from mmdcop.study.figures.axes import measure_y, numeric_x
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.marks import mark_cells

MOST_COLUMNS = 6
MARKS = {
    "bound": "Solid: the quantile that is seen. Dashed: the bound. Dotted: the farthest member.",
    "normality": "Bars: ± 2 Monte Carlo standard errors. Dashed: what the theorem says. A slope "
    "is by weighted least squares, with its 95 % interval, and p is that of Jarque and Bera's "
    "test of normality, at the largest n.",
}


@style.styled()
def draw_bound(table: pd.DataFrame, plot: Plot, labels: Labels) -> Figure:
    """Draw the distance and its bound against n, with a colour for each ε."""
    keys = layout.varying(table, ["n", "epsilon"])
    groups = list(layout.groups(table, keys))
    figure, axes = style.panel_grid(len(groups), 2.4, width=plot.width, sharex=True, sharey=True)
    looks: dict[float, dict[str, Any]] = {
        epsilon: style.other_look(index)
        for index, epsilon in enumerate(layout.values_of(table, "epsilon"))
    }
    for ax, rows in zip(axes, groups, strict=False):
        ax.set_title(style.literal(labels.row(rows.iloc[0], keys), 40))
        ax.axhline(rows["farthest"].iloc[0], color="0.3", linestyle=":")
        for epsilon, line in rows.sort_values("n").groupby("epsilon"):
            colour = looks[epsilon]["color"]
            ax.plot(line["n"], line["distance_quantile"], **looks[epsilon])
            ax.plot(line["n"], line["bound"], color=colour, linestyle="--")
            mark_cells(ax, line["n"], line["distance_quantile"], line, "distance", colour)
    numeric_x(axes, "n", table["n"], labels.axis("n"), "log")
    measure_y(axes, labels.axis("distance"), is_log=True)

    _write_above(figure, table, plot, labels, len(axes), len(groups))
    texts = [
        f"{labels.value('epsilon', epsilon)}: {_when_it_informs(rows['informs_from_n'].min())}"
        for epsilon, rows in table.groupby("epsilon")
    ]
    style.legend_below(figure, [Line2D([], [], **look) for look in looks.values()], texts)
    return figure


@style.styled()
def draw_normality(table: pd.DataFrame, plot: Plot, labels: Labels) -> Figure:
    """Draw the rate, the standard error and a Q–Q plot, in a column for each setting."""
    keys = layout.varying(table, ["n"])
    groups = list(layout.groups(table, keys))
    shown = groups[:MOST_COLUMNS]
    width = plot.width or style.WIDTH * max(0.6, len(shown) / 3)
    figure = Figure((width, 6.9), layout="constrained")
    grid = figure.subplots(3, len(shown), squeeze=False, sharex="row", sharey="row")
    for (rate, ratio, quantiles), rows in zip(grid.T, shown, strict=True):
        rows = rows.sort_values("n")
        colour = labels.looks[rows["estimator"].iloc[0]]["color"]
        rate.set_title(style.literal(labels.row(rows.iloc[0], keys), 28))
        _draw_rate(rate, rows, colour)
        ratio.errorbar(rows["n"], rows["se_ratio"], 2 * rows["se_ratio_se"], fmt="o-", color=colour)
        style.mark_level(ratio, 1)
        _draw_quantiles(quantiles, rows.iloc[-1], colour)
    for axes in grid[:2]:
        numeric_x([*axes], "n", table["n"], labels.axis("n"), "log")
    measure_y([*grid[0]], labels.axis("mse"), is_log=True)
    grid[1, 0].set_ylabel(style.literal(labels.axis("se_ratio"), 22))
    grid[2, 0].set_ylabel("Standardised estimate")
    _write_above(figure, table, plot, labels, len(shown), len(groups))
    return figure


def theory_caption(table: pd.DataFrame, plot: Plot, labels: Labels) -> list[str]:
    """Give the parts of a caption that stands alone."""
    placed = plot.model_copy(update={"panels": layout.varying(table)})
    small_print = notes.footing(table, MARKS[str(plot.check)])
    return [explanation(plot).rstrip("."), notes.subject(table, placed, labels), small_print]


def _write_above(
    figure: Figure, table: pd.DataFrame, plot: Plot, labels: Labels, shown: int, wanted: int
) -> None:
    _, subject, small_print = theory_caption(table, plot, labels)
    left_out = f"Shown: {shown} of {wanted} settings. Choose others with plot: where."
    panels.write_above(figure, plot, subject, small_print, left_out * (shown < wanted))


def _when_it_informs(n: float) -> str:
    if not np.isfinite(n):
        return "the bound never informs"
    return f"the bound informs from n ≈ {float(f'{n:.2g}'):,.0f}"


def _draw_rate(ax: Axes, rows: pd.DataFrame, colour: str) -> None:
    ax.errorbar(rows["n"], rows["mse"], 2 * rows["mse_se"], fmt="o-", color=colour)
    mark_cells(ax, rows["n"], rows["mse"], rows, "mse", colour)
    last = rows.iloc[-1]
    ax.plot(rows["n"], last["mse"] * last["n"] / rows["n"], "--", color="0.2", linewidth=0.9)
    if np.isfinite(last["slope"]):
        text = f"slope {last['slope']:.2f}\n({last['slope_low']:.2f} to {last['slope_high']:.2f})"
        ax.text(0.04, 0.04, text.replace("-", "−"), transform=ax.transAxes)


def _draw_quantiles(ax: Axes, cell: pd.Series, colour: str) -> None:
    from statsmodels.graphics.gofplots import ProbPlot  # slow to import

    if len(cell["estimates"]):
        points = ProbPlot(cell["estimates"])
        ax.plot(points.theoretical_quantiles, points.sample_quantiles, ".", color=colour)
    ax.axline((0, 0), slope=1, color="0.2", linewidth=0.9, linestyle="--")
    ax.set_xlabel("Normal quantile")
    pvalue = cell["normality_pvalue"]
    text = f"n = {cell['n']}" + (f"\np = {pvalue:.2g}" if np.isfinite(pvalue) else "")
    ax.text(0.04, 0.96, text, transform=ax.transAxes, va="top")
