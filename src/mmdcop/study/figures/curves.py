"""A measure against one column, with lines and panels for the others. Most figures are this."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from mmdcop.plots import style
from mmdcop.study.analysis.selection import keep, sample_keys
from mmdcop.study.analysis.tables import missing_from, wilson
from mmdcop.study.analysis.theory import explanation
from mmdcop.study.config.schema import ESTIMATE, Plot
from mmdcop.study.figures import layout, notes, panels
from mmdcop.study.figures.axes import LOG_Y, categorical_x, measure_y, numeric_x, within_shares
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.marks import mark_cells

MAX_LINES = 32
MOST_BANDS = 4  # with more lines, their bands would hide each other, so they have bars
MOST_BARS = 12  # on one line; with more points, it keeps its band
BAR_SPREAD = 0.2  # inches across which the bars at one x are set side by side
# Each has the same colour in every figure.
NAMED_VALUES = ("gaussian", "exp_l2", "exp_l1", "inv_l2", "random", "kendall", "inv_l1")

LIMIT_LOOK: dict[str, Any] = {
    "facecolor": "0.88",
    "edgecolor": "0.55",
    "linewidth": 0.7,
    "zorder": 0.6,
}
LIMIT_NOTE = "No estimator keeps its worst bias inside the grey area both at this τ and near it."

Look: TypeAlias = dict[str, Any]
Views: TypeAlias = list[tuple[pd.DataFrame, Plot]]  # the rows and the plot of each measure


@style.styled()
def draw_curves(table: pd.DataFrame, plot: Plot, labels: Labels, y_label: str = "") -> Figure:
    views = [layout.shown(table, each) for each in plot.by_measure()]
    first, plot = views[0]
    labels = labels.about(first)
    wanted = layout.panels(first, plot)
    figure, blocks = panels.panel_blocks(len(wanted), [_shares_y(*view) for view in views], plot)
    for axes, (rows, each) in zip(blocks, views, strict=True):
        panels.name_panels(axes, wanted, each, labels)
        _draw_measure(dict(zip(axes, wanted, strict=False)), rows, each, labels)
        measure_y(axes, y_label or labels.measure(each), _is_log(each))
        if each.y in layout.SHARES and not (_is_log(each) or each.relative_to):
            within_shares(axes)

    count = len(_lines(first, plot))
    left_out = ""
    if len(blocks[0]) < len(wanted) or count > MAX_LINES:
        shown = f"{len(blocks[0])} of {len(wanted)} panels and {min(count, MAX_LINES)} of {count}"
        left_out = f"Shown: {shown} lines. Choose others with plot: where."
    panels.write_above(
        figure, plot, _subject(first, plot, labels), _small_print(views, labels), left_out
    )
    _add_legend(figure, views, labels)
    return figure


def curves_caption(table: pd.DataFrame, plot: Plot, labels: Labels, y_label: str = "") -> list[str]:
    """Give the parts of a caption that stands alone."""
    views = [layout.shown(table, each) for each in plot.by_measure()]
    first, plot = views[0]
    labels = labels.about(first)
    measures = y_label or "; ".join(labels.measure(each) for _, each in views)
    return [
        measures,
        explanation(plot).rstrip("."),
        _subject(first, plot, labels),
        _small_print(views, labels),
    ]


def _draw_measure(
    axes: Mapping[Axes, pd.Series], table: pd.DataFrame, plot: Plot, labels: Labels
) -> None:
    """Draw one measure in its panels, each of which is given with one of its rows."""
    x = str(plot.x)
    table = table.reset_index(drop=True)
    table = table.join(_bands(table, plot, _is_log(plot)))
    lines = _lines(table, plot)[:MAX_LINES]
    looks = _looks(pd.concat(rows[:1] for rows in lines), plot, labels)
    categories = layout.values_of(table, x)
    by_estimator = labels.looks if x == "estimator" and len(looks) == 1 else {}
    for ax, panel in axes.items():
        for index, (line, look) in enumerate(zip(lines, looks, strict=True)):
            rows = layout.of_panel(line, panel, plot)
            dodge = ((index + 0.5) / len(looks) - 0.5) / 2
            if not _is_along_x(table, plot):
                for place, category in enumerate(categories):
                    own = by_estimator.get(category, {})
                    own = look | own | ({"markerfacecolor": own["color"]} if own else {})
                    cells = keep(rows, {x: [category]})
                    if plot.y == ESTIMATE:
                        _draw_boxes(ax, cells, place + 1.6 * dodge, 0.7 / len(looks), own)
                    else:
                        _draw_points(ax, cells, place + dodge, plot, own)
            elif len(rows):
                shift = BAR_SPREAD * dodge if _has_bars(table, plot) else None
                for stretch in _stretches(_along(rows, table[x]), plot):
                    _draw_line(ax, stretch, plot, look, shift)
        _draw_references(ax, layout.of_panel(table, panel, plot), plot)

    if _is_along_x(table, plot):
        numeric_x([*axes], x, table[x], labels.axis(x), plot.xscale)
    else:
        categorical_x([*axes], [labels.value(x, value) for value in categories])


def _draw_references(ax: Axes, rows: pd.DataFrame, plot: Plot) -> None:
    """Draw what the values are to be compared with."""
    if plot.y == "coverage" or plot.relative_to:
        style.mark_level(ax, 1 if plot.relative_to else rows["level"].iloc[0])
    elif plot.y == "rejection" and "test_level" in rows:
        style.mark_level(ax, rows["test_level"].iloc[0])
    elif plot.check == "sgd":
        style.mark_level(ax, 0 if plot.y == "gap" else 1)
    elif plot.y == "bias" and plot.limit:
        limit = rows.groupby(plot.x)["lower_limit"].min()
        ax.fill_between(limit.index, -limit, limit, **LIMIT_LOOK)


def _add_legend(figure: Figure, views: Views, labels: Labels) -> None:
    """List the lines that are drawn, each with the count of its failed fits."""
    table, plot = views[0]
    keys = _line_keys(plot)
    lines = _lines(table, plot)[:MAX_LINES]
    looks = _looks(pd.concat(rows[:1] for rows in lines), plot, labels)
    drawn = {
        labels.row(rows.iloc[0], keys)
        for view in views
        for rows in _lines(*view)
        if rows[view[1].y].notna().any()
    }
    entries: list[tuple[Any, str]] = []
    for rows, look in zip(lines, looks, strict=True) if keys else ():
        text = labels.row(rows.iloc[0], keys)
        failures = rows["failures"].sum()
        if text in drawn or failures:
            entries.append(
                (Line2D([], [], **look), text + f" ({failures:,} failed)" * bool(failures))
            )
    if plot.limit:
        entries.append((Patch(**LIMIT_LOOK), "Lower limit for any estimator"))
    if entries:
        style.legend_below(figure, *zip(*entries, strict=True))


def _line_keys(plot: Plot) -> list[str]:
    return [*plot.lines, *([plot.dashes] if plot.dashes else [])]


def _lines(table: pd.DataFrame, plot: Plot) -> list[pd.DataFrame]:
    return list(layout.groups(table, _line_keys(plot)))


def _is_log(plot: Plot) -> bool:
    return plot.yscale == "log" or (plot.yscale is None and plot.y in LOG_Y)


def _is_along_x(table: pd.DataFrame, plot: Plot) -> bool:
    return layout.is_numeric(table, str(plot.x)) and plot.y != ESTIMATE


def _has_bars(table: pd.DataFrame, plot: Plot) -> bool:
    """Say whether the Monte Carlo error is drawn as bars, and not as bands."""
    if not _is_along_x(table, plot) or table[plot.x].nunique() == 1:
        return True
    return len(_lines(table, plot)) > MOST_BANDS and table[plot.x].nunique() <= MOST_BARS


def _shares_y(table: pd.DataFrame, plot: Plot) -> bool:
    """Say whether the panels have one scale, as they do by default where they invite comparison."""
    if plot.scales:
        return plot.scales == "shared"
    if plot.relative_to or plot.y in layout.SHARES:
        return True
    of_fits = [
        key for key in plot.panels if key not in sample_keys(table) and table[key].notna().any()
    ]
    return bool(of_fits or plot.x == "gamma") and "estimand" not in plot.panels


def _subject(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    about = ["a panel for each kind of outliers"] if list(plot.panels) == ["outliers"] else []
    return "; ".join(filter(None, [notes.subject(table, plot, labels), *about]))


def _small_print(views: Views, labels: Labels) -> str:
    first, plot = views[0]
    sentences = [_marks(*view) for view in views] + [
        notes.worst_case(*view, labels) for view in views
    ]
    if len(layout.panels(first, plot)) > 1 and not all(_shares_y(*view) for view in views):
        sentences.append("Each panel has its own scale.")
    if plot.worst_over and any(str(each.y).endswith("bias") for _, each in views):
        sentences.append("A line breaks where the worst bias changes its sign.")
    if plot.limit:
        sentences.append(LIMIT_NOTE)
    for table, each in views:
        if blank := (table[each.y].isna() & (table["failures"] < table["replications"])).sum():
            sentences.append(f"Not drawn: {blank:,} cells that have no {each.y}.")
    return notes.footing_of(views, sentences)


def _looks(lines: pd.DataFrame, plot: Plot, labels: Labels) -> list[Look]:
    """Choose a look for each line, given one of its rows.

    A colour, a marker or a dash stands for one value throughout.
    """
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
            "linestyle": style.DASHES[dash % len(style.DASHES)] if _is_along_x(lines, plot) else "",
            "markerfacecolor": "white" if dash else look["color"],
        }
        for look, dash in zip(looks, dashes, strict=True)
    ]


def _is_by_estimator(lines: pd.DataFrame, plot: Plot, last_variant: int) -> bool:
    """Say whether the colours go to the estimators.

    Colours go to the variants of an estimator only if there are too many to dash.
    """
    return "estimator" in plot.lines and (
        last_variant < len(style.DASHES) or lines["estimator"].nunique() > last_variant / 2
    )


def _marks(table: pd.DataFrame, plot: Plot) -> str:
    """Say what is drawn around each value."""
    y = plot.y
    kind = "Bars" if _has_bars(table, plot) else "Bands"
    if y == ESTIMATE:
        truth = " Black lines: the truth." if table["true_value"].notna().any() else ""
        return f"Boxes: the quartiles of the single estimates.{truth}"
    if plot.relative_to:
        return f"{kind}: ± 2 Monte Carlo standard errors of the paired ratio."
    if y in layout.YES_OR_NO:
        has_level = y == "coverage" and table["level"].notna().any()
        dashed = " Dashed: the level of the test." if y == "rejection" else ""
        dashed = " Dashed: the nominal level." if has_level else dashed
        return f"{kind}: 95 % Wilson intervals.{dashed}"
    return f"{kind}: ± 2 Monte Carlo standard errors." if f"{y}_se" in table else ""


def _along(rows: pd.DataFrame, x: pd.Series) -> pd.DataFrame:
    """Sort the rows by x. A row to which x does not apply becomes a level line."""
    if rows[x.name].isna().all():
        return pd.concat([rows.assign(**{x.name: end}) for end in (x.min(), x.max())])
    return rows.sort_values(x.name)


def _stretches(rows: pd.DataFrame, plot: Plot) -> list[pd.DataFrame]:
    """Break a line where the worst bias changes its sign, since it jumps there and is never 0."""
    if not (plot.worst_over and str(plot.y).endswith("bias")):
        return [rows]
    signs = np.sign(rows[plot.y]).to_numpy()
    return [each for _, each in rows.groupby(np.cumsum(signs * np.roll(signs, 1) < 0))]


def _bands(table: pd.DataFrame, plot: Plot, is_log: bool) -> pd.DataFrame:
    """Give bands of about 95 % of the Monte Carlo error, on the log scale for a log axis."""
    y = str(plot.y)
    value = table[y]
    error = 2 * table.get(f"{y}_se", 0)
    if y == "coverage":
        ends = table["coverage_low"], table["coverage_high"]
    elif y in layout.YES_OR_NO and not plot.relative_to:
        # A share of 0 or 1 has no standard error, and is not certain.
        count = table.get(
            "counted", table["replications"] - table["failures"] - missing_from(table, y)
        )
        ends = wilson(value * count, count)
    elif is_log:
        ends = value * np.exp(-error / value), value * np.exp(error / value)
    else:
        ends = value - error, value + error
    return pd.DataFrame(dict(zip(("low", "high"), ends, strict=True)))


def _draw_line(ax: Axes, rows: pd.DataFrame, plot: Plot, look: Look, shift: float | None) -> None:
    """Draw a line with a band, or given a shift in inches, with bars that far from their points."""
    x = rows[plot.x]
    y = rows[plot.y]
    colour = look["color"]
    ax.plot(x, y, markevery=1 + len(rows) // 12 if plot.x == "epsilon" else 1, **look)
    if shift is None and len(rows) > 1:
        ax.fill_between(x, rows["low"], rows["high"], color=colour, alpha=0.2, linewidth=0)
    else:
        bars = ax.vlines(x, rows["low"], rows["high"], color=colour, linewidth=0.9)
        bars.set_transform(offset_copy(ax.transData, ax.get_figure(root=True), shift or 0))
    mark_cells(ax, x, y, rows, str(plot.y), colour)


def _draw_points(ax: Axes, cells: pd.DataFrame, place: float, plot: Plot, look: Look) -> None:
    places = np.full(len(cells), place)
    ax.vlines(places, cells["low"], cells["high"], color=look["color"])
    ax.plot(places, cells[plot.y], markersize=5, **look)
    mark_cells(ax, places, cells[plot.y], cells, str(plot.y), look["color"])


def _draw_boxes(ax: Axes, cells: pd.DataFrame, place: float, width: float, look: Look) -> None:
    colour = look["color"]
    for estimates, truth in zip(cells["estimates"], cells["true_value"], strict=True):
        ax.boxplot(
            estimates,
            positions=[place],
            widths=0.85 * width,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": to_rgba(look["markerfacecolor"], 0.45), "edgecolor": colour},
            medianprops={"color": colour, "linewidth": 1.5},
            whiskerprops={"color": colour},
            capprops={"color": colour},
            flierprops={"markersize": 2, "markeredgewidth": 0.5, "markeredgecolor": colour},
        )
        ax.hlines(
            truth, place - 0.6 * width, place + 0.6 * width, color="black", linewidth=0.9, zorder=4
        )
    mark_cells(ax, np.full(len(cells), place), cells[ESTIMATE], cells, ESTIMATE, colour)
