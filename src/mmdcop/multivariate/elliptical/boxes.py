"""Rows whose scores are known only within a box: each cell is a point, an interval or missing."""

import numpy as np
from scipy.special import gammainccinv, gammaincinv, log_ndtr, logsumexp

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical.copula import log_density
from mmdcop.multivariate.elliptical.scores import RankedTable, on_scale
from mmdcop.multivariate.elliptical.shifts import Shifts

DESCENTS = 5  # passes over the columns; each brings a row nearer to its most plausible point
NEGLIGIBLE = 1e-5  # of the law of a row's weight, at either end
BLOCK_VALUES = 2**19  # of the rows' d × d matrices at a time, which bounds the memory


def judged_scores(table: RankedTable, is_kept: Array, correlation: Array, shifts: Shifts) -> Array:
    """Give the scores to judge rows by.

    A row with coarse ties has the most plausible point of its box.
    """
    scores = shifts.applied(table.scores(is_kept))
    if not table.is_coarse.any():
        return scores
    low, high = map(shifts.applied, table.bounds(is_kept, table.is_coarse))
    x = np.asfortranarray(scores)
    precision = np.linalg.inv(correlation)
    for k in [*table.column_order] * DESCENTS:
        x[:, k] = np.clip(x[:, k] - x @ precision[k] / precision[k, k], low[:, k], high[:, k])
    return x


def log_mean_densities(low: Array, high: Array, correlation: Array, df: float | None) -> Array:
    """Give the log of the copula's mean density over each box of normal scores."""
    is_point = low == high
    d = len(correlation)
    widths = np.where(is_point, 0, _log_between(*_as_intervals(low, high)))
    low, high = on_scale(low, df), on_scale(high, df)
    of_margins = np.where(is_point, log_density(low**2, 1, df), widths).sum(axis=1)

    # Given its weight w, a row of Student's is normal with the covariance R/w.
    weights, log_chances = _weights(df, d)
    joint = np.empty((len(weights), len(low)))
    for rows in row_blocks(len(low), d * d, BLOCK_VALUES):
        for index, root in enumerate(np.sqrt(weights)):
            joint[index, rows] = _log_normal_mass(root * low[rows], root * high[rows], correlation)
    joint += np.outer(np.log(weights) / 2, is_point.sum(axis=1))
    return logsumexp(joint + log_chances[:, None], axis=0) - of_margins


def _weights(df: float | None, d: int) -> tuple[Array, Array]:
    """Give a trapezoid rule in ln w, with steps as fine as a row of d cells can tell."""
    if df is None:
        return np.ones(1), np.zeros(1)
    least = gammaincinv(df / 2, NEGLIGIBLE) * 2 / df
    most = gammainccinv(df / 2, NEGLIGIBLE) * 2 / df
    logs = np.arange(np.log(least), np.log(most), np.sqrt(2 / (df + d)))
    log_chances = df / 2 * (logs - np.exp(logs))
    return np.exp(logs), log_chances - logsumexp(log_chances)


def _log_normal_mass(low: Array, high: Array, correlation: Array) -> Array:
    """Give the log of the normal mass of each box, by Mendell and Elston's approximation.

    The cells are taken in turn. Given that one lies in its interval, the later ones are treated as
    normal, with their exact mean and covariance. The masses of all boxes still add up to 1.
    """
    n, d = low.shape
    means = np.zeros((n, d))
    total = np.zeros(n)
    taken = np.zeros((n, d, d))  # each cell takes an outer product from the covariance
    for k in range(d):
        covariances = correlation[k, k:] - (taken[:, None, :k, k] @ taken[:, :k, k:])[:, 0]
        spread = np.sqrt(np.maximum(covariances[:, 0], NEAR_ZERO))
        a, b = (low[:, k] - means[:, k]) / spread, (high[:, k] - means[:, k]) / spread
        log_mass, mean, variance = _truncated_moments(a, b)
        total += log_mass - np.log(spread) * (a == b)
        slopes = covariances / spread[:, None]
        means[:, k:] += slopes * mean[:, None]
        taken[:, k, k:] = slopes * np.sqrt(1 - variance)[:, None]
    return total


def _truncated_moments(low: Array, high: Array) -> tuple[Array, Array, Array]:
    """Give the log mass, the mean and the variance of the standard normal law in each interval."""
    is_point = low == high
    a, b = _as_intervals(low, high)
    log_mass = _log_between(a, b)
    at_a, at_b = (np.exp(log_density(end**2, 1, None) - log_mass) for end in (a, b))
    mean = at_a - at_b
    second = 1 + np.nan_to_num(a) * at_a - np.nan_to_num(b) * at_b
    return (
        np.where(is_point, log_density(low**2, 1, None), log_mass),
        np.where(is_point, low, mean),
        np.where(is_point, 0, np.clip(second - mean**2, 0, 1)),
    )


def _as_intervals(low: Array, high: Array) -> tuple[Array, Array]:
    """Put the whole line in place of each point, so that no formula fails on it."""
    return np.where(low == high, -np.inf, low), np.where(low == high, np.inf, high)


def _log_between(low: Array, high: Array) -> Array:
    """Give the log of the normal mass of intervals.

    The cdf is precise only below 0, so a high interval is mirrored.
    """
    is_high = -low < high
    below = log_ndtr(np.where(is_high, -high, low))
    up_to = log_ndtr(np.where(is_high, -low, high))
    return up_to + np.log(-np.expm1(below - up_to))
