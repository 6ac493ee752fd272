"""Look at a correlation matrix, and at the cells that it does not explain."""

from collections.abc import Sequence

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical.result import EllipticalFit
from mmdcop.plots.style import WIDTH, legend_below, literal, styled

MOST_NAMES = 50


@styled()
def plot_elliptical(fit: EllipticalFit) -> Figure:
    """Draw the correlation matrix, beside a map of the cells and rows that are set aside.

    The columns are ordered by average-linkage clustering on their absolute correlations, so that
    groups appear as blocks. The map has the same order.

    Parameters
    ----------
    fit : EllipticalFit

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from mmdcop.plots import plot_elliptical
    >>> import mmdcop, numpy as np
    >>> x = np.random.default_rng(0).normal(size=(200, 6)).cumsum(axis=1)
    >>> figure = plot_elliptical(mmdcop.fit_elliptical(x))  # then figure.savefig("matrix.png")
    """
    distances = 1 - np.abs(fit.correlation[np.triu_indices(len(fit.columns), 1)])
    hierarchy = scipy.cluster.hierarchy  # loaded only now, as most figures do not need it
    order = hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=True))
    figure = Figure((WIDTH * 1.4, 5), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    matrix = fit.correlation[np.ix_(order, order)]
    image = left.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
    figure.colorbar(image, ax=left, label="Correlation", shrink=0.8)
    left.set_title(f"{fit.family.title()} copula" + (f", df = {fit.df:.3g}" if fit.df else ""))
    for axis in (left.xaxis, left.yaxis):
        _name_columns(axis, [fit.columns[k] for k in order])
    left.tick_params("x", rotation=90)
    _draw_cells(fit, np.argsort(order), right)
    for ax in (left, right):
        ax.grid(False)
    handles, labels = right.get_legend_handles_labels()
    if handles:
        legend_below(figure, handles, labels)
    return figure


def _name_columns(axis: Axis, names: Sequence[str]) -> None:
    places = range(0, len(names), -(-len(names) // MOST_NAMES))
    labels = [literal(names[k][:20]) for k in places]
    axis.set_ticks(places, labels, fontsize=min(9, 290 / len(places)))


def _draw_cells(fit: EllipticalFit, places: Array, ax: Axes) -> None:
    """Draw the entries that are set aside, at the height that `places` gives each column."""
    d = len(places)
    height = dict(zip(fit.columns, places, strict=True))
    if len(fit.outliers):
        label = f"Rows set aside: {len(fit.outliers):,}"
        ax.vlines(fit.outliers, -0.5, d - 0.5, "#009E73", lw=0.6, alpha=0.6, label=label)
    if len(fit.doubtful):
        label = f"Rows that are doubtful, and kept: {len(fit.doubtful):,}"
        ax.vlines(fit.doubtful, -0.5, d - 0.5, "#AA4499", lw=0.6, alpha=0.6, label=label)
    rows, columns = np.nonzero(np.isnan(fit.data.values))
    groups = {("missing", "0.75"): [*zip(fit.data.positions(rows), places[columns], strict=True)]}
    for cell in fit.cell_table:
        kind = ("higher than expected", "#B2182B")
        if cell.reason == "code":
            kind = ("with a code", "#E69F00")
        elif cell.value < cell.expected:
            kind = ("lower than expected", "#2166AC")
        groups.setdefault(kind, []).append((cell.position, height[cell.column]))
    for (words, colour), cells in groups.items():
        if cells:
            x, y = np.transpose(cells)
            ax.vlines(x, y - 0.5, y + 0.5, colour, lw=1, label=f"Entries {words}: {len(cells):,}")
    count = len(fit.data.is_complete)
    ax.set(
        title="Entries and rows set aside", xlabel="Row, from 0", xlim=(-count / 100, 1.01 * count)
    )
