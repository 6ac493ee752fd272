"""Detect rare rows: those whose p-value under the pilot is below a cut."""

import numpy as np

from mmdcop._utils.types import Array

BAND = np.sqrt(10)  # from one cut to the next, so that there are two in a decade
LARGEST_BASE_CUT = 0.001  # a clean sample of the paper's size then loses about one row
# The bands of rarity. Above 0.01, a band would hold too many honest rows to give up.
WIDER_CUTS = 0.01 / BAND ** np.arange(12)
GROSS_RARITY = 1e-6  # nothing excuses a rarer row, which could move CML far
SUSPECT_SHARE = 0.003  # of the rows; three times what a clean sample loses on average
PROMISED_SHARE = 0.005  # the most that clean data may lose on average


def base_cut(n: int) -> float:
    """Give the share of clean rows that is set aside.

    It shrinks with n, so that its bias vanishes.
    """
    return min(LARGEST_BASE_CUT, 1 / n)


def are_plausible(rarities: Array, weights: Array) -> Array:
    """Mark the rows whose rarity is above their sample's cut.

    A cluster of outliers shifts the ranks, and so spreads itself over a region that is less rare.
    The cut therefore widens to any band of rarity that holds far more rows than chance allows.
    """
    n = rarities.shape[1]
    cuts = np.full(len(rarities), base_cut(n))
    sample, row = np.nonzero(rarities <= WIDER_CUTS[0])
    rare = rarities[sample, row]
    weight = weights[sample, row]
    for cut in WIDER_CUTS[base_cut(n) < WIDER_CUTS][::-1]:
        in_band = (rare <= cut) & (rare > cut / BAND)
        counts = np.bincount(sample, weight * in_band, len(rarities))
        cuts[counts > most_by_chance(n * cut)] = cut
    passes = rarities > cuts[:, None]
    # If half the rows fail, the fault is the pilot's.
    return passes | (np.average(passes, axis=1, weights=weights, keepdims=True) <= 0.5)


def most_lost_without_suspicion(n: int) -> float:
    """Give the most rows that a pilot may set aside before it gets a second look."""
    return max(1, SUSPECT_SHARE * n)


def most_lost_by_chance(n: int) -> float:
    """Give the most rows that a clean sample loses under its own family."""
    return most_by_chance(n * base_cut(n))


def most_by_chance(expected: float) -> float:
    """Give twice the mean, as no family is exactly right, with a Poisson count's noise."""
    return 2 * expected + 3 * np.sqrt(expected) + 2
