"""A measure over two settings, as a heat map with one colour scale for all its panels."""

import math

import numpy as np
import pandas as pd
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from mmdcop.plots import style
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import layout, notes, panels
from mmdcop.study.figures.axes import LOG_Y
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.marks import mark_cells

MOST_TICKS = 7
BLANK = "0.75"  # the colour of a cell with no value


@style.styled()
def draw_maps(table: pd.DataFrame, plot: Plot, labels: Labels) -> Figure:
    views = [_mapped(table, each) for each in plot.by_measure()]
    first, plot = views[0]
    labels = labels.about(first)
    wanted = layout.panels(first, plot)
    figure, blocks = panels.panel_blocks(len(wanted), [True] * len(views), plot)
    for axes, (rows, each) in zip(blocks, views, strict=True):
        panels.name_panels(axes, wanted, each, labels)
        scale, palette = _colour_scale(rows[each.y], each)
        for ax, panel in zip(axes, wanted, strict=False):
            image = draw_map(
                ax, layout.of_panel(rows, panel, each), rows, each, labels, scale, palette
            )
        name = style.literal(labels.measure(each), 40)
        figure.colorbar(image, ax=axes, label=name, shrink=0.9, aspect=25)

    shown = len(blocks[0])
    left_out = f"Shown: {shown} of {len(wanted)} panels. Choose others with plot: where."
    subject = notes.subject(first, plot, labels)
    panels.write_above(
        figure, plot, subject, small_print(table, views, labels), left_out * (shown < len(wanted))
    )
    return figure


def map_caption(table: pd.DataFrame, plot: Plot, labels: Labels) -> list[str]:
    """Give the parts of a caption that stands alone."""
    views = [_mapped(table, each) for each in plot.by_measure()]
    first, plot = views[0]
    labels = labels.about(first)
    measures = " and ".join(labels.measure(each) for _, each in views)
    over = " and ".join(map(labels.symbol, plot.map or ()))
    return [
        f"{measures}, over {over}",
        notes.subject(first, plot, labels),
        small_print(table, views, labels),
    ]


def small_print(table: pd.DataFrame, views: list[tuple[pd.DataFrame, Plot]], labels: Labels) -> str:
    first, plot = views[0]
    sentences = [
        f"Monte Carlo standard errors{f' of the {each.y}' if len(views) > 1 else ''}"
        f" are at most {rows[f'{each.y}_se'].max():.2g}."
        for rows, each in views
        if f"{each.y}_se" in rows and rows[f"{each.y}_se"].notna().any()
    ]
    sentences.append("The values of each setting are spaced evenly.")
    if any(rows[each.y].isna().any() for rows, each in views):
        sentences.append("Grey: cells with no value.")
    if unplaced := len(layout.shown(table, plot)[0]) - len(first):
        sentences.append(f"Not drawn: {unplaced:,} cells that lack one of the two settings.")
    sentences.append(notes.worst_case(first, plot, labels))
    return notes.footing_of(views, sentences)


def draw_map(
    ax: Axes,
    rows: pd.DataFrame,
    all_rows: pd.DataFrame,
    plot: Plot,
    labels: Labels,
    scale: colors.Normalize,
    palette: colors.Colormap,
) -> AxesImage:
    """Draw one panel, on the grid of values that `all_rows` has."""
    assert plot.map
    grids = [layout.values_of(all_rows, key) for key in plot.map]
    across, up = (
        pd.Index(grid).get_indexer(rows[key]) for grid, key in zip(grids, plot.map, strict=True)
    )
    values = np.full((len(grids[1]), len(grids[0])), np.nan)
    values[up, across] = rows[plot.y]
    image = ax.imshow(
        values, palette, scale, origin="lower", aspect="auto", interpolation="nearest"
    )
    mark_cells(ax, across, up, rows, str(plot.y), "black", size=0.4)

    ax.grid(False)
    for axis, key, grid in zip((ax.xaxis, ax.yaxis), plot.map, grids, strict=True):
        step = math.ceil(len(grid) / MOST_TICKS) if layout.is_numeric(all_rows, key) else 1
        places = range(0, len(grid), step)
        axis.set_ticks(places, [style.literal(_tick(key, grid[k], labels), 20) for k in places])
        axis.set_label_text(style.literal(labels.axis(key), 30))
    ax.tick_params("x", labelrotation=45)
    for text in ax.get_xticklabels():
        text.set(ha="right", rotation_mode="anchor")
    ax.label_outer()
    return image


def _mapped(table: pd.DataFrame, plot: Plot) -> tuple[pd.DataFrame, Plot]:
    rows, plot = layout.shown(table, plot)
    return rows.dropna(subset=list(plot.map or ())), plot


def _colour_scale(values: pd.Series, plot: Plot) -> tuple[colors.Normalize, colors.Colormap]:
    """Choose a diverging scale about 0 for a bias, and about 1 for a ratio."""
    y = str(plot.y)
    positive = values[values > 0]
    palette = "RdBu_r" if plot.relative_to or y.endswith("bias") else "viridis"
    if plot.relative_to and len(positive):
        reach = max(positive.max(), 1 / positive.min(), 1.01)
        scale: colors.Normalize = colors.LogNorm(1 / reach, reach, clip=True)
    elif y.endswith("bias"):
        scale = colors.CenteredNorm(0, values.abs().max() if values.abs().max() > 0 else 1)
    elif len(positive) and (plot.yscale == "log" or (plot.yscale is None and y in LOG_Y)):
        scale = colors.LogNorm(positive.min(), positive.max() * (1 + 1e-9), clip=True)
    else:
        scale = colors.Normalize(*(values.agg(["min", "max"]) if values.notna().any() else (0, 1)))
    return scale, colormaps[palette].with_extremes(bad=BLANK)


def _tick(key: str, value: object, labels: Labels) -> str:
    return (
        f"{value:.4g}".replace("-", "−") if isinstance(value, float) else labels.plain(key, value)
    )
