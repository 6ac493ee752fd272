"""Whether the extreme values of a column are cut off from the rest, or run on smoothly.

Sort the distinct values from the extreme end. The k-th *spacing* is k times the step from the k-th
value to the next. In a smooth tail, neighbouring spacings are about independent exponentials with
one mean (Rényi's representation), so a ratio of their means follows an F law.
"""

import numpy as np
from scipy.special import fdtrc

from mmdcop._utils.types import Array

NEIGHBOURS = 10  # spacings; over more, the mean of a heavy tail's spacings is far from constant
BY_CHANCE = 1e-4  # a column has a few places to test, and honest ones should almost never fail
# Of the steps between independent draws, about a sixth lie within a quarter of the median step.
EVEN_SHARE = 0.6
EVEN_TOLERANCE = 0.25


def spacings(inwards: Array) -> Array:
    """Compute the spacings of distinct values that are in order from the extreme end."""
    return np.abs(np.diff(inwards)) * np.arange(1, len(inwards))


def chances_of_gaps(spacings: Array, places: Array) -> Array:
    """Give, at each place, the chance of a spacing so far above the mean of the next ones.

    Deep in a tail the mean changes slowly, so more of them are taken: half as many as came before.
    """
    counts = np.minimum(np.maximum(places // 2, NEIGHBOURS), len(spacings) - 1 - places)
    from_here_on = np.append(np.cumsum(spacings[::-1])[::-1], 0)
    means = (from_here_on[places + 1] - from_here_on[places + 1 + counts]) / counts
    ratios = spacings[places] / np.maximum(means, np.finfo(float).eps * spacings[places])
    return (1 + ratios / counts) ** -counts  # the tail of F(2, 2·counts)


def chance_of_gap(ratio: float) -> float:
    """Give the chance of a spacing that is so many times the mean of its neighbours."""
    return float(fdtrc(2, 2 * NEIGHBOURS, ratio))


def chance_of_break(spacings: Array, count: int) -> float:
    """Give the chance of so wide a gap after the first `count` values, or of so dense a spike."""
    outer = spacings[max(count - 1 - NEIGHBOURS, 0) : count - 1]
    inner = spacings[count : count + NEIGHBOURS]
    if count < 1 or len(inner) < NEIGHBOURS:
        return 1.0
    of_gap = chance_of_gap(spacings[count - 1] / inner.mean())
    if not len(outer):
        return of_gap
    of_spike = fdtrc(2 * NEIGHBOURS, 2 * len(outer), inner.mean() / outer.mean())
    return float(min(of_gap, of_spike))


def are_ranks(column: Array) -> bool:
    """Say whether the values are evenly spaced and seldom repeated, and can show no break."""
    steps = np.diff(np.unique(column))
    if 2 * len(steps) < len(column):
        return False
    is_even = np.abs(steps / np.median(steps) - 1) < EVEN_TOLERANCE
    return bool(is_even.mean() > EVEN_SHARE)
