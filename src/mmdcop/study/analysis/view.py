"""Work out the numbers of a plot, once, for its figure, its table, its caption and its findings.

keep the rows (`where`) → take the worst (`worst_over`) → compare (`relative_to`, `minus`)
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from mmdcop.study import settings
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.comparisons import compared, share_samples
from mmdcop.study.analysis.csv_files import digits_to_tell_apart
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.table import Table
from mmdcop.study.analysis.worst import worst_cells
from mmdcop.study.config.plots import Drawing
from mmdcop.study.config.selection import Group, Quantity, Selection, select
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.fitting.rows import INTERVAL_USED
from mmdcop.study.measures.estimates import SingleEstimates, TrueValue
from mmdcop.study.measures.measure import Measure
from mmdcop.study.measures.statistics import wilson
from mmdcop.study.settings import Scale


@dataclass(frozen=True)
class Shown:
    """The numbers of one measure of a plot."""

    quantity: Quantity
    measure: Measure
    selection: Selection
    # A row for each number, under that of its cell. The settings that were merged are blank.
    rows: pd.DataFrame
    uncompared: pd.DataFrame  # the same rows, before any comparison

    @property
    def cells(self) -> list[int]:
        """All the cells that its numbers were chosen from."""
        return [cell for group in self.selection.groups for cell in group]

    @property
    def is_boxes(self) -> bool:
        return isinstance(self.measure, SingleEstimates)

    @property
    def has_wilson_intervals(self) -> bool:
        return self.measure.scale is Scale.YES_OR_NO and not self.quantity.comparison

    def with_numbers(self, name: str, label: str, value: Any, error: Any = np.nan) -> Self:
        """Put other numbers of the same cells in the place of the measure."""
        rows = self.rows.assign(**{r.VALUE: value, r.ERROR: error, r.LEVEL: np.nan})
        return replace(self, quantity=replace(self.quantity, measure=name, label=label), rows=rows)

    def for_all_estimators(self, rows: pd.DataFrame, columns: Catalogue) -> Self:
        """Keep one of each of these rows that differ only in their fits, as for a limit."""
        blank = dict.fromkeys(columns.names(*settings.OF_FITS), np.nan)
        rows = rows.assign(**blank, **dict.fromkeys((*r.TROUBLES, r.WORST_OF), 0))
        return replace(self, rows=rows.drop_duplicates(columns.names()))

    @property
    def to_lay_out(self) -> pd.DataFrame:
        """The rows without the settings that only this measure fixes, to stand beside others."""
        return self.rows.assign(**dict.fromkeys(self.quantity.fixes, np.nan))


@dataclass(frozen=True)
class View:
    """All the numbers of one plot."""

    plot: Drawing
    fits: SingleFits
    shown: tuple[Shown, ...]
    across: Shown | None = None  # the measure on the x axis

    @classmethod
    def of(cls, plot: Drawing, fits: SingleFits) -> Self:
        shown = tuple(work_out(quantity, fits) for quantity in plot.quantities)
        return cls(plot, fits, shown, work_out(plot.across, fits) if plot.across else None)

    @property
    def table(self) -> Table:
        return self.fits.table

    @property
    def columns(self) -> Catalogue:
        return self.table.columns

    @property
    def everything(self) -> tuple[Shown, ...]:
        return (self.across, *self.shown) if self.across else self.shown

    def joined(self, others: Sequence[Self]) -> Self:
        """Add the rows of the same plot of other experiments. They lose their cells' numbers."""
        if not others:
            return self
        shown = []
        for own, *theirs in zip(self.shown, *(each.shown for each in others), strict=True):
            rows = pd.concat([each.rows for each in (own, *theirs)], ignore_index=True)
            shown.append(replace(own, rows=rows[own.rows.columns]))
        return replace(self, shown=tuple(shown))


def work_out(quantity: Quantity, fits: SingleFits) -> Shown:
    table = fits.table
    selection = select(table.cells, table.columns, quantity)
    measure = measure_of(quantity, table, selection)
    numbers = _numbers(fits, measure, selection)

    def one_of_each(groups: Sequence[Group]) -> pd.DataFrame:
        if quantity.worst_over:
            return worst_cells(numbers, groups, measure, fits)
        # The cells of such a group have the same samples, though one may have more of them.
        counts = numbers[r.REPLICATIONS].tolist()
        return numbers.loc[[max(group, key=counts.__getitem__) for group in groups]]

    found = one_of_each(selection.groups)
    rows = table.settings.loc[found.index].join(found)
    if quantity.worst_over:
        rows[r.WORST_AT] = _places(table, rows, quantity.worst_over)
    uncompared = rows = rows.assign(**dict.fromkeys(selection.merged, np.nan))
    if quantity.comparison:
        rows = _compared(rows, one_of_each(selection.references), measure, quantity, fits)
    return Shown(quantity, measure, selection, rows, uncompared)


