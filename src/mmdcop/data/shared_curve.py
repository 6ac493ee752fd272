"""Rows that lie exactly on one rising curve, as a total does that often has only one part.

Marshall and Olkin's copula has such a singular part. A family with a density can make it only by
nearly perfect dependence, which the other rows need not have.
"""

from bisect import bisect_left

import numpy as np

from mmdcop._utils.types import Array

# Under a density, the longest chain of the points that are left is nearly as long as the first.
LEAST_LEAD = 3
LEAST_POINTS = 20  # a short chain can have that lead by chance


def shared_curve(points: Array) -> Array:
    """Mark the points on the longest rising chain, if no other chain is nearly as long."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    is_on = _longest_chain(distinct)
    next_longest = _longest_chain(distinct[~is_on]).sum()
    return is_on[which.ravel()] & (is_on.sum() >= max(LEAST_POINTS, LEAST_LEAD * next_longest))


def _longest_chain(points: Array) -> Array:
    """Mark the largest set of points that rise strictly in both columns, by patience sorting."""
    x, y = points.T
    order = np.lexsort((-y, x))  # so that a chain takes only one of the points with the same x
    lowest_ends: list[float] = []  # of the chains of each length so far
    lengths = []  # of the longest chain that ends at each point
    for height in y[order].tolist():
        shorter = bisect_left(lowest_ends, height)
        lowest_ends[shorter : shorter + 1] = [height]
        lengths.append(shorter + 1)

    is_on = np.zeros(len(points), dtype=bool)
    wanted = len(lowest_ends)
    for point, length in zip(order[::-1].tolist(), reversed(lengths), strict=True):
        if length == wanted:
            is_on[point] = True
            wanted -= 1
    return is_on
