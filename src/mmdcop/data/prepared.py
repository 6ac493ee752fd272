"""Check a user's data, and rank it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.frames import as_numbers
from mmdcop.data.missing import complete_rows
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

    @classmethod
    def of(cls, values: Array, names: Sequence[str], missing: str, ties: str) -> Self:
        columns = tuple(names) or tuple(f"column {k + 1}" for k in range(values.shape[1]))
        values, is_complete = complete_rows(values, columns, missing)
        return cls(values, columns, is_complete, *treat_ties(values, columns, ties))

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

    def positions(self, chosen: Array) -> Array:
        """Among the rows as given, from a Boolean for each complete row."""
        return np.flatnonzero(self.is_complete)[chosen]


def prepare(
    x: Any, missing: str = "raise", columns: Sequence[str] = (), ties: str = "auto"
) -> Data:
    """From an array or a data frame with two columns, on any scale."""
    values, names = as_numbers(x)
    if values.ndim != 2 or values.shape[1] != 2:
        hint = "; transpose it" if values.ndim == 2 and len(values) == 2 else ""
        if values.ndim == 2 and 2 < values.shape[1] < len(values):
            hint = "; for more columns, use fit_vine"
        raise ValueError(f"the data must have shape (n, 2), not {values.shape}{hint}")
    return Data.of(values, columns or names, missing, ties)


def on_scale_of(values: Array, u: Array) -> Array:
    """Put each column of u through the empirical quantile function of that column of values."""
    places = np.minimum((u * len(values)).astype(np.intp), len(values) - 1)
    return np.take_along_axis(np.sort(values, axis=0), places, axis=0)
