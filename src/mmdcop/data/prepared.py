"""Check a user's data, and rank it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.data.codes import NaValues, are_among, likely_codes
from mmdcop.data.frames import Frame, as_frame
from mmdcop.data.missing import MIN_ROWS, MissingValues, complete_rows
from mmdcop.data.ranks import Samples
from mmdcop.data.ties import treat_ties


@dataclass(frozen=True, eq=False)
class Data:
    """The complete rows of a user's data, in any number of columns."""

    values: Array
    columns: tuple[str, ...]
    is_complete: Array  # by row as given
    is_tied: tuple[bool, ...]  # by column: whether its ties count as intervals of ranks
    notes: tuple[str, ...]
    levels: tuple[tuple[Any, ...], ...] = ()  # by column, as in `Frame`
    codes: tuple[tuple[float, ...], ...] = ()  # by column: likely codes for a missing value
    ties: str = "auto"  # the user's choice

    @classmethod
    def of(cls, frame: Frame, missing: str, ties: str, na_values: NaValues = None) -> Self:
        is_declared = are_among(frame.values, na_values)
        values, is_complete = complete_rows(frame.values, frame.names, missing, is_declared)
        is_tied, notes = treat_ties(values, frame.names, ties)
        codes = codes_of(replace(frame, values=values), na_values)
        data = cls(values, frame.names, is_complete, is_tied, notes, frame.levels, codes, ties)
        return data if np.sum(~data.is_coded) >= MIN_ROWS else replace(data, codes=())

    @classmethod
    def of_cells(cls, frame: Frame, missing: str, na_values: NaValues) -> Self:
        """For a model that can use a row with gaps, which are NaN. Only an empty row is dropped."""
        missing = choose(missing, ("raise", "drop", "keep"), "choice for missing")
        is_declared = are_among(frame.values, na_values)
        values = np.where(is_declared | np.isinf(frame.values), np.nan, frame.values)
        is_used = np.asarray(~np.isnan(values).all(axis=1))
        if missing != "keep":
            dropping = is_declared & (missing == "drop")
            try:
                is_used &= complete_rows(frame.values, frame.names, missing, dropping)[1]
            except MissingValues as error:
                error.can_be_kept = True
                raise
        codes = codes_of(replace(frame, values=values[is_used]), na_values)
        data = cls(values[is_used], frame.names, is_used, (), (), frame.levels, codes)
        is_tied, _ = treat_ties(
            np.where(data.coded_cells, np.nan, data.values), frame.names, "auto"
        )
        return replace(data, is_tied=is_tied)

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def dropped(self) -> int:
        return len(self.is_complete) - self.n

    @property
    def size(self) -> str:
        return f"n = {self.n}" + (f" ({self.dropped} more left out)" if self.dropped else "")

    @cached_property
    def sample(self) -> Samples:
        """The ranks, if there are two columns."""
        return Samples.rank(self.values[None], any(self.is_tied))

    @cached_property
    def coded_cells(self) -> Array:
        cells = np.zeros(self.values.shape, dtype=bool)
        for k, codes in enumerate(self.codes):
            cells[:, k] = np.isin(self.values[:, k], codes)
        return cells

    @property
    def is_coded(self) -> Array:
        """By row, whether it holds a likely code."""
        return np.asarray(self.coded_cells.any(axis=1))

    @cached_property
    def uncoded(self) -> Self:
        return self.only(~self.is_coded) if any(self.codes) else self

    def only(self, chosen: Array) -> Self:
        """As if the other rows had been incomplete. `chosen` has a Boolean for each row."""
        is_complete = np.zeros_like(self.is_complete)
        is_complete[self.positions(chosen)] = True
        is_tied, notes = treat_ties(self.values[chosen], self.columns, self.ties)
        rows = self.values[chosen], self.columns, is_complete, is_tied, notes
        return type(self)(*rows, self.levels, (), self.ties)

    def at_most(self, count: int) -> Self:
        """A random subset of the rows, which is the same in whatever order they come."""
        if self.n <= count:
            return self
        chosen = np.zeros(self.n, dtype=bool)
        chosen[np.random.default_rng(0).choice(self.sample.order[0], count, replace=False)] = True
        return self.only(chosen)

    def positions(self, chosen: Array) -> Array:
        """Among the rows as given, from a Boolean for each complete row."""
        return np.flatnonzero(self.is_complete)[chosen]

    def shown(self, row: Sequence[float] | Array) -> list[str]:
        """The values of a row as text, with ordered levels by name."""
        levels = self.levels or [()] * len(row)
        pairs = zip(row, levels, strict=True)
        return [str(names[int(x)]) if names and x == x else f"{x:.7g}" for x, names in pairs]

    def notes_on_codes(self, fate: str) -> list[str]:
        """`fate` says what became of them."""
        places: dict[float, list[str]] = {}
        for name, column, codes in zip(self.columns, self.values.T, self.codes, strict=False):
            for code in codes:
                places.setdefault(code, []).append(f"{np.sum(column == code)} rows of {name}")
        return [
            f"{code:.10g} looks like a code for a missing value, in {listed(found)}. {fate} "
            "If it is a code, list it in na_values (--na-values); if not, give an empty list."
            for code, found in places.items()
        ]


def codes_of(frame: Frame, na_values: NaValues) -> tuple[tuple[float, ...], ...]:
    """An empty list says that the data have none."""
    if na_values is not None and np.size(na_values) == 0:
        return ()
    columns = zip(frame.values.T, frame.levels, strict=True)
    return tuple(() if levels else tuple(likely_codes(column)) for column, levels in columns)


def prepare(x: Any, missing: str = "raise", ties: str = "auto", na_values: NaValues = None) -> Data:
    """From an array or a data frame with two columns, on any scale."""
    frame = as_frame(x)
    if len(shape := frame.values.shape) != 2 or shape[1] != 2:
        hint = "; transpose it" if len(shape) == 2 and shape[0] == 2 else ""
        if len(shape) == 2 and 2 < shape[1] < shape[0]:
            hint = "; for more columns, use fit_vine or fit_elliptical"
        raise ValueError(f"the data must have shape (n, 2), not {shape}{hint}")
    return Data.of(frame, missing, ties, na_values)
