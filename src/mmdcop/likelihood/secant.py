"""For a family with one parameter, find the zero of the mean score by the secant method.

It reads the data about five times, where a scan and Newton's method read them twenty times.
"""

import numpy as np

from mmdcop._utils.blocks import one_row_if_alike, row_blocks
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.kendall import tau_from_spearman
from mmdcop.data.ranks import Samples

TOLERANCE = 1e-6  # a step this short leaves an error of about 1e-9
MOST_STEPS = 12  # over twice the usual number; a slower search is left to the scan
# The likelihood of a sample that the family suits has one mode, near the sample's own τ. Where the
# search ends further off than this, the sample may be a mixture, with a second and higher mode.
FARTHEST = 0.25


def applies_to(family: Family) -> bool:
    """Say whether the secant method is the quicker one for this family.

    A family with sufficient statistics reads the data only once, whatever the method.
    """
    return family.parameter_count == 1 and not family.has_sufficient_statistics


def zero_of_score(samples: Samples, family: Family, start: Array | None = None) -> Array:
    """Give the τ of each sample's maximum, or NaN where only a wider search can tell."""
    low, high = family.bounds[0]
    start = np.clip(tau_from_spearman(_spearman(samples)) if start is None else start, low, high)
    found = np.full(len(samples), np.nan)
    rows: Array = np.arange(len(samples))

    at: Array = start
    score, square = _moments_of_score(samples, rows, family, at)
    slope = -square  # as it is under the model, in expectation
    for _ in range(MOST_STEPS):
        is_concave = slope < 0
        step = -score / np.where(is_concave, slope, -1)
        goes_on = is_concave & (low < at + step) & (at + step < high)
        is_done = goes_on & (np.abs(step) < TOLERANCE)
        found[rows[is_done]] = (at + step)[is_done]

        rows, at, step, before = (x[goes_on & ~is_done] for x in (rows, at, step, score))
        if not len(rows):
            break
        at = at + step
        score, _ = _moments_of_score(samples, rows, family, at)
        slope = (score - before) / step
    return np.where(np.abs(found - start) <= FARTHEST, found, np.nan)


def _moments_of_score(
    samples: Samples, rows: Array, family: Family, tau: Array
) -> tuple[Array, Array]:
    """Give the mean of the score, and of its square, in each of these samples at its own τ."""
    first, second = np.zeros((2, len(rows)))
    for points in row_blocks(samples.n, 1):
        for block in row_blocks(len(rows), points.stop - points.start):
            u, v = samples.u[rows[block], points], samples.v[rows[block], points]
            scores = weighted = family.score(one_row_if_alike(u), v, tau[block, None])
            if samples.is_weighted:
                weighted = scores * samples.weights[rows[block], points]
            first[block] += weighted.sum(axis=1)
            second[block] += (weighted * scores).sum(axis=1)
    return first / samples.n, second / samples.n


def _spearman(samples: Samples) -> Array:
    gaps = np.empty(len(samples))
    for rows in row_blocks(len(samples), samples.n):
        gaps[rows] = (samples.weights[rows] * (samples.u[rows] - samples.v[rows]) ** 2).mean(axis=1)
    return 1 - 6 * gaps * (samples.n + 1) / (samples.n - 1)
