"""Look at one fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmdcop._utils.palette import ESTIMATOR_COLOURS
from mmdcop._utils.types import Array
from mmdcop.bivariate.result import Fit
from mmdcop.data.ties import rank_intervals
from mmdcop.plots.style import (
    DASHES,
    OUTLIER_LOOK,
    WIDTH,
    legend_below,
    literal,
    styled,
)

MAX_POINTS = 20_000
COLOURS = {"cml": 0, "itau": 1, "mmd": 2}  # as in the study's figures


@styled()
def plot_fit(fit: Fit, *others: Fit, axes: Sequence[Axes] | None = None) -> Figure:
    """Draw the ranks over the fitted copula, with any outliers marked, beside the MMD criterion.

    Parameters
    ----------
    fit : Fit
    *others : Fit
        Of the same family to the same data. The criterion marks them too.
    axes : two matplotlib Axes, optional
        To draw in a figure of your own.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from mmdcop.plots import plot_fit
    >>> import mmdcop
    >>> x = mmdcop.copula("gumbel", tau=0.5).rvs(300, rng=0)
    >>> figure = plot_fit(mmdcop.fit(x, "gumbel"))  # then figure.savefig("fit.png")
    """
    if any(other.estimator.family is not fit.estimator.family for other in others):
        raise ValueError("the fits must be of one family")
    figure = Figure((WIDTH, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2) if axes is None else axes
    _draw_data(fit, left)
    if fit.params:
        _draw_criterion([fit, *others], right)
    else:
        right.text(0.5, 0.5, "Independence has no parameter to fit", ha="center")
        right.set_axis_off()
    handles = [*left.get_legend_handles_labels()[0], *right.get_legend_handles_labels()[0]]
    if handles and axes is None:
        legend_below(figure, handles, [str(handle.get_label()) for handle in handles])
    elif handles:
        right.legend(handles=handles)
    return right.get_figure(root=True) or figure


def _draw_data(fit: Fit, ax: Axes) -> None:
    # Masses of small cells stand in for the density, and show a singular part too.
    edges = np.linspace(0, 1, 81)
    cdf = fit.copula.cdf(np.stack(np.meshgrid(edges, edges), axis=-1))
    density = np.diff(np.diff(cdf, axis=0), axis=1) * (len(edges) - 1) ** 2
    centres, levels = (edges[1:] + edges[:-1]) / 2, [0.125, 0.25, 0.5, 1, 2, 4, 8]
    shades = [(1 - 0.1 * k, 1 - 0.06 * k, 1 - 0.025 * k) for k in range(len(levels) + 1)]
    image = ax.contourf(centres, centres, density.round(6), levels, colors=shades, extend="both")
    ax.figure.colorbar(image, ax=ax, label="Fitted density", format="%g", shrink=0.7)

    points, rng = fit.data.sample.points(), np.random.default_rng(0)
    if fit.data.sample.is_tied:
        points = _spread_ties(points, ax, rng)
    is_kept = (fit.screened.kept if fit.screened else fit.data.sample).weights[0] > 0
    shown, aside = rng.permutation(points[is_kept])[:MAX_POINTS], points[~is_kept]
    ax.scatter(
        shown[:, 0], shown[:, 1], s=min(12, 150 / len(shown) ** 0.55), c="0.1", lw=0, clip_on=False
    )
    if len(aside):
        u, v = aside[:MAX_POINTS].T
        ax.scatter(u, v, label=f"{len(aside):,} set aside", s=22, **OUTLIER_LOOK)
    part = f" ({len(shown):,} shown)" if len(shown) < is_kept.sum() else ""
    title = f"{fit.estimator.family.label}, n = {fit.n:,}{part}"
    title += "\nTies are scattered over their ranks" if fit.data.sample.is_tied else ""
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
        for name, set_scale, axis in (
            (first, ax.set_xscale, ax.xaxis),
            (second, ax.set_yscale, ax.yaxis),
        ):
            if np.isinf(fits[0].estimator.family.param_ranges[name][1]):
                set_scale("log")
                axis.set_major_formatter("{x:g}")
    for index, fit in enumerate(fits):
        method, colour = (
            fit.estimator.method,
            ESTIMATOR_COLOURS[COLOURS.get(fit.estimator.method, 4)],
        )
        look: dict[str, Any] = {"color": colour, "label": f"{method}: τ = {fit.tau:.3f}"}
        if curve.values.ndim == 1:
            ax.axvline(fit.tau, linestyle=DASHES[index % len(DASHES)], **look)
        else:
            ax.plot(*fit.params.values(), "o", markersize=6, **look)
    ax.set(title="MMD criterion of all rows" if fits[0].screened else "MMD criterion", box_aspect=1)
