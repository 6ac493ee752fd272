"""Rows that lack a value."""

from collections.abc import Sequence

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array

MIN_ROWS = 5  # fewer have too few orderings to tell any two copulas apart


class MissingValues(ValueError):
    """The data have missing values. The command words this error in its own way, with the line."""

    def __init__(self, count: int, total: int, first: int, column: str) -> None:
        super().__init__(count, total, first, column)
        self.first = first
        self.can_be_kept = False

    def __str__(self) -> str:
        found = self.at(f"at position {self.first}")
        keep = ", or 'keep' to use their other entries" if self.can_be_kept else ""
        return f"{found}; pass missing='drop' to leave them out{keep}"

    def at(self, place: str) -> str:
        count, total, _, column = self.args
        what = "hold a missing or infinite value"
        return f"{count} of {total} rows {what}, the first {place}, in {column}"


def complete_rows(
    values: Array, columns: Sequence[str], missing: str, is_declared: Array
) -> tuple[Array, Array]:
    """Give the rows with no missing value, and a mark for each row that is one.

    A code that the user declared is no error.
    """
    missing = choose(missing, ("raise", "drop"), "choice for missing")
    is_expected = np.isfinite(values) | is_declared
    is_complete = ~_rows_with_any(~is_expected)
    if (dropped := int(np.sum(~is_complete))) and missing == "raise":
        first = int(is_complete.argmin())
        column = columns[is_expected[first].argmin()]
        raise MissingValues(dropped, len(values), first, column)
    is_complete &= ~_rows_with_any(is_declared)
    if (count := is_complete.sum()) < MIN_ROWS:
        gaps = np.sum(~np.isfinite(values) | is_declared, axis=0)
        why = f"; {columns[gaps.argmax()]} lacks {gaps.max()} values" if gaps.any() else ""
        raise ValueError(f"a fit needs at least {MIN_ROWS} complete rows, not {count}{why}")
    return np.compress(is_complete, values, axis=0), is_complete


def _rows_with_any(cells: Array) -> Array:
    """Mark the rows with any true cell, faster than ``any(axis=1)`` on a long, narrow table."""
    rows = np.zeros(len(cells), dtype=bool)
    rows[np.flatnonzero(cells) // cells.shape[1]] = True
    return rows
