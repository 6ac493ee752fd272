"""Give every column that varies a place in a figure: the x axis, the lines or the panels."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.study.analysis.selection import (
    PLACE,
    SHOWN_FOR,
    chosen_rows,
    fit_keys,
    keep,
    sample_keys,
)
from mmdcop.study.analysis.tables import missing_from
from mmdcop.study.config.names import ESTIMATE_MEASURES
from mmdcop.study.config.schema import Plot
from mmdcop.study.measures.registry import OUTCOMES

YES_OR_NO = ("coverage", "rejection", "right_family", "several_minima")  # shares of the replicates
INTERVALS = ("coverage_low", "coverage_high", "level")
SHARES = (*YES_OR_NO, "found", "false_alarms")


def is_numeric(table: pd.DataFrame, key: str) -> bool:
    return pd.api.types.is_numeric_dtype(table[key])


def varying(table: pd.DataFrame, given: Sequence[str] = ()) -> list[str]:
    """List the columns that tell rows apart, beyond those given.

    A γ that follows the family does not.
    """
    chosen = [key for key in given if key in table]
    known = len(chosen)
    group = np.zeros(len(table), dtype=int)  # of each row, by the columns so far
    for key in chosen:
        group = _split(group, table[key])
    for key in (*sample_keys(table), *fit_keys(table)):
        if key not in chosen:
            finer = _split(group, table[key])
            if finer.max(initial=0) > group.max(initial=0):
                chosen.append(key)
                group = finer
    return chosen[known:]


def complete(plot: Plot, table: pd.DataFrame) -> Plot:
    """Give a place in the figure to every setting that varies.

    The number with most values is x. What is fitted makes lines, and what is drawn, panels.
    """
    placed = plot.placed
    free = varying(table, placed)
    if _is_typed_as_parameter(table) and "tau" in free:
        free = varying(table.drop(columns="tau"), placed)
    y = plot.y or usual_measure(table)
    if plot.map:
        return plot.model_copy(update={"y": y, "panels": (*plot.panels, *free)})
    numbers = sorted((k for k in free if is_numeric(table, k)), key=lambda k: -table[k].nunique())
    of_samples = [key for key in sample_keys(table) if table[key].notna().any()]
    drawn = [k for k in (*free, "sample", "family", "outliers") if k in of_samples]
    # Estimands have scales of their own, so they get panels, and no axis.
    drawn = [key for key in drawn if key not in (*placed, "estimand")]
    x = plot.x or [*numbers, *drawn, "n" if "n" in of_samples else "estimator"][0]
    free = [key for key in free if key != x]
    # Many estimators, each with several intervals, would be too many lines for one panel.
    is_crowded = "estimator" in (*free, *plot.lines) and table["estimator"].nunique() > 3
    apart = [key for key in free if key in of_samples or (key == "interval" and is_crowded)]
    return plot.model_copy(
        update={
            "x": x,
            "y": y,
            "lines": (*plot.lines, *(key for key in free if key not in apart)),
            "panels": (*plot.panels, *apart),
        }
    )


def usual_measure(table: pd.DataFrame) -> str:
    """Choose the most particular measure that every cell has, or else that any cell has."""
    with_errors = [key for key in table if f"{key}_se" in table]
    last = (
        table.columns.get_loc("outlier_count") if "outlier_count" in table else len(table.columns)
    )
    ours = {"ratio", *ESTIMATE_MEASURES, *(kind.name for kind in OUTCOMES)}
    own = [key for key in table.columns[last:] if key in with_errors and key not in ours]
    if "interval" in table:
        return (
            "coverage"
            if table["coverage"].notna().any() or not table["length"].notna().any()
            else "length"
        )
    many = ["divergence"] if "d" in sample_keys(table) and "estimand" not in table else []
    wanted = [*own, "coverage", "rejection", *many, "right_family", "mse", "false_alarms", "mean"]
    known = table.loc[
        table["failures"] < table["replications"], [k for k in wanted if k in with_errors]
    ]
    candidates = [*known.columns[known.notna().all()], *known.columns[known.notna().any()]]
    return candidates[0] if len(known) and candidates else "mse"


def shown(table: pd.DataFrame, plot: Plot) -> tuple[pd.DataFrame, Plot]:
    """Give the rows that a plot of one measure shows, and the plot with every place filled."""
    table = chosen_rows(table, plot)
    if SHOWN_FOR in table:
        table = table[table[SHOWN_FOR] == plot.y]
    if plot.worst_over:
        table = _as_worst_cases(table, plot)
    if plot.relative_to:
        if "ratio" not in table:
            raise ValueError("relative_to needs a newer workflow; make one with `mmdcop init`")
        ratios = {str(plot.y): table["ratio"], f"{plot.y}_se": table["ratio_se"]}
        table = table.assign(**ratios)[table["ratio_pairs"].notna()]
    if plot.y and plot.y not in table:  # a user's function might have given it, and has not
        table = table.assign(
            **dict.fromkeys([plot.y, *(INTERVALS if plot.y == "coverage" else ())], np.nan)
        )
    return table, complete(plot, table)


def _as_worst_cases(table: pd.DataFrame, plot: Plot) -> pd.DataFrame:
    """Blank the settings that a worst case is over, and count the trouble in all its cells."""
    if PLACE not in table:
        raise ValueError("worst_over needs a newer workflow; make one with `mmdcop init`")
    over = table["worst_over"].iloc[0].split()
    counts = {key.removeprefix("all_"): table[key] for key in table if key.startswith("all_")}
    own = table["replications"] - table["failures"] - missing_from(table, str(plot.y))
    return table.assign(**dict.fromkeys(over, np.nan), **counts, counted=own)


def panels(table: pd.DataFrame, plot: Plot) -> list[pd.Series]:
    """Give a row of each panel. CML has no γ, so it joins every panel of γ and gets none itself."""
    keys = [
        key for key in plot.panels if key not in sample_keys(table) and table[key].notna().any()
    ]
    return [
        rows.iloc[0]
        for rows in groups(table if plot.map else table.dropna(subset=keys), plot.panels)
    ]


def of_panel(table: pd.DataFrame, panel: pd.Series, plot: Plot) -> pd.DataFrame:
    if not plot.map:
        return keep(table, {key: [panel[key]] for key in plot.panels})
    for key in plot.panels:  # a map has no room for the rows that would join it
        table = table[table[key].isna() if pd.isna(panel[key]) else table[key] == panel[key]]
    return table


def values_of(table: pd.DataFrame, key: str) -> list[Any]:
    """List a setting's values: numbers in rising order, and names in that of the config."""
    values = table[key].dropna().unique().tolist()
    return sorted(values) if is_numeric(table, key) else values


def groups(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    """Split a table by these keys, in the order of the config."""
    if not keys:
        return iter([table])
    return (rows for _, rows in table.groupby(list(keys), sort=False, dropna=False))


def value_numbers(table: pd.DataFrame, keys: Sequence[str], skip_blank: bool = True) -> list[int]:
    """Number each row by the place of its values among those in the table.

    A blank row may share the first.
    """
    rows = [
        tuple(None if pd.isna(value) else value for value in row)
        for row in table[list(keys)].to_numpy()
    ]
    distinct = [row for row in dict.fromkeys(rows) if not (skip_blank and set(row) <= {None})]
    numbers = {row: number for number, row in enumerate(distinct)}
    return [numbers.get(row, 0) for row in rows]


def _split(group: Array, column: pd.Series) -> Array:
    """Number the rows afresh from 0, so that those with one number also agree in the column."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return pd.factorize(group * len(values) + codes)[0]


def _is_typed_as_parameter(table: pd.DataFrame) -> bool:
    """Say whether the truth was typed as a parameter, since people type round numbers."""
    return "tau" in table and bool((table["tau"].round(4) - table["tau"]).abs().max() > 0)
