"""When a tied value counts as its whole interval of ranks, and not as their average."""

from collections.abc import Sequence

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array
from mmdcop.copulas.family import inside
from mmdcop.data import remarks

TIES = ("auto", "intervals", "average")
HEAVY_TIES = 0.02  # of all pairs of rows: as many as in a column of 50 equally common values
LARGE_BLOCK = 0.05  # of the rows; the ranks of so many span as much as a tail does
LEAST_BLOCK = 0.005  # of the rows; even in a tied column, a smaller block is as good as a point
# In a small sample, rounding alone repeats a value. These many repeats are still no heavy ties.
STRAY_AT_AN_END = 4
STRAY_ANYWHERE = 9


def treat_ties(
    values: Array, columns: Sequence[str], ties: str
) -> tuple[tuple[bool, ...], tuple[str, ...]]:
    """Say for each column whether its ties count as intervals of ranks, and note heavy ones."""
    ties = choose(ties, TIES, "treatment of ties")
    tied = []
    heavy = {}
    for name, column in zip(columns, values.T, strict=True):
        distinct, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        if len(counts) < 2:
            what = f"is constant ({distinct[0]:g})" if len(counts) else "is empty"
            raise ValueError(f"{name} {what}, so it has no ranks")
        if is_heavy := _are_heavy(counts):
            heavy[name] = len(counts)
        tied.append(ties == "intervals" or (ties == "auto" and is_heavy))
    return tuple(tied), tuple(remarks.on_ties(heavy, len(values), any(tied)))


def _are_heavy(counts: Array) -> bool:
    """Say whether ties are heavy, from the count of rows at each distinct value.

    A floor or a cap matters most, as it hides a tail.
    """
    n = counts.sum()
    has_floor_or_cap = counts[[0, -1]].max() > max(STRAY_AT_AN_END, LEAST_BLOCK * n)
    has_large_block = counts.max() > max(STRAY_ANYWHERE, LARGE_BLOCK * n)
    has_many_pairs = counts @ (counts - 1) > max(2, HEAVY_TIES * n * (n - 1))
    return bool(has_floor_or_cap or has_large_block or has_many_pairs)


def rank_intervals(ranks: Array, weights: Array) -> tuple[Array, ...]:
    """Give the number of each row's tied block in one column, and the ends of each block."""
    middles, block = np.unique(ranks, return_inverse=True)
    shares = np.bincount(block, weights) / weights.sum()
    high = np.cumsum(shares)
    is_tied = (shares > LEAST_BLOCK) & (np.bincount(block) > 1)
    return block, *(np.where(is_tied, inside(end), middles) for end in (high - shares, high))
