"""How each row moves the mean score: by its own score, and by moving the ranks of the others.

This is the influence function of Genest, Ghoudi and Rivest (1995), with a tied value as its
interval of ranks. Rows come as the boxes of `likelihood.boxes`.
"""

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.likelihood.boxes import log_density_of_each

STEP = 1e-3  # of finite differences, as a share of the room that there is
AT_AN_END = 1e-9  # an end of an interval that is so near to 0 or 1 never moves


def score_influence(boxes: Array, family: Family, at: Array) -> tuple[Array, Array]:
    """Give each box's influence on the mean score, and that score's slope in each coordinate."""
    shares = boxes[:, -1] / boxes[:, -1].sum()
    steps = np.diag([STEP * (1 - abs(at[0])), STEP][: len(at)])
    low, high = np.transpose(family.bounds)
    at = np.clip(at, low + 2 * steps.sum(axis=0), high - 2 * steps.sum(axis=0))

    def scores(of: Array, point: Array) -> Array:
        above, below = (
            [log_density_of_each(family, of, family.params_at(*each)) for each in moved]
            for moved in (point + steps, point - steps)
        )
        return np.subtract(above, below).T / (2 * steps.sum(axis=0))

    own = scores(boxes, at)
    slopes = [shares @ (scores(boxes, at + step) - own) / step.sum() for step in steps]

    influence = own.copy()
    for side in ([0, 1], [2, 3]):
        widths = np.diff(boxes[:, side]).ravel()
        middles = boxes[:, side].mean(axis=1)
        for end in side:
            room = np.minimum(boxes[:, end], 1 - boxes[:, end])
            shift = STEP * np.where(widths > 0, np.minimum(room, widths), room)
            moved = boxes.copy()
            moved[:, end] += shift
            moved[np.ix_(widths == 0, side)] = moved[widths == 0][:, [end]]
            # An untied value moves with both of its ends, and so counts half each time.
            weights = shares * np.where(widths > 0, 1, 0.5) * (room > AT_AN_END) / shift
            pulls = (scores(moved, at) - own) * weights[:, None]
            influence += _sum_above(pulls, boxes[:, end], middles)
    return influence - shares @ influence, np.transpose(slopes)


def _sum_above(pulls: Array, ends: Array, places: Array) -> Array:
    """Sum the pulls of the ends that are not below each place, since a row there raises those."""
    order = np.argsort(ends)
    below = np.vstack([0 * pulls[:1], np.cumsum(pulls[order], axis=0)])
    return below[-1] - below[np.searchsorted(ends[order], places)]