def _numbers(fits: SingleFits, measure: Measure, selection: Selection) -> pd.DataFrame:
    """Give the measure of every cell, with all that a reader should know about it."""
    table = fits.table
    frame = table.frame
    missing = table.missing(measure)
    counted = frame["replications"] - frame["failures"] - missing
    value, error = table.value(measure), table.error(measure)
    low, high = value - 2 * error, value + 2 * error
    if measure.scale is Scale.YES_OR_NO:  # a share of 0 or 1 has no error, and is not certain
        low, high = wilson((value.clip(0, 1) * counted).to_numpy(), counted.to_numpy())
    numbers = pd.DataFrame(
        {
            **{r.VALUE: value, r.ERROR: error, r.LOW: low, r.HIGH: high},
            r.LEVEL: table.ours(measure.held_against) if measure.held_against else np.nan,
            **{r.REPLICATIONS: frame["replications"], r.COUNTED: counted},
            **{r.FAILURES: frame["failures"], r.BOUNDARY: frame["boundary"], r.MISSING: missing},
            r.OUTLIER_COUNT: table.ours("outlier_count"),
            r.INTERVAL_USED: table.ours(INTERVAL_USED),
        }
    )
    if isinstance(measure, SingleEstimates):
        cells = np.concatenate(selection.groups)
        for some in (cells[block] for block in fits.blocks(len(cells))):
            estimates = pd.DataFrame(fits.by_replicate(measure, some), some)
            quartiles = estimates.quantile([0.25, 0.5, 0.75], axis=1).T
            numbers.loc[some, [r.LOW, r.VALUE, r.HIGH]] = quartiles.to_numpy()
            truths = pd.DataFrame(fits.by_replicate(TrueValue(), some), some)
            numbers.loc[some, r.TRUTH] = truths.mean(axis=1)
    return numbers


def _compared(
    rows: pd.DataFrame, theirs: pd.DataFrame, measure: Measure, quantity: Quantity, fits: SingleFits
) -> pd.DataFrame:
    how = quantity.comparison
    assert how
    cells, references = rows.index.to_numpy(), theirs.index.to_numpy()
    value, error, count = compared(fits, measure, cells, references, how)
    is_near_zero = (theirs[r.VALUE].abs() < 2 * theirs[r.ERROR]).to_numpy() & (cells != references)
    return rows.assign(
        **{r.VALUE: value, r.ERROR: error, r.LOW: value - 2 * error, r.HIGH: value + 2 * error},
        **{r.LEVEL: 1.0 if how.is_ratio else 0.0, r.COUNTED: count, r.REFERENCE: references},
        **{r.IS_PAIRED: share_samples(fits.table, cells, references)},
        **{r.IS_UNSURE: is_near_zero & how.is_ratio},
    )


def _places(table: Table, rows: pd.DataFrame, over: Sequence[str]) -> list[str]:
    """Say where each worst cell is, as in "u = 0.14, v = 0.86"."""
    numeric = [key for key in over if table.columns.setting(key).holds is not str]
    forms = {key: f".{digits_to_tell_apart(table.frame[key], 4)}g" for key in numeric}
    return [
        ", ".join(
            f"{key} = {value:{forms.get(key, '')}}"
            for key in over
            if (value := table.cells[cell][key]) is not None
        )
        for cell in rows.index
    ]


def measure_of(quantity: Quantity, table: Table, selection: Selection) -> Measure:
    """Give the measure that a plot names, or else the one that suits its cells."""
    if quantity.measure == SingleEstimates.name:
        return SingleEstimates()
    if quantity.measure:
        return table.columns.measure(quantity.measure)
    return _usual_measure(table, [cell for group in selection.groups for cell in group])


def _usual_measure(table: Table, cells: list[int]) -> Measure:
    """Choose the most particular measure that every cell has, or else that any cell has."""
    columns = table.columns
    known = {each.name: each for each in columns.measures}
    if columns.has(settings.INTERVAL) and "coverage" in known:
        names = ["coverage", "length"]
    else:
        is_matrix = "d" in columns.names(settings.Role.SAMPLE) and not columns.has(
            settings.ESTIMAND
        )
        names = [each.name for each in columns.measures if each.is_users]
        names += ["coverage", "rejection", *(["divergence"] if is_matrix else [])]
        names += ["right_family", "mse", "false_alarms", "mean"]
    frame = table.frame.loc[cells]
    fitted = frame.index[frame["failures"] < frame["replications"]]
    has_value = {name: table.value(known[name])[fitted].notna() for name in names if name in known}
    found = [name for name, each in has_value.items() if len(each) and each.all()]
    found += [name for name, each in has_value.items() if each.any()]
    return known[[*found, "coverage" if names[-1] == "length" else "mse"][0]]
