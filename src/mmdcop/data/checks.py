"""Check a user's data. Every model gets its input from here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array
from mmdcop.data.codes import find_codes
from mmdcop.data.declared import NaValues, are_declared, by_column
from mmdcop.data.frames import Frame, as_frame
from mmdcop.data.missing import MIN_ROWS, MissingValues, complete_rows
from mmdcop.data.prepared import Data
from mmdcop.data.ties import treat_ties

DOUBTFUL = ("warn", "keep", "drop")
LYING_FLAT = 10  # columns for each row; so wide a table was probably meant to stand upright


@dataclass(frozen=True)
class Accepts:
    """The data that a kind of model can be fitted to."""

    most_columns: int
    for_more_columns: str = ""  # the function to use instead
    most_cells: float = np.inf
    has_gaps: bool = False  # whether it can use a row that lacks a cell

    def check(self, shape: tuple[int, ...]) -> None:
        most = self.most_columns
        if len(shape) != 2 or not 2 <= shape[1] <= most:
            wanted = "(n, 2)" if most == 2 else f"(n, d), with d from 2 to {most}"
            hint = self._hint(*shape) if len(shape) == 2 else ""
            raise ValueError(f"the data must have shape {wanted}, not {shape}{hint}")
        if shape[0] * shape[1] > self.most_cells:
            raise ValueError(
                f"the data have over {self.most_cells:,} entries, the limit; fit a sample of rows"
            )

    def _hint(self, rows: int, columns: int) -> str:
        if 2 <= rows <= self.most_columns and (rows == 2 or columns > LYING_FLAT * rows):
            return "; transpose it"
        if columns > self.most_columns and self.for_more_columns:
            return f"; for more columns, use {self.for_more_columns}"
        return ""


PAIR = Accepts(2, "fit_vine or fit_elliptical")


def prepare(
    x: Any,
    accepts: Accepts = PAIR,
    *,
    missing: str = "raise",
    na_values: NaValues = None,
    ties: str = "auto",
    doubtful: str = "warn",
) -> Data:
    """Check an array or a data frame, on any scale, and make it ready to fit."""
    frame = as_frame(x)
    accepts.check(frame.values.shape)
    doubtful = choose(doubtful, DOUBTFUL, "choice for doubtful")
    declared = by_column(na_values, frame.names)
    is_declared = are_declared(frame.values, declared) | frame.is_declared
    if accepts.has_gaps:
        values, is_used = _rows_with_gaps(frame, missing, is_declared)
    else:
        values, is_used = complete_rows(frame.values, frame.names, missing, is_declared)

    data = Data(values, frame.names, is_used, (), (), frame.levels, ties=ties, doubtful=doubtful)
    data = _with_codes(data, declared)
    if not accepts.has_gaps and np.sum(~data.is_coded) < MIN_ROWS:
        data = replace(data, codes=())
    is_tied, notes = treat_ties(data.with_gaps if accepts.has_gaps else values, frame.names, ties)
    return replace(data, is_tied=is_tied, notes=notes)


def _rows_with_gaps(frame: Frame, missing: str, is_declared: Array) -> tuple[Array, Array]:
    """Do as `complete_rows` does, for a model that can use a row with gaps.

    A declared code is a gap, unless rows with gaps are to be dropped.
    """
    missing = choose(missing, ("raise", "drop", "keep"), "choice for missing")
    values = np.where(is_declared | np.isinf(frame.values), np.nan, frame.values)
    is_used = np.asarray(~np.isnan(values).all(axis=1))
    if missing != "keep":
        dropping = is_declared & (missing == "drop")
        undeclared = np.where(is_declared, 0, frame.values)
        try:
            is_used &= complete_rows(undeclared, frame.names, missing, dropping)[1]
        except MissingValues as error:
            error.can_be_kept = True
            raise
    return values[is_used], is_used


def _with_codes(data: Data, declared: Sequence[Array | None]) -> Data:
    """Find the codes of the data.

    Ordered levels have none, and nor has a column with an empty list of them.
    """
    searched = [
        k
        for k, codes in enumerate(declared)
        if (codes is None or len(codes)) and not data.levels[k]
    ]
    found = find_codes(data.values, searched)
    codes: list[tuple[float, ...]] = [()] * len(data.columns)
    for code in found:
        if code.is_certain:
            codes[code.columns[0]] += code.values
    doubtful_codes = tuple(code for code in found if not code.is_certain)
    return replace(data, codes=tuple(codes), doubtful_codes=doubtful_codes)
