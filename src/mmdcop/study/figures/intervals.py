"""Lengths and coverages of confidence intervals."""

from collections.abc import Iterator, Sized
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mmdcop._utils.palette import ESTIMATOR_COLOURS, OTHER_COLOURS
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.plots.style import (
    WIDTH,
    legend_below,
    literal,
    mark_failures,
    mark_level,
    panel_grid,
    styled,
    title_above,
)
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.selection import first_solver
from mmdcop.study.figures import layout
from mmdcop.study.figures.axes import within_shares
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.notes import OURS, Marks, constants, footing
from mmdcop.study.fitting.experiment import OWN
from mmdcop.study.methods.method import DEFAULT_INTERVAL
from mmdcop.study.storage.files import File

WILSON = "Bars: 95 % Wilson intervals. Dashed: the nominal level."
MAX_COLUMNS = 12
COLOURS = dict(
    zip(
        [*INTERVAL_METHODS, DEFAULT_INTERVAL, OWN],
        cycle(OTHER_COLOURS + ESTIMATOR_COLOURS),
        strict=False,
    )
)


@styled()
def draw_lengths(table: pd.DataFrame, estimates: File, labels: Labels) -> Figure:
    """Draw the lengths of the intervals as box plots, by n and method."""
    lengths = pd.concat(fits[["cell", "length"]] for fits in errors(estimates, table)).dropna()
    figure, places = _by_n_and_method(table, labels, "length", "Boxes: quartiles.")
    for ax, position, width, row in places:
        ax.boxplot(
            lengths["length"][lengths["cell"] == row.name],
            positions=[position],
            widths=0.85 * width,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": COLOURS[row["interval"]], "linewidth": 0.6},
            medianprops={"color": "black"},
            flierprops={"markersize": 2.5, "markeredgewidth": 0.5},
        )
    figure.axes[0].set_ylim(bottom=0)
    return figure


@styled()
def draw_coverage(table: pd.DataFrame, labels: Labels) -> Figure:
    """Draw the coverages by n and method, on a scale that shows their gap from the level."""
    figure, places = _by_n_and_method(table, labels, "coverage", WILSON)
    for ax, position, _, row in places:
        colour = COLOURS[row["interval"]]
        ax.vlines(position, row["coverage_low"], row["coverage_high"], color=colour)
        ax.plot(position, row["coverage"], "o", color=colour, markersize=6)
        place = position, row["coverage"]
        ax.annotate(f"{row['coverage']:.2f}", place, (6, 2), textcoords="offset points", size=8)
    for ax in figure.axes:
        mark_level(ax, table["level"].iloc[0])
    within_shares(figure.axes[:1])
    return figure


@styled()
def draw_methods(table: pd.DataFrame, labels: Labels) -> Figure:
    """Draw coverage above length, with a column for each kind of data."""
    table = first_solver(table)
    keys = layout.varying(table, ["interval"])
    groups = list(layout.groups(table, keys))
    methods = table["interval"].unique()
    columns = groups[:MAX_COLUMNS]
    figure = Figure((WIDTH * max(1, len(columns) / 4), 5.2), layout="constrained")
    axes = figure.subplots(2, len(columns), squeeze=False, sharex=True, sharey="row")
    for (top, bottom), rows in zip(axes.T, columns, strict=True):
        for _, row in rows.iterrows():
            place = list(methods).index(row["interval"])
            colour = COLOURS[row["interval"]]
            top.vlines(place, row["coverage_low"], row["coverage_high"], color=colour)
            top.plot(place, row["coverage"], "o", color=colour, markersize=5)
            bottom.bar(place, row["length"], 0.7, yerr=2 * row["length_se"], color=colour)
            if row["failures"]:
                mark_failures(top, place, row["coverage"])
        mark_level(top, table["level"].iloc[0])
        top.set_title(literal(labels.row(rows.iloc[0], keys), 22))
        bottom.set_xticks(
            range(len(methods)), methods, rotation=45, ha="right", rotation_mode="anchor"
        )
    axes[0, 0].set_ylabel("Coverage")
    axes[1, 0].set_ylabel("Mean length")
    marks = f"{WILSON} Lengths: ± 2 Monte Carlo standard errors.{_left_out(columns, groups)}"
    _write_above(figure, table, labels, keys, marks, OURS)
    return figure


def _write_above(
    figure: Figure, table: pd.DataFrame, labels: Labels, keys: list[str], errors: str, *first: str
) -> None:
    subject = "; ".join([*first, constants(table, labels, [*keys, "interval"])])
    title_above(figure, f"{subject}\n{footing(table, errors, marks=Marks(boundary=''))}")


def _left_out(shown: Sized, panels: Sized) -> str:
    return f" Shown: {len(shown)} of {len(panels)} panels." if len(shown) < len(panels) else ""


def _by_n_and_method(
    table: pd.DataFrame, labels: Labels, y: str, marks: str
) -> tuple[Figure, Iterator[tuple[Axes, float, float, pd.Series]]]:
    """Make an empty figure, and give each row its panel, position and width."""
    table = first_solver(table)
    keys = layout.varying(table, ["n", "interval"])
    panels = list(layout.groups(table, keys))
    sizes = sorted(table["n"].unique())
    methods = list(table["interval"].unique())
    figure, axes = panel_grid(len(panels), 2.0, sharey=True)
    width = 0.8 / len(methods)
    places = []
    for ax, rows in zip(axes, panels, strict=False):
        ax.set_xticks(np.arange(len(sizes)), [labels.value("n", n) for n in sizes])
        ax.set(title=literal(labels.row(rows.iloc[0], keys), 30), xlim=(-0.55, len(sizes) - 0.45))
        ax.grid(False, axis="x")
        for _, row in rows.iterrows():
            shift = (methods.index(row["interval"]) + 0.5) * width - 0.4
            places.append((ax, sizes.index(row["n"]) + shift, width, row))
            if row["failures"]:
                mark_failures(ax, places[-1][1], row[y])
    axes[0].set_ylabel(labels.axis(y))
    marks += _left_out(axes, panels)
    _write_above(figure, table, labels, keys, marks)
    handles = [Patch(color=COLOURS[method]) for method in methods]
    legend_below(figure, handles, [labels.value("interval", method) for method in methods])
    return figure, iter(places)
