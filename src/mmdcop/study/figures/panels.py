"""Lay out the panels of a figure, with a block of them for each measure."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmdcop._utils.text import as_mathematics
from mmdcop.plots import style
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures.labels import Labels

HEIGHT = 2.0  # inches, of a row of three panels
MOST_ACROSS = 4


def panel_blocks(count: int, shares_y: list[bool], plot: Plot) -> tuple[Figure, list[list[Axes]]]:
    """Make `count` panels for each measure. Lone panels stand side by side, and rows in a stack."""
    if len(shares_y) == 1:
        figure, axes = style.panel_grid(
            count, HEIGHT, width=plot.width, sharex=True, sharey=shares_y[0]
        )
        return figure, [axes]
    count = min(count, style.MAX_PANELS // len(shares_y))
    width = plot.width or style.WIDTH
    fitting = max(1, min(MOST_ACROSS, int(width / style.NARROWEST_PANEL)))
    columns = min(count, fitting)
    rows = math.ceil(count / columns)
    across = min(len(shares_y), fitting) if count == 1 else 1
    down = math.ceil(len(shares_y) / across)
    figure = Figure((width, down * rows * HEIGHT + 0.9), layout="constrained")
    places = figure.add_gridspec(down, across, wspace=0.08)
    blocks = []
    for index, is_shared in enumerate(shares_y):
        grid = places[index].subgridspec(rows, columns)
        axes = list(grid.subplots(sharex=True, sharey=is_shared, squeeze=False).flat)
        for spare in axes[count:]:
            spare.remove()
        blocks.append(axes[:count])
    return figure, blocks


def name_panels(axes: list[Axes], panels: list[pd.Series], plot: Plot, labels: Labels) -> None:
    figure = axes[0].get_figure(root=True)
    assert figure
    room = int(11.7 * figure.get_figwidth() / style.columns_of(axes))
    for ax, panel in zip(axes, panels, strict=False):
        ax.set_title(style.literal(labels.row(panel, plot.panels), room))


def write_above(figure: Figure, plot: Plot, subject: str, notes: str, left_out: str) -> None:
    """Write the title and the small print. What is not drawn is said even with `note: false`."""
    title = as_mathematics(plot.title) if plot.title and plot.math else plot.title
    lines = [title, left_out] if not plot.note else [title, subject, left_out, notes]
    if any(lines):
        style.title_above(figure, "\n".join(filter(None, lines)))
