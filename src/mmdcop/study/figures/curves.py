"""A measure against one column, with lines and panels for the others. Most figures are this."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmdcop.plots import style
from mmdcop.study.analysis.selection import chosen_rows, keep
from mmdcop.study.config.schema import SAMPLE_KEYS, Plot
from mmdcop.study.figures import layout
from mmdcop.study.figures.axes import LOG_Y, categorical_x, measure_y, numeric_x
from mmdcop.study.figures.labels import Labels, footing

MAX_LINES = 32
# Each has the same colour in every figure.
NAMED_VALUES = ("gaussian", "exp_l2", "exp_l1", "inv_l2", "random", "kendall", "inv_l1")

Look: TypeAlias = dict[str, Any]


@style.styled()
def draw_curves(table: pd.DataFrame, plot: Plot, labels: Labels, y_label: str = "") -> Figure:
    table = chosen_rows(table, plot)
    plot, labels = layout.complete(plot, table), labels.about(table)
    x, y = str(plot.x), str(plot.y)
    line_keys = [*plot.lines, *([plot.dashes] if plot.dashes else [])]
    lines = list(layout.groups(table, line_keys))
    looks = _looks(pd.concat(rows[:1] for rows in lines[:MAX_LINES]), plot, labels)

    # CML has no γ or kernel, so it joins every panel of those, and gets none of its own.
    fit_keys = [key for key in plot.panels if key not in SAMPLE_KEYS and table[key].notna().any()]
    panels = [rows.iloc[0] for rows in layout.groups(table.dropna(subset=fit_keys), plot.panels)]
    figure, axes = style.panel_grid(len(panels), 2.0, sharex=True, sharey=x == "gamma")
    for ax, panel in zip(axes, panels, strict=False):
        ax.set_title(style.literal(labels.row(panel, plot.panels), 28 if len(axes) > 2 else 42))
        for index, look in enumerate(looks):
            rows = keep(lines[index], {key: [panel[key]] for key in plot.panels})
            if layout.is_numeric(table, x):
                _draw_line(ax, _along(rows, table[x]), x, y, look)
            else:
                dodge = ((index + 0.5) / len(looks) - 0.5) / 2
                _draw_points(ax, rows, table[x].dropna().unique(), x, y, look, dodge)
        if y == "coverage":
            style.mark_level(ax, table["level"].iloc[0])

    if layout.is_numeric(table, x):
        numeric_x(axes, x, table[x], labels.axis(x))
    else:
        categorical_x(axes, [labels.value(x, value) for value in table[x].dropna().unique()])
    measure_y(axes, y, y_label or labels.axis(y))

    title = [plot.title or labels.constants(table, plot.placed)]
    if len(axes) < len(panels) or len(looks) < len(lines):
        shown = f"{len(axes)} of {len(panels)} panels and {len(looks)} of {len(lines)} lines"
        title.append(f"Shown: {shown}. Choose others with plot: where.")
    if list(plot.panels) == ["outliers"] and not plot.title:
        title[0] += "; a panel for each kind of outliers"
    title.append(footing(table, _marks(table, y)))
    style.title_above(figure, "\n".join(title))
    if line_keys:
        texts = [labels.row(rows.iloc[0], line_keys) for rows in lines[:MAX_LINES]]
        style.legend_below(figure, [Line2D([], [], **look) for look in looks], texts)
    return figure


def _looks(lines: pd.DataFrame, plot: Plot, labels: Labels) -> list[Look]:
    """For a row of each line. A colour, a marker or a dash stands for one value throughout."""
    dash_keys = [plot.dashes] if plot.dashes else []
    variant_keys = [key for key in plot.lines if key != "estimator"] + dash_keys
    dashes = layout.value_numbers(lines, variant_keys)
    if len(lines) == 1 or ("estimator" in plot.lines and max(dashes) < len(style.DASHES)):
        looks = [labels.looks[name] for name in lines["estimator"]]
    else:
        numbers = layout.value_numbers(lines, plot.lines, skip_blank=False)
        if len(plot.lines) == 1 and set(lines[plot.lines[0]]) <= set(NAMED_VALUES):
            numbers = [NAMED_VALUES.index(value) for value in lines[plot.lines[0]]]
        looks, dashes = list(map(style.other_look, numbers)), layout.value_numbers(lines, dash_keys)
    return [
        look
        | {
            "linestyle": style.DASHES[dash % len(style.DASHES)]
            if layout.is_numeric(lines, str(plot.x))
            else "",
            "markerfacecolor": "white" if dash else look["color"],
        }
        for look, dash in zip(looks, dashes, strict=True)
    ]


def _marks(table: pd.DataFrame, y: str) -> str:
    if y == "coverage":
        text = "Bands and bars: 95 % Wilson intervals. Dashed: the nominal level."
    else:
        text = "Bands and bars: ± 2 Monte Carlo standard errors." if f"{y}_se" in table else ""
    if on_boundary := table["boundary"].sum():
        text += f" Ringed: cells with fits on a boundary ({on_boundary:,} in all)."
    return text


def _ring_boundaries(ax: Axes, places: Any, rows: pd.DataFrame, y: str, look: Look) -> None:
    if (ringed := rows["boundary"].to_numpy() > 0).any():
        ring = {"facecolors": "none", "edgecolors": look["color"], "linewidths": 0.6, "s": 50}
        ax.scatter(np.asarray(places)[ringed], rows[y][ringed], **ring)


def _along(rows: pd.DataFrame, x: pd.Series) -> pd.DataFrame:
    """Sorted by x. A row to which x does not apply becomes a level line."""
    if rows[x.name].isna().all():
        return pd.concat([rows.assign(**{x.name: end}) for end in (x.min(), x.max())])
    return rows.sort_values(x.name)


def _band(rows: pd.DataFrame, y: str) -> tuple[pd.Series, pd.Series]:
    """About 95 % of the Monte Carlo error; on a log axis, taken on the log scale."""
    if y == "coverage":
        return rows["coverage_low"], rows["coverage_high"]
    error = 2 * rows.get(f"{y}_se", 0)
    if y in LOG_Y:
        return rows[y] * np.exp(-error / rows[y]), rows[y] * np.exp(error / rows[y])
    return rows[y] - error, rows[y] + error


def _draw_line(ax: Axes, rows: pd.DataFrame, x: str, y: str, look: Look) -> None:
    ax.plot(rows[x], rows[y], markevery=1 + len(rows) // 12 if x == "epsilon" else 1, **look)
    if len(rows) == 1:
        ax.vlines(rows[x], *_band(rows, y), color=look["color"])
    ax.fill_between(rows[x], *_band(rows, y), color=look["color"], alpha=0.2, linewidth=0)
    _ring_boundaries(ax, rows[x], rows, y, look)


def _draw_points(
    ax: Axes, rows: pd.DataFrame, categories: list[str], x: str, y: str, look: Look, dodge: float
) -> None:
    for index, category in enumerate(categories):
        found = keep(rows, {x: [category]})
        place = np.full(len(found), index + dodge)
        ax.vlines(place, *_band(found, y), color=look["color"])
        ax.plot(place, found[y], markersize=5, **look)
        _ring_boundaries(ax, place, found, y, look)
