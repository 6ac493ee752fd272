"""What the other columns say of some values that are cut off at one end of their own.

If those values are real, their rows are extreme, and a column that depends on this one shows it:
a total loss comes with other losses. The rows of a code or a wrong unit look like any others.
"""

from enum import Enum, auto
from functools import cached_property

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.ranks import ranks_by_column

STANDARD_ERRORS = 3  # so that chance alone speaks in about one case in a thousand
LEAST_ROWS = 3  # with fewer, a mean rank is far from normal
NEAREST = 0.1  # the share of the other rows that shows what an extreme row looks like
NEARLY_ALL = 0.9  # of the rows; two real extremes would more often come one at a time


class Testimony(Enum):
    EXTREME = auto()  # the rows look as their values say they should
    ORDINARY = auto()  # they do not
    SHARED = auto()  # they are cut off in another column too, which points to a common cause
    NONE = auto()


class Witnesses:
    """A table that may have NaN, with the cells that are cut off in any column."""

    def __init__(self, values: Array, is_suspect: Array) -> None:
        self.values = values
        self.is_suspect = is_suspect
        self.is_trusted = ~np.isnan(values) & ~is_suspect

    def on(self, column: int, rows: Array, are_high: bool) -> Testimony:
        if (np.delete(self.is_suspect[rows].mean(axis=0), column) >= NEARLY_ALL).any():
            return Testimony.SHARED
        has_value = self.is_trusted[rows].sum(axis=0)
        correlations = self._ranks[:, column] @ self._ranks
        strength = np.abs(correlations) * np.sqrt(has_value) * (has_value >= LEAST_ROWS)
        strength[column] = 0
        if not strength.any():
            return Testimony.NONE
        witness = int(strength.argmax())
        return self._compare(column, rows, are_high, witness, correlations[witness] > 0)

    def _compare(
        self, column: int, rows: Array, are_high: bool, witness: int, is_positive: bool
    ) -> Testimony:
        """Compare these rows with the nearest of the others, and with all, in the witness."""
        others = np.flatnonzero(self.is_trusted[:, column] & self.is_trusted[:, witness])
        outwards = self._ranks[others, column] * (1 if are_high else -1)
        nearest = others[outwards >= np.quantile(outwards, 1 - NEAREST)]
        rows = rows[self.is_trusted[rows, witness]]

        ranks = self._ranks[:, witness] * (1 if are_high == is_positive else -1)
        own, of_nearest = (ranks[each].mean() - ranks[others].mean() for each in (rows, nearest))
        rivals = others if own > of_nearest / 2 else nearest
        spread = ranks[self.is_trusted[:, witness]].std()
        noise = STANDARD_ERRORS * spread * np.sqrt(1 / len(rows) + 1 / len(rivals))
        if own > max(of_nearest / 2, noise):
            return Testimony.EXTREME
        if own < min(of_nearest / 2, of_nearest - noise):
            return Testimony.ORDINARY
        return Testimony.NONE

    @cached_property
    def _ranks(self) -> Array:
        """Give the ranks among the trusted cells, less ½. Any other cell has 0."""
        return ranks_by_column(self.values, self.is_trusted) - 0.5
