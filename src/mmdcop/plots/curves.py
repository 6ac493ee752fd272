"""A measure against one column, with lines and panels for the others. Most figures are this."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mmdcop.plots import layout
from mmdcop.plots.labels import Labels, axis
from mmdcop.plots.style import (
    DASHES,
    MARKERS,
    OTHER_COLOURS,
    legend_below,
    literal,
    panel_grid,
    styled,
)
from mmdcop.study.analysis.selection import first_solver, keep
from mmdcop.study.config.schema import FIT_KEYS, Plot

MAX_PANELS = 48
MAX_LINES = 32
LOG_X, LOG_Y = ("n", "gamma"), ("mse", "variance", "parameter_mse")


@styled()
def draw_curves(
    table: pd.DataFrame, plot: Plot, labels: Labels, y_label: str | None = None
) -> Figure:
    if "solver" not in (plot.x, *plot.lines, plot.dashes, *plot.panels, *plot.where):
        table = first_solver(table)
    table = keep(table, plot.where)
    plot = layout.complete(plot, table)
    x, y = str(plot.x), str(plot.y)
    line_keys = [*plot.lines, *([plot.dashes] if plot.dashes else [])]
    lines = list(layout.groups(table, line_keys))
    looks = [_look(rows.iloc[0], table, plot, labels) for rows in lines[:MAX_LINES]]

    # CML has no γ or kernel, so it belongs in every panel that those tell apart.
    places = table.dropna(
        subset=[k for k in plot.panels if k in FIT_KEYS and table[k].notna().any()]
    )
    panels = [rows.iloc[0] for rows in layout.groups(places, plot.panels)]
    figure, axes = panel_grid(min(len(panels), MAX_PANELS), 2.0, sharex=True, sharey=x == "gamma")
    categories = None if x in layout.NUMERIC else list(table[x].dropna().unique())
    for ax, panel in zip(axes, panels, strict=False):
        for index, (rows, look) in enumerate(zip(lines, looks, strict=False)):
            rows = keep(rows, {key: [panel[key]] for key in plot.panels})
            if categories is None:
                _draw_line(ax, rows, x, y, look, table[x])
            else:
                _draw_points(
                    ax, rows, x, y, look, categories, (index + 0.5) / len(looks) - 0.5, labels
                )
        ax.set_title(literal(labels.row(panel, plot.panels), 28 if len(axes) > 2 else 42))
        if y == "coverage":
            ax.axhline(table["level"].iloc[0], color="0.3", linewidth=0.8, linestyle=":")
        if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel(y_label or axis(y))
    _finish_x_axes(axes, table, x, categories, labels)
    if y in LOG_Y and (table[y] > 0).any():
        _logarithmic_y_axes(axes)

    title = plot.title or labels.constants(table, [x, *line_keys, *plot.panels])
    if len(panels) > MAX_PANELS or len(lines) > MAX_LINES:
        title += (
            f"\nShown: {len(axes)} of {len(panels)} panels, {len(looks)} of {len(lines)} lines. "
            "Choose others with plot: where."
        )
    if failures := table["failures"].sum():
        title += f"\nLeft out: {failures:,} failed fits"
    figure.suptitle(literal(title, int(14 * figure.get_figwidth())), color="0.25")
    if line_keys:
        handles = [
            Line2D([], [], **look | ({"linestyle": ""} if categories else {})) for look in looks
        ]
        legend_below(
            figure, handles, [labels.row(rows.iloc[0], line_keys) for rows in lines[:MAX_LINES]]
        )
    return figure


def _look(row: pd.Series, table: pd.DataFrame, plot: Plot, labels: Labels) -> dict[str, Any]:
    """An estimator keeps its colour and marker, unless several lines would then share them."""

    def rank(keys: list[str], among: pd.DataFrame) -> int:
        """Of this row's values, among those that occur."""
        if not keys:
            return 0
        return int(among.groupby(keys, sort=False, dropna=False).ngroup()[row.name])

    dash = rank([plot.dashes] if plot.dashes else [], table)
    others = [key for key in plot.lines if key != "estimator"]
    siblings = table[table["estimator"] == row["estimator"]]
    few_variants = not others or (
        not plot.dashes and len(siblings.drop_duplicates(others)) <= len(DASHES)
    )
    if ("estimator" in plot.lines and few_variants) or not (
        plot.lines or table["estimator"].nunique() > 1
    ):
        look: dict[str, Any] = dict(labels.looks[row["estimator"]])
        dash += rank(others, siblings)
    else:
        index = rank(list(plot.lines), table)
        look = {
            "color": OTHER_COLOURS[index % len(OTHER_COLOURS)],
            "marker": MARKERS[index % len(MARKERS)],
        }
    return look | {
        "linestyle": DASHES[dash % len(DASHES)],
        "markerfacecolor": "white" if dash else look["color"],
    }


