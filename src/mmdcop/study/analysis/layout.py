"""Give every setting that varies a place in a figure or a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.view import Shown, View
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.settings import EPSILON, OF_DATA


@dataclass(frozen=True)
class Layout:
    """The settings along the x axis, by colour, by dash and by panel."""

    x: str | None = None
    lines: tuple[str, ...] = ()
    dashes: str | None = None
    panels: tuple[str, ...] = ()
    others: tuple[str, ...] = ()  # to which a kind of plot gives places of its own

    @property
    def of_lines(self) -> tuple[str, ...]:
        return (*self.lines, self.dashes) if self.dashes else self.lines

    @property
    def placed(self) -> tuple[str, ...]:
        return (*filter(None, [self.x]), *self.of_lines, *self.panels, *self.others)


def varying(rows: pd.DataFrame, columns: Catalogue, given: Sequence[str] = ()) -> list[str]:
    """List the settings that tell rows apart, beyond those given.

    A γ that follows the family does not. Nor does it count that a given setting is blank in some
    rows, since those rows join every place that it has: CML is still not MMD, though it has no γ.
    """
    partly_blank = [key for key in given if 0 < rows[key].isna().sum() < len(rows)]
    causes = [cause for key in partly_blank for cause in columns.setting(key).follows[:1]]
    order = [*(key for key in given if key not in partly_blank), *causes, *partly_blank]
    found = []
    group = np.zeros(len(rows), dtype=int)  # of each row, by the settings so far
    # A clean row may be blank in where its outliers are, which must not stand in for its ε.
    for key in dict.fromkeys([*order, EPSILON.name, *columns.names()]):
        finer = _split(group, rows[key])
        if finer.max(initial=0) > group.max(initial=0) and key not in given:
            found.append(key)
        group = finer
    return [key for key in columns.names() if key in found]


def free_settings(view: View, given: Sequence[str]) -> list[str]:
    """List the settings that vary for any measure of a plot, and that have no place yet."""
    found = {
        key for each in view.everything for key in varying(each.to_lay_out, view.columns, given)
    }
    return [key for key in view.columns.names() if key in found]


def as_lines_and_panels(view: View, x: str | None, others: Sequence[str] = ()) -> Layout:
    """Complete a plot's own layout. What is fitted makes lines, and what is drawn, panels."""
    plot = view.plot
    free = free_settings(view, [*plot.placed, *filter(None, [x]), *others])
    # Many estimators, each with several intervals, would be too many lines for one panel.
    is_crowded = "estimator" in (*free, *plot.lines) and all_rows(view)["estimator"].nunique() > 3
    of_data = view.columns.names(*OF_DATA)
    apart = [key for key in free if key in of_data or (key == "interval" and is_crowded)]
    lines = (*plot.lines, *(key for key in free if key not in apart))
    return Layout(x, lines, plot.dashes, (*plot.panels, *apart), tuple(others))


def all_rows(view: View) -> pd.DataFrame:
    return pd.concat([each.to_lay_out for each in view.everything], ignore_index=True)


def without_clean_copies(view: View, shown: Shown) -> pd.DataFrame:
    """Keep one of the rows with no outliers that differ only in where those would have been."""
    rows = shown.to_lay_out
    is_clean = shown.rows["epsilon"] == 0
    if shown.quantity.comparison:
        is_clean &= view.table.frame["epsilon"][rows[r.REFERENCE]].to_numpy() == 0
    of_outliers = ["outliers", *view.columns.varied]
    for key in (key for key in of_outliers if rows[key].nunique() > 1):
        rows[key] = rows[key].mask(is_clean)
    if shown.quantity.worst_over and {*shown.quantity.worst_over} <= {*of_outliers}:
        rows[r.WORST_OF] = rows[r.WORST_OF].mask(is_clean, 1)
    by_replicates = rows.sort_values(r.REPLICATIONS, ascending=False, kind="stable")
    return rows[~by_replicates.duplicated(view.columns.names()).reindex(rows.index)]


def combinations(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Give a row for each combination of these settings, such as each panel.

    A row that lacks a setting, as CML lacks γ, joins the others and gets no place of its own.
    """
    if not keys:
        return rows[:1]
    firsts = rows.drop_duplicates(list(keys))
    values = _values(firsts, keys)
    patterns = _patterns_of_blanks(firsts, keys) - {(False,) * len(keys)}
    covered = {less for each in values for p in patterns if (less := _blanked(each, p)) != each}
    return firsts[[each not in covered for each in values]]


def matching(rows: pd.DataFrame, place: pd.Series, keys: Sequence[str]) -> pd.DataFrame:
    """Keep the rows that belong in one of the `combinations`."""
    for key in keys:
        rows = rows[(rows[key] == place[key]) | rows[key].isna()]
    return rows


def find(rows: pd.DataFrame, places: pd.DataFrame, keys: Sequence[str]) -> list[int]:
    """Give the position of the row that belongs in each place, or −1 where none does."""
    values = _values(rows, keys)
    positions = {each: position for position, each in enumerate(values)}
    patterns = sorted(_patterns_of_blanks(rows, keys), key=lambda each: (sum(each), each))
    found = []
    for place in _values(places, keys):
        blanked = (_blanked(place, blanks) for blanks in patterns)
        found.append(next((positions[each] for each in blanked if each in positions), -1))
    return found


def in_order(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Sort rows by these settings, with the values of each in the order of their first rows."""
    codes = [pd.factorize(rows[key], use_na_sentinel=False)[0] for key in reversed(keys)]
    return rows.iloc[np.lexsort(codes)] if keys else rows


def groups(rows: pd.DataFrame, keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    """Split some rows by these settings, in the order of the config."""
    if not keys:
        return iter([rows])
    return (some for _, some in rows.groupby(list(keys), sort=False, dropna=False))


def values_of(rows: pd.DataFrame, key: str) -> list[Any]:
    """List a setting's values: numbers in rising order, and names in that of the config."""
    values = rows[key].dropna().unique().tolist()
    return values if any(isinstance(each, str) for each in values) else sorted(values)


def value_numbers(rows: pd.DataFrame, keys: Sequence[str], skip_blank: bool = True) -> list[int]:
    """Number each row by the place of its values among those of all rows.

    A blank row may share the first.
    """
    values = _values(rows, keys)
    distinct = [each for each in dict.fromkeys(values) if not (skip_blank and set(each) <= {None})]
    numbers = {each: number for number, each in enumerate(distinct)}
    return [numbers.get(each, 0) for each in values]


def _values(rows: pd.DataFrame, keys: Sequence[str]) -> list[tuple[Any, ...]]:
    """Give these settings of each row, with None for a blank."""
    values = rows[list(keys)].to_numpy(object)
    return list(map(tuple, np.where(pd.isna(values), np.array(None), values).tolist()))


def _patterns_of_blanks(rows: pd.DataFrame, keys: Sequence[str]) -> set[tuple[bool, ...]]:
    return set(map(tuple, rows[list(keys)].isna().to_numpy().tolist()))


def _blanked(values: tuple[Any, ...], blanks: tuple[bool, ...]) -> tuple[Any, ...]:
    return tuple(None if is_blank else each for each, is_blank in zip(values, blanks, strict=True))


def _split(group: Array, column: pd.Series) -> Array:
    """Number the rows afresh from 0, so that those with one number also agree in the column."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return pd.factorize(group * len(values) + codes)[0]
