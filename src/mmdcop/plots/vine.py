"""Look at the pairs of a vine."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmdcop.multivariate.vines.result import Pair, VineFit
from mmdcop.plots.rows import draw_rows, reasons_of
from mmdcop.plots.style import WIDTH, legend_below, literal, styled, title_above

MAX_POINTS = 2000
COLUMNS = 4


@styled()
def plot_vine(vine: VineFit) -> Figure:
    """Draw the ranks of each pair of the first tree, with the rows set aside marked.

    Those d − 1 pairs are the strongest, and hold every column. A row is judged by all its columns,
    so it may look ordinary in most panels.

    Parameters
    ----------
    vine : VineFit

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from mmdcop.plots import plot_vine
    >>> import mmdcop, numpy as np
    >>> x = np.random.default_rng(0).normal(size=(200, 4)).cumsum(axis=1)
    >>> len(plot_vine(mmdcop.fit_vine(x)).axes)
    3
    """
    rng = np.random.default_rng(0)
    values = vine.data.values
    reasons = reasons_of(vine)
    order = np.lexsort((rng.random(values.shape), values), axis=0)  # ties are scattered
    u = (order.argsort(axis=0) + 1) / (vine.n + 1)

    places = [np.subtract(edge["conditioned"], 1) for edge in vine.vinecop.get_trees()[0]]
    pairs = sorted(zip(vine.pairs, places, strict=False), key=lambda p: -abs(p[0].copula.tau))
    across = min(len(pairs), max(COLUMNS, int(len(pairs) ** 0.5)))
    down = -(-len(pairs) // across)
    side = max(WIDTH / max(across, 2), 2.1)
    figure = Figure((max(across * side, 4.5), down * side * 1.08 + 0.7), layout="constrained")
    for index, (pair, place) in enumerate(pairs):
        ax = figure.add_subplot(down, across, index + 1)
        part = draw_rows(ax, u[:, place], reasons, MAX_POINTS)
        _label(ax, pair)

    title_above(figure, f"Ranks of the pairs in the first tree; n = {vine.n:,}{part}")
    if len(vine.outliers) or len(vine.doubtful):
        legend_below(figure, *figure.axes[0].get_legend_handles_labels())
    return figure


def _label(ax: Axes, pair: Pair) -> None:
    first, second = (literal(name[:44], 24) for name in pair.columns)
    title = f"{pair.copula.family.label}, τ = {pair.copula.tau:.2f}".replace("-", "−")
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[0, 1], yticks=[0, 1], title=title, aspect="equal")
    ax.set_xlabel(first, labelpad=-6)
    ax.set_ylabel(second, labelpad=-4)
    ax.grid(False)
