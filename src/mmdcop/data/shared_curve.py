"""Rows that lie exactly on one rising curve, as where a total often equals one of its parts.

Marshall and Olkin's copula has such a singular part. A family with a density can make it only by
nearly perfect dependence, which the other rows need not have.
"""

from bisect import bisect_left

import numpy as np

from mmdcop._utils.types import Array

# Under a density, the longest chain of the points that are left is nearly as long as the first.
LEAST_LEAD = 4
# A chain of fewer distinct points often has that lead, as the diagonal of a coarse scale does.
LEAST_POINTS = 40


def shared_curve(points: Array) -> Array:
    """Mark the points on the longest rising chain, if no other chain is nearly as long."""
    is_on = _longest_chain(points)
    _, repeats = np.unique(points[is_on, 0], return_counts=True)
    if len(repeats) < LEAST_POINTS:
        return np.zeros_like(is_on)
    length = repeats.sum() - repeats.max()  # one crowded point does not make a curve
    return is_on & (length >= LEAST_LEAD * _longest_chain(points[~is_on]).sum())


def _longest_chain(points: Array) -> Array:
    """Mark the most points of which any two are equal or rise in both columns."""
    x, y = points.T
    # Points that are tied in one column only are made to fall, and equal ones to rise.
    order = np.lexsort((-y, x))
    heights = np.argsort(np.lexsort((-x, y)))

    # Patience sorting finds the lengths, and a walk back through them finds the points.
    lowest_ends: list[int] = []  # of the chains of each length so far
    lengths = []  # of the longest chain that ends at each point
    for height in heights[order].tolist():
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
