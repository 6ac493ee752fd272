"""Rows that are tied in both columns at once, as the policies with no claim are in count and size.

Such a block often has a cause of its own. A copula can make it only by nearly perfect dependence,
which the other rows need not have.
"""

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.data.ties import LEAST_BLOCK

# Of the rows that have either of the block's two values, the share that has both. Where 60 % of
# each column is zero, a Gaussian copula gives so much from about τ = 0.8 on.
LEAST_OVERLAP = 0.85


def shared_block(sample: Samples) -> Array:
    """Mark the points of one sample that equal its most common row, if both columns share it."""
    u, v, weights = sample.u[0], sample.v[0], sample.weights[0]
    # The points are sorted, so equal ones are neighbours.
    point = np.cumsum((np.diff(u, prepend=0) != 0) | (np.diff(v, prepend=0) != 0))
    is_in = (point == np.bincount(point, weights).argmax()) & (weights > 0)
    has_either = (u == u[is_in][0]) | (v == v[is_in][0])
    is_shared = _is_shared(weights[is_in].sum(), weights[has_either].sum(), sample.n)
    return is_in & (is_in.sum() > 1 and is_shared)


def shared_rows(values: Array) -> Array:
    """Mark the rows of a table that equal its most common row, if all the columns share it."""
    distinct, counts = np.unique(values, axis=0, return_counts=True)
    matches = values == distinct[counts.argmax()]
    is_in = matches.all(axis=1)
    return is_in & _is_shared(is_in.sum(), matches.any(axis=1).sum(), len(values))


def _is_shared(in_block: float, with_any_of_its_values: float, n: int) -> bool:
    return in_block >= max(LEAST_BLOCK * n, LEAST_OVERLAP * with_any_of_its_values)


def is_floor_or_cap(sample: Samples, is_in: Array) -> bool:
    """Say whether a block holds the least value of both columns, or the greatest."""
    points = sample.points()[sample.weights[0] > 0]
    block = sample.points()[is_in][0]
    return bool((block == points.min(axis=0)).all() or (block == points.max(axis=0)).all())
