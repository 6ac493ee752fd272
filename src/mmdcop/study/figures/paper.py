"""The paper's figures of MSE. They also draw a user's version of its experiments."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from mmdcop.copulas import FAMILIES
from mmdcop.plots import style
from mmdcop.study.analysis.selection import prefer, within_worst_case, worst_case
from mmdcop.study.config.figures import PAPER_FIGURES
from mmdcop.study.config.schema import Drawing, Plot
from mmdcop.study.figures import layout
from mmdcop.study.figures.curves import draw_curves
from mmdcop.study.figures.labels import Labels

# The column along x, and that of the panels. These have one scale, as in the authors' scripts.
OVER_CELLS = {
    "fig2_outlier_types": ("epsilon", "outliers"),
    "fig3_families": ("epsilon", "family"),
    "fig4_sample_size": ("n", "epsilon"),
}

# Worst cases against γ, with a panel for each transform: the rows to take, the colours, the dashes.
OVER_GAMMA: dict[str, tuple[dict[str, Any], str, str | None]] = {
    "fig1_gamma": ({"epsilon": 0.05, "start": "random"}, "kernel", None),
    "fig7_initialisation": ({"kernel": "gaussian"}, "start", "epsilon"),
    "solvers": ({"epsilon": 0.05, "start": "random"}, "kernel", "solver"),
}


def as_plot(name: str, table: pd.DataFrame) -> tuple[pd.DataFrame, Plot]:
    """Give the rows and the plot of one of these figures."""
    if name in OVER_CELLS:
        x, panels = OVER_CELLS[name]
        return table, Plot(x=x, y="mse", lines=("estimator",), panels=(panels,), scales="shared")
    where, colours, dashes = OVER_GAMMA[name]
    plot = Drawing(
        x="gamma",
        y="mse",
        lines=(colours,),
        dashes=dashes,
        panels=("transform",),
        is_ours=PAPER_FIGURES[name].is_ours,
    )
    return worst_case(prefer(table, **where)), plot


def y_label(name: str, table: pd.DataFrame) -> str:
    if name in OVER_CELLS:
        return "MSE of τ"
    taus = within_worst_case(table)["tau"]
    return f"Largest MSE, {taus.min():g} ≤ τ ≤ {taus.max():g}".replace("-", "−")


@style.styled()
def draw_mse_figure(name: str, table: pd.DataFrame, labels: Labels) -> Figure:
    rows, plot = as_plot(name, table)
    figure = draw_curves(rows, plot, labels, y_label(name, table) if name in OVER_GAMMA else "")
    if name in OVER_GAMMA:
        _mark_published_gamma(figure, *layout.shown(rows, plot))
    return figure


def _mark_published_gamma(figure: Figure, rows: pd.DataFrame, plot: Plot) -> None:
    for ax, panel in zip(figure.axes, layout.panels(rows, plot), strict=False):
        if gamma := FAMILIES[panel["family"]].default_gamma.get(panel["transform"]):
            ax.axvline(gamma, color="0.35", linewidth=0.9, linestyle=":")
            beside = offset_copy(ax.get_xaxis_transform(), figure, -0.04)
            text = f"The paper's γ, {gamma:g}"
            ax.text(gamma, 0.99, text, transform=beside, ha="right", va="top", color="0.25", size=8)
