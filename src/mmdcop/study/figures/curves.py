"""A measure against one column, with lines and panels for the others. Most figures are this."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from mmdcop._utils.text import GLUE, MATH, as_mathematics
from mmdcop.plots import style
from mmdcop.study.analysis.selection import keep, sample_keys
from mmdcop.study.analysis.tables import wilson
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import layout
from mmdcop.study.figures.axes import LOG_Y, categorical_x, measure_y, numeric_x, within_shares
from mmdcop.study.figures.labels import Labels, footing

MAX_LINES = 32
MOST_BANDS = 4  # with more lines, their bands would hide each other, so they have bars
MOST_BARS = 12  # on one line; with more points, it keeps its band
BAR_SPREAD = 0.2  # inches across which the bars at one x are set side by side
# Each has the same colour in every figure.
NAMED_VALUES = ("gaussian", "exp_l2", "exp_l1", "inv_l2", "random", "kendall", "inv_l1")

Look: TypeAlias = dict[str, Any]


@style.styled()
def draw_curves(table: pd.DataFrame, plot: Plot, labels: Labels, y_label: str = "") -> Figure:
    table, plot = layout.shown(table, plot)
    labels = labels.about(table)
    x = str(plot.x)
    y = str(plot.y)
    line_keys = [*plot.lines, *([plot.dashes] if plot.dashes else [])]
    lines = list(layout.groups(table, line_keys))
    looks = _looks(pd.concat(rows[:1] for rows in lines[:MAX_LINES]), plot, labels)
    is_log = plot.yscale == "log" or (plot.yscale is None and y in LOG_Y)
    table = table.join(_bands(table, plot, is_log))

    # CML has no γ or kernel, so it joins every panel of those, and gets none of its own.
    fit_keys = [
        key for key in plot.panels if key not in sample_keys(table) and table[key].notna().any()
    ]
    panels = [rows.iloc[0] for rows in layout.groups(table.dropna(subset=fit_keys), plot.panels)]
    is_compared = bool(fit_keys or plot.relative_to) or x == "gamma" or y in layout.SHARES
    is_compared &= "estimand" not in plot.panels or bool(plot.relative_to) or y in layout.SHARES
    is_shared = plot.scales == "shared" if plot.scales else is_compared
    figure, axes = style.panel_grid(
        len(panels), 2.0, width=plot.width, sharex=True, sharey=is_shared
    )
    room = int(11.7 * figure.get_figwidth() / style.columns_of(axes))
    for ax, panel in zip(axes, panels, strict=False):
        ax.set_title(style.literal(labels.row(panel, plot.panels), room))
        for index, look in enumerate(looks):
            rows = keep(table.loc[lines[index].index], {key: [panel[key]] for key in plot.panels})
            dodge = ((index + 0.5) / len(looks) - 0.5) / 2
            if not layout.is_numeric(table, x):
                colours = labels.looks if x == "estimator" and len(looks) == 1 else {}
                _draw_points(ax, rows, table[x].dropna().unique(), plot, look, dodge, colours)
            elif len(looks) > MOST_BANDS and table[x].nunique() <= MOST_BARS:
                _draw_line(ax, _along(rows, table[x]), plot, look, BAR_SPREAD * dodge)
            else:
                _draw_line(ax, _along(rows, table[x]), plot, look, None)
        if y == "coverage" or plot.relative_to:
            style.mark_level(ax, 1 if plot.relative_to else table["level"].iloc[0])
        elif y == "rejection" and "test_level" in table:
            style.mark_level(ax, table["test_level"].iloc[0])

    if layout.is_numeric(table, x):
        numeric_x(axes, x, table[x], labels.axis(x), plot.xscale)
    else:
        categorical_x(axes, [labels.value(x, value) for value in table[x].dropna().unique()])
    measure_y(axes, y_label or labels.measure(plot), is_log)
    if y in layout.SHARES and not (is_log or plot.relative_to):
        within_shares(axes)

    own_title = as_mathematics(plot.title) if plot.title and plot.math else plot.title
    title = [own_title or _subject(table, plot, labels)] if plot.note or own_title else []
    if len(axes) < len(panels) or len(looks) < len(lines):
        shown = f"{len(axes)} of {len(panels)} panels and {len(looks)} of {len(lines)} lines"
        title.append(f"Shown: {shown}. Choose others with plot: where.")
    if title := title + ([footing(table, _marks(table, plot))] if plot.note else []):
        style.title_above(figure, "\n".join(title))
    if line_keys:
        texts = [labels.row(rows.iloc[0], line_keys) for rows in lines[:MAX_LINES]]
        style.legend_below(figure, [Line2D([], [], **look) for look in looks], texts)
    return figure


def caption(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    """All that the picture would say above its panels."""
    table, plot = layout.shown(table, plot)
    labels = labels.about(table)
    parts = labels.measure(plot), _subject(table, plot, labels), footing(table, _marks(table, plot))
    return ". ".join(filter(None, parts)).replace(MATH, "$").replace(GLUE, " ") + "\n"


def _subject(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    panels = ["a panel for each kind of outliers"] if list(plot.panels) == ["outliers"] else []
    return "; ".join(filter(None, [labels.constants(table, plot.placed), *panels]))


def _looks(lines: pd.DataFrame, plot: Plot, labels: Labels) -> list[Look]:
    """For a row of each line. A colour, a marker or a dash stands for one value throughout."""
    dash_keys = [plot.dashes] if plot.dashes else []
    variant_keys = [key for key in plot.lines if key != "estimator"] + dash_keys
    dashes = layout.value_numbers(lines, variant_keys)
    if len(lines) == 1 or _is_by_estimator(lines, plot, max(dashes)):
        looks = [labels.looks[name] for name in lines["estimator"]]
    else:
        numbers = layout.value_numbers(lines, plot.lines, skip_blank=False)
        if len(plot.lines) == 1 and set(lines[plot.lines[0]]) <= set(NAMED_VALUES):
            numbers = [NAMED_VALUES.index(value) for value in lines[plot.lines[0]]]
        looks = list(map(style.other_look, numbers))
        dashes = layout.value_numbers(lines, dash_keys)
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


def _is_by_estimator(lines: pd.DataFrame, plot: Plot, last_variant: int) -> bool:
    """Colours go to the variants of an estimator only if there are too many to dash."""
    return "estimator" in plot.lines and (
        last_variant < len(style.DASHES) or lines["estimator"].nunique() > last_variant / 2
    )


def _marks(table: pd.DataFrame, plot: Plot) -> str:
    if plot.relative_to:
        text = "Bands and bars: ± 2 Monte Carlo standard errors of the paired ratio."
    elif (y := plot.y) == "coverage":
        text = "Bands and bars: 95 % Wilson intervals."
        text += " Dashed: the nominal level." if table["level"].notna().any() else ""
    elif y in layout.YES_OR_NO:
        text = "Bands and bars: 95 % Wilson intervals."
        text += " Dashed: the level of the test." if y == "rejection" else ""
    else:
        text = "Bands and bars: ± 2 Monte Carlo standard errors." if f"{y}_se" in table else ""
    if on_boundary := table["boundary"].sum():
        text += f" Ringed: cells with fits on a boundary ({on_boundary:,} in all)."
    return text


def _mark_cells(ax: Axes, places: Any, rows: pd.DataFrame, y: str, look: Look) -> None:
    has_failed = rows["failures"].to_numpy() > 0
    style.mark_failures(ax, np.asarray(places)[has_failed], rows[y][has_failed])
    if (ringed := rows["boundary"].to_numpy() > 0).any():
        ring = {"facecolors": "none", "edgecolors": look["color"], "linewidths": 0.6, "s": 50}
        ax.scatter(np.asarray(places)[ringed], rows[y][ringed], **ring)


def _along(rows: pd.DataFrame, x: pd.Series) -> pd.DataFrame:
    """Sorted by x. A row to which x does not apply becomes a level line."""
    if rows[x.name].isna().all():
        return pd.concat([rows.assign(**{x.name: end}) for end in (x.min(), x.max())])
    return rows.sort_values(x.name)


def _bands(table: pd.DataFrame, plot: Plot, is_log: bool) -> pd.DataFrame:
    """About 95 % of the Monte Carlo error; on a log axis, taken on the log scale."""
    y = str(plot.y)
    value = table[y]
    error = 2 * table.get(f"{y}_se", 0)
    if y == "coverage":
        ends = table["coverage_low"], table["coverage_high"]
    elif y in layout.YES_OR_NO and not plot.relative_to:
        # A share of 0 or 1 has no standard error, and is not certain.
        count = table["replications"] - table["failures"]
        ends = wilson(value * count, count)
    elif is_log:
        ends = value * np.exp(-error / value), value * np.exp(error / value)
    else:
        ends = value - error, value + error
    return pd.DataFrame(dict(zip(("low", "high"), ends, strict=True)))


def _draw_line(ax: Axes, rows: pd.DataFrame, plot: Plot, look: Look, shift: float | None) -> None:
    """With a band; or given a shift in inches, with bars that far from their points."""
    x = rows[plot.x]
    y = rows[plot.y]
    colour = look["color"]
    ax.plot(x, y, markevery=1 + len(rows) // 12 if plot.x == "epsilon" else 1, **look)
    if shift is None and len(rows) > 1:
        ax.fill_between(x, rows["low"], rows["high"], color=colour, alpha=0.2, linewidth=0)
    else:
        bars = ax.vlines(x, rows["low"], rows["high"], color=colour, linewidth=0.9)
        bars.set_transform(offset_copy(ax.transData, ax.get_figure(root=True), shift or 0))
    _mark_cells(ax, x, rows, str(plot.y), look)


def _draw_points(
    ax: Axes,
    rows: pd.DataFrame,
    categories: list[str],
    plot: Plot,
    look: Look,
    dodge: float,
    own_looks: Mapping[str, Look],
) -> None:
    for index, category in enumerate(categories):
        found = keep(rows, {str(plot.x): [category]})
        own = look | own_looks.get(category, {})
        own |= {"markerfacecolor": own["color"]} if own_looks else {}
        place = np.full(len(found), index + dodge)
        ax.vlines(place, found["low"], found["high"], color=own["color"])
        ax.plot(place, found[plot.y], markersize=5, **own)
        _mark_cells(ax, place, found, str(plot.y), own)
