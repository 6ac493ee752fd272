"""A diagnosis of one fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmdcop._utils.palette import ESTIMATOR_COLOURS
from mmdcop._utils.types import Array
from mmdcop.bivariate.result import Fit
from mmdcop.bivariate.selection import Selection
from mmdcop.data.ties import rank_intervals
from mmdcop.plots.corners import draw_corners
from mmdcop.plots.criterion import draw_criterion
from mmdcop.plots.rows import draw_rows, reasons_of
from mmdcop.plots.style import WIDTH, legend_below, literal, styled

MOST_JITTERED = 20  # distinct values of a column, which would else hide each other


@styled()
def plot_fit(fit: Fit | Selection, *others: Fit, axes: Sequence[Axes] | None = None) -> Figure:
    """Draw a diagnosis of a fit.

    The top row shows the data on their own scale, with the rows set aside marked by reason, and
    their ranks over the fitted density. For an MMD fit it also shows the criterion. The bottom row
    shows how often both columns are extreme together, in each corner, beside the model's band.

    Parameters
    ----------
    fit : Fit or Selection
        Of a selection, the best fit is drawn.
    *others : Fit
        Of the same family to the same data. The criterion is then drawn, and marks them too.
    axes : two matplotlib Axes, optional
        To draw only the ranks and the criterion, in a figure of your own.

    Returns
    -------
    matplotlib.figure.Figure

    See Also
    --------
    mmdcop.Fit.corners, mmdcop.Fit.outlier_table : The numbers behind the picture.

    Examples
    --------
    >>> from mmdcop.plots import plot_fit
    >>> import mmdcop
    >>> x = mmdcop.copula("gumbel", tau=0.5).rvs(300, rng=0)
    >>> figure = plot_fit(mmdcop.fit(x, "gumbel"))  # then figure.savefig("fit.png")
    """
    fit = fit.best if isinstance(fit, Selection) else fit
    if any(other.estimator.family is not fit.estimator.family for other in others):
        raise ValueError("the fits must be of one family")
    if axes is not None:
        left, right = axes
        _draw_ranks(fit, left)
        draw_criterion([fit, *others], right)
        if entries := _legend_entries(axes):
            right.legend(entries.values(), entries)
        return right.get_figure(root=True) or Figure()

    has_criterion = bool(others) or fit.estimator.takes_kernel
    figure = Figure((WIDTH * (1.35 if has_criterion else 1.1), 6.7), layout="constrained")
    top, bottom = np.ravel(np.array(figure.subfigures(2, 1, height_ratios=(1.85, 1))))
    panels = top.subplots(1, 2 + has_criterion)
    _draw_values(fit, panels[0])
    _draw_ranks(fit, panels[1])
    if has_criterion:
        draw_criterion([fit, *others], panels[2])
    draw_corners(fit, corners := bottom.subplots(1, 4))
    if entries := _legend_entries([*panels, *corners]):
        legend_below(figure, [*entries.values()], [*entries])
    return figure


def _legend_entries(axes: Sequence[Axes]) -> dict[str, Any]:
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in axes)
    return {label: handle for each in pairs for handle, label in each}


def _draw_values(fit: Fit, ax: Axes) -> None:
    """Draw the rows on the scale of the data.

    A code would flatten the picture, so it is drawn on the edge.
    """
    points = fit.data.values.copy()
    uncoded = fit.data.uncoded.values
    rng = np.random.default_rng(0)
    for k, (column, side) in enumerate(zip(uncoded.T, "xy", strict=True)):
        low, first, third, high = np.quantile(column, [0, 0.25, 0.75, 1])
        if low > 0 and high > 20 * np.median(column):
            ax.set(**{f"{side}scale": "log"})
        elif high - low > 50 * (third - first) > 0:
            getattr(ax, f"set_{side}scale")("symlog", linthresh=max(abs(first), abs(third)))
        if fit.data.levels and (levels := fit.data.levels[k]):
            getattr(ax, f"set_{side}ticks")(range(len(levels)), [literal(x, 12) for x in levels])
        if len(distinct := np.unique(column)) <= MOST_JITTERED:
            points[:, k] += np.diff(distinct).min() * rng.uniform(-0.3, 0.3, len(points))
    inner = points[~fit.data.is_coded]
    ax.update_datalim([inner.min(axis=0), inner.max(axis=0)])
    ax.autoscale_view()
    edges = np.transpose([ax.get_xlim(), ax.get_ylim()])
    part = draw_rows(ax, np.clip(points, *edges), reasons_of(fit))
    first_name, second_name = (literal(name, 45) for name in fit.columns)
    title = f"Data, n = {fit.n:,}" + (f"\n{part.strip()}" if part else "")
    title += "\nCodes are drawn on the edge" if any(fit.data.codes) else ""
    ax.set(xlabel=first_name, ylabel=second_name, title=title, box_aspect=1)
    ax.set(xlim=edges[:, 0], ylim=edges[:, 1])


def _draw_ranks(fit: Fit, ax: Axes) -> None:
    # Masses of small cells stand in for the density, and show a singular part too.
    edges = np.linspace(0, 1, 81)
    cdf = fit.copula.cdf(np.stack(np.meshgrid(edges, edges), axis=-1))
    density = np.diff(np.diff(cdf, axis=0), axis=1) * (len(edges) - 1) ** 2
    centres = (edges[1:] + edges[:-1]) / 2
    levels = [0.125, 0.25, 0.5, 1, 2, 4, 8]
    shades = [(1 - 0.1 * k, 1 - 0.06 * k, 1 - 0.025 * k) for k in range(len(levels) + 1)]
    image = ax.contourf(centres, centres, density.round(6), levels, colors=shades, extend="both")
    ax.figure.colorbar(image, ax=ax, label="Fitted density", format="%g", shrink=0.7)

    reasons = reasons_of(fit)
    data = fit.data
    if fit.screened:  # the copula is that of the kept rows, so the others are placed on their scale
        reasons = reasons[~data.is_coded]
        data = data.uncoded
    sample = fit.screened.kept if fit.screened else data.sample
    points = sample.points()[sample.places()]
    if sample.is_tied:
        points = _spread_ties(points, np.isin(reasons, ["", "doubtful"]), ax)
    draw_rows(ax, points, reasons)
    title = f"{fit.estimator.family.label}, τ = {fit.tau:.2f}".replace("-", "−")
    title += "\nTies are spread out" if sample.is_tied else ""
    first, second = (literal(f"Rank of {name}", 45) for name in fit.data.columns)
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel=first, ylabel=second, title=title, aspect="equal")
    ax.grid(False)


def _spread_ties(points: Array, is_kept: Array, ax: Axes) -> Array:
    """Spread a tied block over its interval, as it would be one dot, and rule off the wide ones."""
    spread = []
    rng = np.random.default_rng(0)
    for ranks, draw_line in zip(points.T, (ax.axvline, ax.axhline), strict=True):
        block, low, high = rank_intervals(ranks, is_kept.astype(float))
        spread.append(low[block] + (high - low)[block] * rng.random(len(ranks)))
        ends = np.unique(np.round([end[high - low > 0.04] for end in (low, high)], 9))
        for end in ends[(ends > 0) & (ends < 1)]:
            draw_line(end, color=ESTIMATOR_COLOURS[0], linewidth=0.7, label="ends of a tied block")
    return np.column_stack(spread)
