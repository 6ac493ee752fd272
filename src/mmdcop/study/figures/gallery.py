"""A sample from each outlier scenario, in the ranks that the estimators see."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmdcop._utils.palette import OTHER_COLOURS
from mmdcop._utils.types import Array
from mmdcop.copulas import copula
from mmdcop.study.config.origin import Origin, origin_of_scenario
from mmdcop.study.config.schema import Config
from mmdcop.study.figures import panels
from mmdcop.study.figures.captions import every, joined
from mmdcop.study.figures.legend import Legend
from mmdcop.study.figures.looks import label_of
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


def draw_gallery(config: Config, names: Sequence[str], widths: Mapping[str, int]) -> Figure:
    """Draw a sample from each scenario.

    `widths` gives the number of columns of any scenario that has more than two.
    """
    figure, (block,) = panels.panel_blocks(len(names), [True], None, shape=1)
    titles = []
    for ax, name in zip(block.axes, names, strict=False):
        example = config.outliers[name].example
        varied = "".join(f", {key} = {value}" for key, value in example.varied)
        is_ours = origin_of_scenario(name, config) is Origin.OURS
        titles.append(label_of(name, config.outliers[name]) + " (ours)" * is_ours + varied)
        points, is_spoilt = _shown(example, config.seed, widths.get(name, 2))
        u, v = points.T
        clean = ax.scatter(u[~is_spoilt], v[~is_spoilt], s=3, color="0.7", linewidth=0)
        outliers = ax.scatter(
            u[is_spoilt], v[is_spoilt], s=14, color=OTHER_COLOURS[0], marker="x", linewidth=0.7
        )
        ax.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        ax.set_box_aspect(1)
    block.set_titles(titles)
    block.set_xlabel("Rank of u")
    block.set_ylabel("Rank of v")
    legend = Legend()
    legend.add_mark(clean, "Clean points")
    legend.add_mark(outliers, "Outliers")
    legend.put_below(figure)
    return figure


def caption_of_gallery(config: Config, names: Sequence[str]) -> str:
    shown = panels.shown_panels(len(names))
    ours = [
        f"“{label_of(name, config.outliers[name])}”"
        for name in names
        if origin_of_scenario(name, config) is Origin.OURS
    ]
    return joined(
        [
            "The ranks of one sample from each outlier scenario, which is all that an estimator "
            f"based on ranks sees. The clean points are from the Gaussian copula with τ = {TAU}, "
            f"and n = {N}. The share of outliers is ε = {EPSILON}, which makes their shape plain.",
            f"Our addition to the paper's scenarios: {every(ours)}." if ours else "",
            f"Only {shown} of {len(names)} scenarios are drawn." * (shown < len(names)),
        ]
    )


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
