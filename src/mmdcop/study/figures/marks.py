"""Mark the points whose values leave something out, or that a limit cuts off."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import markers
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.layout import values_of
from mmdcop.study.analysis.view import Shown
from mmdcop.study.config.plot_keys import Plot
from mmdcop.study.figures.captions import percent
from mmdcop.study.figures.legend import Legend
from mmdcop.study.figures.panels import small_text, wrapped

CROSS = "#B2182B"
FRAMES = {
    r.BOUNDARY: ("o", 7.5, "Fits on a boundary"),
    r.MISSING: ("s", 9, "Fits with no value"),
}
LEVEL: dict[str, Any] = {"color": "0.4", "linewidth": 0.8}
LEVEL_DASHES = ("-", (0, (6, 2)), (0, (1, 1)), (0, (6, 2, 1, 2)))


def mark_cells(
    ax: Axes, x: Any, y: Any, rows: pd.DataFrame, colour: str, legend: Legend, size: float = 1.0
) -> None:
    """Mark troubled cells in the colour of their line, so that it is clear whose each mark is."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if (has_failed := rows[r.FAILURES].to_numpy() > 0).any():
        look: dict[str, Any] = {"marker": "x", "c": CROSS, "lw": 1.2, "zorder": 5, "s": 50 * size}
        look["path_effects"] = [withStroke(linewidth=2.6, foreground=colour)]
        is_known = ~np.isnan(y)
        ax.scatter(x[has_failed & is_known], y[has_failed & is_known], **look)
        for place in x[has_failed & ~is_known & ~np.isnan(x)]:  # every fit failed, so on the axis
            ax.scatter(place, 0, transform=ax.get_xaxis_transform(), clip_on=False, **look)
        legend.add_mark(_handle("x", 7, CROSS, markeredgewidth=1.6), "Failed fits")
    for key, (marker, points, text) in FRAMES.items():
        if (is_marked := (rows[key].to_numpy() > 0) & ~np.isnan(y)).any():
            look = {"facecolors": "none", "edgecolors": colour, "linewidths": 0.6}
            ax.scatter(x[is_marked], y[is_marked], size * points**2, marker=marker, **look)
            legend.add_mark(_handle(marker, points, "0.2", markeredgewidth=0.6), text)


def mark_cut_off(ax: Axes, x: Any, y: Any, plot: Plot, colour: str, legend: Legend) -> None:
    """Put an arrowhead at the edge, for each point that lies beyond a limit of the config."""
    places = np.column_stack([x, y]).astype(float)
    ends = np.array([plot.xlim or (None, None), plot.ylim or (None, None)], dtype=float)
    low, high = np.where(np.isnan(ends), [-np.inf, np.inf], ends).T
    sides: dict[Any, Any] = {
        markers.CARETLEFT: places[:, 0] < low[0],
        markers.CARETRIGHT: places[:, 0] > high[0],
        markers.CARETDOWN: places[:, 1] < low[1],
        markers.CARETUP: places[:, 1] > high[1],
    }
    for marker, is_beyond in sides.items():
        if is_beyond.any():
            across, up = np.clip(places[is_beyond], low, high).T
            ax.scatter(across, up, 45, colour, marker=marker, linewidths=0, clip_on=False, zorder=6)
            legend.add_mark(_handle(marker, 6.5, "0.2", markerfacecolor="0.2"), "Beyond the axis")


def mark_levels(ax: Axes, rows: pd.DataFrame, shown: Shown, legend: Legend) -> None:
    """Draw each level that the values in a panel are held against."""
    levels = values_of(shown.rows.dropna(subset=r.VALUE), r.LEVEL)
    for level in values_of(rows.dropna(subset=r.VALUE), r.LEVEL):
        text = "No difference" if shown.quantity.comparison else f"Nominal level, {percent(level)}"
        mark_level(ax, level, text, legend, levels.index(level))


def mark_level(ax: Axes, level: float, text: str, legend: Legend, number: int = 0) -> None:
    """Draw the line that the values are to be compared with."""
    look: dict[str, Any] = LEVEL | {"linestyle": LEVEL_DASHES[number % len(LEVEL_DASHES)]}
    ax.axhline(level, zorder=2.5, **look)
    legend.add_mark(Line2D([], [], **look), text)


def say_why_empty(ax: Axes, rows: pd.DataFrame, inches: float) -> None:
    """Write into a panel why it has no point."""
    if rows.empty:
        reason = "no cell belongs here"
    elif (rows[r.FAILURES] >= rows[r.REPLICATIONS]).all():
        reason = "every fit failed"
    elif rows[r.VALUE].isna().all():
        reason = "no fit gave a value"
    else:
        reason = (
            "every value is infinite"
            if np.isinf(rows[r.VALUE].dropna()).all()
            else "no value fits the scale"
        )
    text = wrapped(f"Nothing to draw: {reason}", inches)
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", size=small_text())


def _handle(marker: Any, points: float, colour: str, **look: Any) -> Line2D:
    look = {"markerfacecolor": "none", "linestyle": ""} | look
    return Line2D([], [], marker=marker, markersize=points, color=colour, **look)
