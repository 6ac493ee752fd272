"""Look at one fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmdcop.estimation.result import Fit
from mmdcop.estimation.tied_likelihood import rank_intervals
from mmdcop.plots.style import DASHES, ESTIMATOR_COLOURS, WIDTH, legend_below, literal, styled
from mmdcop.types import Array

MAX_POINTS = 20_000


@styled()
def plot_fit(fit: Fit, *others: Fit, axes: Sequence[Axes] | None = None) -> Figure:
    """The pseudo-observations over the fitted copula, beside the MMD criterion.

    The criterion also marks `others`, fits of the same family to the same data. Pass two `axes`
    to draw in a figure of your own.
    """
    if any(other.estimator.family is not fit.estimator.family for other in others):
        raise ValueError("the fits must be of one family")
    figure = Figure((WIDTH, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2) if axes is None else axes
    _draw_data(fit, left)
    _draw_criterion([fit, *others], right)
    if axes is None:
        legend_below(figure, *right.get_legend_handles_labels())
        return figure
    right.legend()
    return right.get_figure(root=True) or figure


def _draw_data(fit: Fit, ax: Axes) -> None:
    # Masses of small cells stand in for the density, and show a singular part too.
    edges = np.linspace(0, 1, 81)
    cdf = fit.copula.cdf(np.stack(np.meshgrid(edges, edges), axis=-1))
    density = np.diff(np.diff(cdf, axis=0), axis=1) * (len(edges) - 1) ** 2
    centres, levels = (edges[1:] + edges[:-1]) / 2, [0.125, 0.25, 0.5, 1, 2, 4, 8]
    shades = [(1 - 0.1 * k, 1 - 0.06 * k, 1 - 0.025 * k) for k in range(len(levels) + 1)]
    image = ax.contourf(centres, centres, density, levels, colors=shades, extend="both")
    ax.figure.colorbar(image, ax=ax, label="Fitted density", format="%g", shrink=0.7)

    points, rng = fit.data.sample.points(), np.random.default_rng(0)
    if fit.data.tied:
        points = _spread_ties(points, ax, rng)
    shown = rng.permutation(points)[:MAX_POINTS]
    ax.scatter(
        shown[:, 0], shown[:, 1], s=min(12, 150 / len(shown) ** 0.55), c="0.1", lw=0, clip_on=False
    )
    part = f" ({len(shown):,} shown)" if len(shown) < fit.n else ""
    title = f"{fit.estimator.family.label}, n = {fit.n:,}{part}"
    title += "\nTies are scattered over their ranks" if fit.data.tied else ""
    first, second = (literal(f"Rank of {name}", 45) for name in fit.data.columns)
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel=first, ylabel=second, title=title, aspect="equal")
    ax.grid(False)


def _spread_ties(points: Array, ax: Axes, rng: np.random.Generator) -> Array:
    """A tied block would be one dot. Fill its interval instead, and rule off the wide ones."""
    spread = []
    for ranks, draw_line in zip(points.T, (ax.axvline, ax.axhline), strict=True):
        block, low, high = rank_intervals(ranks, np.ones(len(ranks)))
        spread.append(low[block] + (high - low)[block] * rng.random(len(ranks)))
        ends = np.unique(np.round([end[high - low > 0.04] for end in (low, high)], 9))
        for end in ends[(ends > 0) & (ends < 1)]:
            draw_line(end, color=ESTIMATOR_COLOURS[0], linewidth=0.7)
    return np.column_stack(spread)


def _draw_criterion(fits: Sequence[Fit], ax: Axes) -> None:
    curve = fits[0].criterion()
    if curve.values.ndim == 1:
        ax.plot(curve.tau, curve.values, color="0.2")
        ax.set(xlabel="Kendall's τ", ylabel="L")
    else:
        levels = np.unique(np.quantile(curve.values, np.geomspace(0.002, 0.9, 12)))
        ax.contour(
            *curve.params.values(),
            curve.values,
            levels,
            colors="0.5",
            linestyles="-",
            linewidths=0.7,
        )
        first, second = curve.params
        ax.set(xlabel=first, ylabel=second)
        if second == "df":
            ax.set_yscale("log")
            ax.set_yticks([2, 5, 10, 20, 50], ["2", "5", "10", "20", "50"])
            ax.minorticks_off()
    for index, fit in enumerate(fits):
        method, colour = fit.estimator.method, ESTIMATOR_COLOURS[fit.estimator.definition.colour]
        look: dict[str, Any] = {"color": colour, "label": f"{method}: τ = {fit.tau:.3f}"}
        if curve.values.ndim == 1:
            ax.axvline(fit.tau, linestyle=DASHES[index % len(DASHES)], **look)
        else:
            ax.plot(*fit.params.values(), "o", markersize=6, **look)
    ax.set(title="MMD criterion", box_aspect=1)
