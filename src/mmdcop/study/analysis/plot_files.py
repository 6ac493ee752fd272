"""The numbers of a plot, as the tables that are written beside its figure."""

from collections.abc import Collection

import pandas as pd

from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.summary import RATIO, released_headers
from mmdcop.study.analysis.view import Shown, View

ADDED_IF_PLOTTED = ("empirical_se", "empirical_se_se")  # by release 0.5
DIFFERENCE = ("difference", "difference_se", "difference_pairs")
OF_WORST = {
    r.WORST_AT: "worst_at",
    r.WORST_OF: "worst_of",
    r.WITHOUT_VALUE: "cells_without_value",
    r.EXCESS: "excess",
}
OF_BOXES = {
    r.VALUE: "estimate",
    r.LOW: "lower_quartile",
    r.HIGH: "upper_quartile",
    r.TRUTH: "true_value",
}


def drawn_numbers(view: View, rows: pd.DataFrame) -> pd.DataFrame:
    """Give the settings that vary among the rows of a figure, and then the rows' numbers."""
    header = view.columns.header
    varying = [key for key in view.columns.names() if rows[key].nunique(dropna=False) > 1]
    names = {r.MEASURE: "measure", r.LABEL: "label", r.X_VALUE: "x_value", r.X_ERROR: "x_value_se"}
    names |= {r.VALUE: "value", r.ERROR: "value_se", r.LEVEL: "level", r.COUNTED: "replicates"}
    names |= {r.FAILURES: "failures", r.X_WORST_AT: "x_worst_at", r.WORST_AT: "worst_at"}
    kept = [key for key in names if key in rows and (key != r.LEVEL or rows[key].notna().any())]
    return rows[[*varying, *kept]].rename(columns={key: header(names[key]) for key in kept})


def whole_rows(view: View, further: pd.DataFrame, plotted: Collection[str]) -> pd.DataFrame:
    """Give the rows of the experiment's table that a plot shows, with all that it adds to them.

    `further` has any columns of the plot's kind, by cell. `plotted` names the measures of all the
    experiment's plots.
    """
    columns, table = view.columns, view.table
    released = {*columns.names(), *released_headers(columns, table.frame.columns)}
    wanted = set(released)
    for measure in (each for each in columns.measures if each.name in plotted):
        wanted |= {columns.value_header(measure), columns.error_header(measure)}
    wanted -= {*map(columns.header, RATIO)}  # those are of the experiment's own plot
    frame = table.frame[[header for header in table.frame if header in wanted]]

    def cells_of(shown: Shown) -> list[int]:
        if shown.quantity.worst_over or shown.quantity.comparison:
            return list(shown.rows.index)
        return sorted(cell for group in shown.selection.groups for cell in group)

    def with_columns(cells: list[int], added: pd.DataFrame) -> pd.DataFrame:
        return frame.loc[cells].join(added.rename(columns=columns.header))

    first = view.everything[0]
    if all(cells_of(each) == cells_of(first) and _is_plain(each) for each in view.everything):
        boxes = [_added(view, each, frame) for each in view.everything if each.is_boxes]
        rows = with_columns(cells_of(first), pd.concat([frame[[]], *boxes[:1]], axis=1))
    else:
        rows = pd.concat(
            with_columns(
                cells_of(each), _added(view, each, frame).assign(shown_for=each.measure.name)
            )
            for each in view.everything
        )
    for name, values in further.reindex(rows.index).items():
        rows[columns.header(name)] = values.to_numpy()
    # The order of the columns that earlier releases wrote stays as it was.
    earlier = {*released, *(columns.header(each) for each in ADDED_IF_PLOTTED)}
    later = [header for header in frame if header not in earlier]
    return rows[[*rows.columns.drop(later), *later]]


def _is_plain(shown: Shown) -> bool:
    return not (shown.quantity.worst_over or shown.quantity.comparison)


def _added(view: View, shown: Shown, frame: pd.DataFrame) -> pd.DataFrame:
    """Give the columns that one measure adds to the rows of its cells."""
    rows = shown.rows
    added = rows[list(OF_BOXES)].rename(columns=OF_BOXES) if shown.is_boxes else rows[[]].copy()
    if how := shown.quantity.comparison:
        added[list(RATIO if how.is_ratio else DIFFERENCE)] = rows[[r.VALUE, r.ERROR, r.COUNTED]]
    if shown.quantity.worst_over:
        added[list(OF_WORST.values())] = rows[list(OF_WORST)]
        missing = {view.columns.missing_header(each) for each in view.columns.measures}
        for header in (each for each in frame if each in ("failures", "boundary", *missing)):
            counts = frame[header].to_numpy()
            added[f"all_{header}"] = [counts[list(group)].sum() for group in shown.selection.groups]
        added["worst_over"] = " ".join(shown.selection.merged)
    return added
