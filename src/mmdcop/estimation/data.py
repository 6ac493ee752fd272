"""Check a user's data, and rank it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmdcop.estimation.frames import as_numbers
from mmdcop.names import choose
from mmdcop.ranks import Samples
from mmdcop.types import Array

MIN_ROWS = 5
TIES = ("auto", "intervals", "average")
HEAVY_TIES = 0.02  # of all pairs of rows: as many as in a column of 50 equally common values


@dataclass(frozen=True)
class Data:
    sample: Samples
    columns: tuple[str, ...]
    dropped: int  # rows left out for a missing or infinite value
    notes: tuple[str, ...]
    tied: bool = False  # whether tied values count as intervals of ranks
    values: Array | None = None  # of the complete rows; a fit saved by release 0.1 lacks them
    is_complete: Array | None = None  # by row as given

    def positions_without_weight(self, kept: Samples) -> Array:
        """Among the rows as given, for a reweighted copy of the sample."""
        places = np.flatnonzero(kept.weights_as_given() == 0)
        return places if self.is_complete is None else np.flatnonzero(self.is_complete)[places]


class MissingValues(ValueError):
    """The command words it in its own way, with the line."""

    def __init__(self, count: int, total: int, first: int, column: str) -> None:
        super().__init__(count, total, first, column)
        self.first = first

    def __str__(self) -> str:
        return f"{self.at(f'at position {self.first}')}; pass missing='drop' to leave them out"

    def at(self, place: str) -> str:
        count, total, _, column = self.args
        what = "hold a missing or infinite value"
        return f"{count} of {total} rows {what}, the first {place}, in {column}"


def prepare(
    x: Any, missing: str = "raise", columns: tuple[str, ...] | None = None, ties: str = "auto"
) -> Data:
    """From an array or a data frame with two columns, on any scale."""
    values, names = as_numbers(x)
    if values.ndim != 2 or values.shape[1] != 2:
        hint = "; transpose it" if values.ndim == 2 and len(values) == 2 else ""
        if values.ndim == 2 and 2 < values.shape[1] < len(values):
            hint = "; for more columns, use fit_vine"
        raise ValueError(f"the data must have shape (n, 2), not {values.shape}{hint}")
    columns = columns or names or ("column 1", "column 2")
    values, is_complete = complete_rows(values, columns, missing)
    tied, notes = treat_ties(values, columns, ties)
    sample, dropped = Samples.rank(values[None]), len(is_complete) - len(values)
    return Data(sample, columns, dropped, notes, any(tied), values, is_complete)


def complete_rows(values: Array, columns: Sequence[str], missing: str) -> tuple[Array, Array]:
    """Those rows, and by row whether it is one."""
    missing = choose(missing, ("raise", "drop"), "choice for missing")
    is_complete = np.asarray(np.isfinite(values).all(axis=1))
    if (dropped := int(np.sum(~is_complete))) and missing == "raise":
        first = int(is_complete.argmin())
        column = columns[np.isfinite(values[first]).argmin()]
        raise MissingValues(dropped, len(values), first, column)
    if (count := len(values) - dropped) < MIN_ROWS:
        gaps = np.sum(~np.isfinite(values), axis=0)
        why = f"; {columns[gaps.argmax()]} lacks {gaps.max()} values" if dropped else ""
        raise ValueError(f"a fit needs at least {MIN_ROWS} complete rows, not {count}{why}")
    return values[is_complete], is_complete


def treat_ties(
    values: Array, columns: Sequence[str], ties: str
) -> tuple[list[bool], tuple[str, ...]]:
    """By column, whether its ties count as intervals of ranks; and a note on any heavy ones."""
    ties, tied, heavy = choose(ties, TIES, "treatment of ties"), [], []
    for name, column in zip(columns, values.T, strict=True):
        counts = np.unique(column, return_counts=True)[1].astype(float)
        if len(counts) == 1:
            raise ValueError(f"{name} is constant ({column[0]:g}), so it has no ranks")
        tied_pairs = counts @ (counts - 1) / 2
        if is_heavy := tied_pairs > max(1, HEAVY_TIES * len(column) * (len(column) - 1) / 2):
            heavy.append(f"{name}: {len(counts)} distinct values")
        tied.append(ties == "intervals" or (ties == "auto" and bool(is_heavy)))
    treatment = (
        "Each tied value is treated as an interval of ranks."
        if any(tied)
        else "They are given average ranks, which can bias the estimate badly."
    )
    note = f"Heavy ties in {', and in '.join(heavy)} in {len(values)} rows. {treatment}"
    return tied, (note,) if heavy else ()


def on_scale_of(values: Array, u: Array) -> Array:
    """Put each column of u through the empirical quantile function of that column of values."""
    places = np.minimum((u * len(values)).astype(np.intp), len(values) - 1)
    return np.take_along_axis(np.sort(values, axis=0), places, axis=0)
