"""A user's data, once they are checked: the rows that are used, their ties and their codes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.codes import Code
from mmdcop.data.ranks import Samples
from mmdcop.data.ties import treat_ties


@dataclass(frozen=True, eq=False)
class Data:
    """The checked data of a fit, in any number of columns.

    Only a model that can use a row with gaps is given NaN.
    """

    values: Array
    columns: tuple[str, ...]
    is_complete: Array  # by row as given: whether it is among the `values`
    is_tied: tuple[bool, ...]  # by column: whether its ties count as intervals of ranks
    notes: tuple[str, ...]
    levels: tuple[tuple[Any, ...], ...] = ()  # by column, as in `Frame`
    codes: tuple[tuple[float, ...], ...] = ()  # by column: certain codes for a missing value
    ties: str = "auto"  # the user's choice
    doubtful_codes: tuple[Code, ...] = ()
    doubtful: str = "warn"  # the user's choice
    dropped_in_doubt: tuple[int, ...] = ()  # positions among the rows as given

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
        """The ranks of the data, which must have two columns."""
        return Samples.rank(self.values[None], any(self.is_tied))

    @cached_property
    def coded_cells(self) -> Array:
        cells = np.zeros(self.values.shape, dtype=bool)
        for k, codes in enumerate(self.codes):
            if codes:
                cells[:, k] = np.isin(self.values[:, k], codes)
        return cells

    @property
    def is_coded(self) -> Array:
        """Mark the rows that hold a code."""
        if not any(self.codes):
            return np.zeros(self.n, dtype=bool)
        return np.asarray(self.coded_cells.any(axis=1))

    @cached_property
    def uncoded(self) -> Self:
        """The rows that hold no code."""
        return self.only(~self.is_coded) if any(self.codes) else self

    @cached_property
    def with_gaps(self) -> Array:
        """The values, with NaN for each code."""
        return np.where(self.coded_cells, np.nan, self.values) if any(self.codes) else self.values

    def only(self, chosen: Array) -> Self:
        """Keep the chosen rows, as if the others had been incomplete.

        `chosen` has a Boolean for each row.
        """
        is_complete = np.zeros_like(self.is_complete)
        is_complete[self.positions(chosen)] = True
        is_tied, notes = treat_ties(self.values[chosen], self.columns, self.ties)
        return type(self)(
            values=self.values[chosen],
            columns=self.columns,
            is_complete=is_complete,
            is_tied=is_tied,
            notes=notes,
            levels=self.levels,
            ties=self.ties,
        )

    def without_doubtful(self, is_doubtful: Array) -> Self:
        """Drop the doubtful rows.

        The user has then decided, so nothing that is left is in question.
        """
        rest = self.only(~is_doubtful)
        dropped = tuple(self.positions(is_doubtful).tolist())
        return replace(rest, codes=self.codes, doubtful="keep", dropped_in_doubt=dropped)

    def at_most(self, count: int) -> Self:
        """Draw a random subset of the rows, which is the same in whatever order they come."""
        if self.n <= count:
            return self
        chosen = np.zeros(self.n, dtype=bool)
        chosen[np.random.default_rng(0).choice(self.sample.order[0], count, replace=False)] = True
        return self.only(chosen)

    def positions(self, chosen: Array) -> Array:
        """Turn a Boolean for each complete row into positions among the rows as given."""
        return np.flatnonzero(self.is_complete)[chosen]

    def shown(self, row: Sequence[float] | Array) -> list[str]:
        """Give the values of a row as text, with ordered levels by name."""
        levels = self.levels or [()] * len(row)
        pairs = zip(row, levels, strict=True)
        return [str(names[int(x)]) if names and x == x else f"{x:.7g}" for x, names in pairs]