def _band(rows: pd.DataFrame, y: str) -> tuple[pd.Series, pd.Series]:
    """About 95 % of the Monte Carlo error; on a log axis, taken on the log scale."""
    if y == "coverage":
        return rows["coverage_low"], rows["coverage_high"]
    error = 2 * rows.get(f"{y}_se", 0)
    if y in LOG_Y:
        return rows[y] * np.exp(-error / rows[y]), rows[y] * np.exp(error / rows[y])
    return rows[y] - error, rows[y] + error


def _draw_line(
    ax: Axes, rows: pd.DataFrame, x: str, y: str, look: dict[str, Any], span: pd.Series
) -> None:
    if len(rows) and rows[x].isna().all():  # x does not apply, so the line is level
        rows = pd.concat(
            [rows.assign(**{x: end}) for end in (span.min(), span.max())], ignore_index=True
        )
    rows = rows.sort_values(x)
    ax.plot(rows[x], rows[y], markevery=1 + len(rows) // 12 if x == "epsilon" else 1, **look)
    if len(rows) == 1:
        ax.vlines(rows[x], *_band(rows, y), color=look["color"])
    ax.fill_between(rows[x], *_band(rows, y), color=look["color"], alpha=0.2, linewidth=0)


def _draw_points(
    ax: Axes,
    rows: pd.DataFrame,
    x: str,
    y: str,
    look: dict[str, Any],
    categories: list[Any],
    offset: float,
    labels: Labels,
) -> None:
    for index, category in enumerate(categories):
        found = keep(rows, {x: [category]})
        own = (
            labels.looks[category] | {"markerfacecolor": None}
            if x == "estimator" and offset == 0
            else {}
        )
        place = np.full(len(found), index + 0.5 * offset)
        ax.vlines(place, *_band(found, y), color=(look | own)["color"])
        ax.plot(place, found[y], **look | own | {"linestyle": "", "markersize": 5})


def _logarithmic_y_axes(axes: list[Axes]) -> None:
    """Each spans a factor of five or more, so that noise does not look like a trend."""
    for ax in axes:
        if ax.dataLim.y1 > 0:
            ax.set_yscale("log")
    for ax in axes:
        low, high = ax.get_ylim()
        if ax.get_yscale() == "log":
            ax.set_ylim(low, max(high, 5 * low))
            steps = (1,) if high > 40 * low else (1, 3) if high > 12 * low else (1, 2, 5)
            ax.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
            ax.yaxis.set_major_formatter(
                ticker.LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf))
            )
            ax.yaxis.set_minor_formatter(ticker.NullFormatter())


def _finish_x_axes(
    axes: list[Axes], table: pd.DataFrame, x: str, categories: list[Any] | None, labels: Labels
) -> None:
    first = axes[0]  # the others share its scale
    if categories is not None:
        first.set_xlim(-0.5, len(categories) - 0.5)
        for ax in axes:
            texts = [literal(labels.value(x, value), 24) for value in categories]
            ax.set_xticks(range(len(texts)), texts, rotation=30, ha="right", rotation_mode="anchor")
        return
    if x in LOG_X:
        first.set_xscale("log")
        decades = np.log10(table[x].max() / table[x].min())
        steps = (1,) if decades > 2.5 else (1, 3) if len(axes) > 2 and x == "n" else (1, 2, 5)
        first.xaxis.set_major_locator(ticker.LogLocator(subs=steps))
        first.xaxis.set_minor_formatter(ticker.NullFormatter())
        if table[x].nunique() <= 4:
            first.set_xticks(table[x].dropna().unique())
        first.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.7g}"))
    if x == "epsilon":
        first.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        first.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}")
    columns = first.get_gridspec().ncols  # type: ignore[union-attr]
    for ax in axes[-columns:]:
        ax.set_xlabel(axis(x) + " (%)" * (x == "epsilon"))
