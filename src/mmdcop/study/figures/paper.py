"""The paper's figures of MSE. They also draw a user's version of its experiments."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mmdcop.study.analysis.selection import prefer, within_worst_case, worst_case
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures.curves import draw_curves
from mmdcop.study.figures.labels import Labels

OVER_CELLS = {
    "fig2_outlier_types": Plot(x="epsilon", lines=("estimator",), panels=("outliers",)),
    "fig3_families": Plot(x="epsilon", lines=("estimator",), panels=("family",)),
    "fig4_sample_size": Plot(x="n", lines=("estimator",), panels=("epsilon",)),
}

# Worst cases against γ, with a panel for each transform: the rows to take, the colours, the dashes.
OVER_GAMMA: dict[str, tuple[dict[str, Any], str, str | None]] = {
    "fig1_gamma": ({"epsilon": 0.05, "start": "random"}, "kernel", None),
    "fig7_initialisation": ({"kernel": "gaussian"}, "start", "epsilon"),
    "solvers": ({"epsilon": 0.05, "start": "random"}, "kernel", "solver"),
}


def draw_mse_figure(name: str, table: pd.DataFrame, labels: Labels) -> Figure:
    if name in OVER_CELLS:
        return draw_curves(table, OVER_CELLS[name].model_copy(update={"y": "mse"}), labels)
    where, colours, dashes = OVER_GAMMA[name]
    plot = Plot(x="gamma", y="mse", lines=(colours,), dashes=dashes, panels=("transform",))
    taus = within_worst_case(table)["tau"]
    y_label = f"Largest MSE, {taus.min():g} ≤ τ ≤ {taus.max():g}".replace("-", "−")
    return draw_curves(worst_case(prefer(table, **where)), plot, labels, y_label)
