"""Check a copula's corners: the joint exceedances seen, beside those that it expects."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.special import bdtr, bdtrc

from mmdcop._utils.numerics import rows_in
from mmdcop._utils.types import Array
from mmdcop.copulas import Copula
from mmdcop.screening.clusters import CORNERS

SHARES = (0.01, 0.05, 0.1, 0.25)  # the levels at which risks are usually quoted
LEVEL = 0.005  # of the whole table
LEAST_RATIO = 1.25  # in a huge sample, a smaller gap is beyond chance but of no importance

_ARE_HIGH = np.array([*CORNERS.values()])


class Corner(NamedTuple):
    """A row of `corners` has the count of joint exceedances in one corner, beside the model's."""

    columns: tuple[str, ...]
    corner: str
    share: float  # of the rows that count as extreme in each column, at most
    extremes: int  # those rows, in the column that has fewer
    seen: int
    expected: float
    pvalue: float


class Counts(NamedTuple):
    """The counts in the corners of two columns.

    Each array has a row for each corner, and a column for each share.
    """

    columns: tuple[str, ...]
    shares: Array
    n: int
    in_first: Array  # the rows that count as extreme in the first column
    in_second: Array
    in_both: Array

    @classmethod
    def of(
        cls, values: Array, names: Sequence[str], shares: Sequence[float] | Array = SHARES
    ) -> Self:
        """Count the rows in the corners of two columns.

        A tied block is never split, so a share within the last block has no row.
        """
        n = len(values)
        first, second = np.ascontiguousarray(values.T)
        depths = np.array([rows_in(share, n) for share in shares])
        of_first = _levels(first, depths)
        of_second = _levels(second, depths)
        size = len(depths) + 1
        counts = []
        for first_is_high, second_is_high in CORNERS.values():
            cells = np.bincount(
                size * of_first[first_is_high] + of_second[second_is_high], minlength=size**2
            )
            up_to = cells.reshape(size, size).cumsum(axis=0).cumsum(axis=1)
            counts.append([up_to[:-1, -1], up_to[-1, :-1], np.diag(up_to)[:-1]])
        in_first, in_second, in_both = np.swapaxes(counts, 0, 1)
        return cls(tuple(names), np.array(shares, dtype=float), n, in_first, in_second, in_both)

    @property
    def points(self) -> Array:
        """The inner corner of each rectangle, with its two coordinates along the last axis."""
        sides = np.stack([self.in_first, self.in_second], axis=-1) / self.n
        return np.where(_ARE_HIGH[:, None], 1 - sides, sides)

    def against(self, cdf: Array) -> list[Corner]:
        """Set the counts beside those of a model that has this cdf at the `points`."""
        mass = np.where(_ARE_HIGH[:, :1], self.points[..., 1] - cdf, cdf)
        mass = np.where(_ARE_HIGH[:, 1:], self.in_first / self.n - mass, mass)
        expected = self.n * np.maximum(mass, 0)
        seen = self.in_both
        most = np.minimum(self.in_first, self.in_second)
        rate = np.clip(expected / np.maximum(most, 1), 0, 1)
        as_many = np.where(seen > 0, bdtrc(np.maximum(seen - 1, 0), most, rate), 1)
        pvalues = np.minimum(1, 2 * np.minimum(bdtr(seen, most, rate), as_many))
        names = np.repeat([*CORNERS], len(self.shares))
        columns = names, np.tile(self.shares, len(CORNERS)), most, seen, expected, pvalues
        rows = zip(*(column.ravel().tolist() for column in columns), strict=True)
        return [corner for row in rows if (corner := Corner(self.columns, *row)).extremes]


def check_corners(
    values: Array, names: Sequence[str], model: Copula, shares: Sequence[float] | Array = SHARES
) -> list[Corner]:
    """Compare the corners of two columns with the model's, at each of the rising shares."""
    counts = Counts.of(values, names, shares)
    return counts.against(model.cdf(counts.points))


def worst_corner(table: Sequence[Corner]) -> Corner | None:
    """Find the corner that fits worst, if any is off by more than chance.

    One with too many rows comes first, as the greater risk.
    """
    misses = [
        row
        for row in table
        if row.pvalue < LEVEL / len(table)
        and abs(row.seen - row.expected) > max(2, (LEAST_RATIO - 1) * min(row.seen, row.expected))
    ]
    return min(misses, key=lambda row: (row.seen < row.expected, row.pvalue), default=None)


def _levels(column: Array, depths: Array) -> dict[bool, Array]:
    """Give, for each end and each row, the first share that takes the row in."""
    ordered = np.sort(column)
    is_outside: dict[bool, Array] = {
        False: column >= ordered[depths, None],
        True: column <= ordered[::-1][depths, None],
    }
    return {end: np.asarray(each.sum(axis=0, dtype=np.int16)) for end, each in is_outside.items()}
