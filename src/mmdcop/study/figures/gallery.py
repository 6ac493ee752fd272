"""A sample from each outlier scenario, in the ranks that the estimators see."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmdcop._utils.palette import OTHER_COLOURS
from mmdcop._utils.types import Array
from mmdcop.copulas import copula
from mmdcop.plots.style import legend_below, literal, panel_grid, styled
from mmdcop.study.config.scenarios import Scenario
from mmdcop.study.figures.labels import Labels
from mmdcop.study.populations.matrices import Matrices
from mmdcop.study.populations.outliers import Outliers
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Population, Replicates
from mmdcop.study.user_code.function import until_one_succeeds
from mmdcop.study.user_code.watcher import run_watched

# More outliers than any experiment of the paper has, to make their shape plain.
TAU = 0.5
EPSILON = 0.2
N = 1000


@styled()
def draw_gallery(
    scenarios: Mapping[str, Scenario],
    seed: int,
    labels: Labels,
    widths: Mapping[str, int] | None = None,
) -> Figure:
    """Draw a sample from each scenario.

    `widths` gives the number of columns of any scenario that has more than two.
    """
    figure, axes = panel_grid(len(scenarios), 2.3, most=len(scenarios), sharex=True, sharey=True)
    for ax, (name, shape) in zip(axes, scenarios.items(), strict=True):
        example = shape.example
        varied = "".join(f", {key} = {value}" for key, value in example.varied)
        points, is_spoilt = _shown(example, seed, (widths or {}).get(name, 2))
        u, v = points.T
        clean = ax.scatter(u[~is_spoilt], v[~is_spoilt], s=3, color="0.7", linewidth=0)
        outliers = ax.scatter(
            u[is_spoilt], v[is_spoilt], s=14, color=OTHER_COLOURS[0], marker="x", linewidth=0.7
        )
        ax.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        ax.set(
            title=literal(labels.value("outliers", name) + varied, 28),
            aspect="equal",
            xlabel="Rank of u",
            ylabel="Rank of v",
        )
        ax.label_outer()
    texts = [
        f"Draws from a Gaussian copula, τ = {TAU}, n = {N}",
        f"Outliers, ε = {EPSILON}",
    ]
    legend_below(figure, [clean, outliers], texts)
    return figure


def _shown(outliers: Outliers, seed: int, d: int) -> tuple[Array, Array]:
    """Give the ranks of two columns, with 0 for a missing cell, and mark the spoilt rows."""
    shape = outliers.shape
    pair = copula("gaussian", tau=TAU)
    source = Pairs(pair) if d == 2 else Matrices(d, "equal", pair.values[0], None)
    draw = partial(
        until_one_succeeds,
        Replicates(seed, Population(source, EPSILON, N, outliers=outliers)).sample,
    )
    sample = run_watched(draw) if shape.functions else draw()
    columns = list(dict.fromkeys([*(shape.columns or ()), 0, 1]))[:2]
    points, is_spoilt = (each[:, sorted(columns)] for each in (sample.values, sample.is_spoilt))
    is_missing = np.isnan(points)
    ranks = pd.DataFrame(points).rank().to_numpy() / (1 + np.sum(~is_missing, axis=0))
    return np.where(is_missing, 0, ranks), np.asarray((is_spoilt | is_missing).any(axis=1))
