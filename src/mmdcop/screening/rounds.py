"""The loop that sets rows aside, for any model.

Each round fits a robust pilot to the kept rows, and judges every row by that fit. The rows that
fail are placed on the scale of the others' ranks, so they can come back in a later round.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from mmdcop._utils.progress import counted
from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family

# (candidate pilots, some samples, their weights with 0 for a row set aside) → every row's rarity.
Judge: TypeAlias = Callable[[Sequence[Family], Array, Array], Array]

# Flexible families wait for the first rounds to end. Then they let honest extremes come back.
FIRST_ROUNDS, LAST_ROUNDS = 4, 2
LARGEST_BASE_CUT = 0.001
WIDER_CUTS = 0.01 / np.sqrt(10) ** np.arange(12)


def screen(judge: Judge, families: Sequence[Family], weights: Array) -> tuple[Array, Array]:
    """By sample and row: whether the row is kept, and its rarity in the last round."""
    first = [FAMILIES["gaussian"] if f.screens_after_gaussian else f for f in families]
    stages = [(list(dict.fromkeys(first)), FIRST_ROUNDS)]
    if first != list(families):
        stages.append((list(families), LAST_ROUNDS))
    is_kept, last = weights > 0, np.ones(weights.shape)
    for pilots, rounds in stages:
        moving = np.arange(len(weights))  # the samples whose kept rows still change
        for _ in counted(range(rounds), "Outliers"):
            last[moving] = rarities = judge(pilots, moving, weights[moving] * is_kept[moving])
            passes = are_plausible(rarities, weights[moving]) & (weights[moving] > 0)
            changed = (passes != is_kept[moving]).any(axis=1)
            is_kept[moving], moving = passes, moving[changed]
            if not len(moving):
                break
    return is_kept, last


def base_cut(n: int) -> float:
    """The share of clean rows that is set aside. It shrinks with n, so that its bias vanishes."""
    return min(LARGEST_BASE_CUT, 1 / n)


def are_plausible(rarities: Array, weights: Array) -> Array:
    """By sample and row: whether its rarity is above the sample's cut.

    A cluster of outliers shifts the ranks, and so spreads itself over a region that is less rare.
    The cut therefore widens to any band of rarity that holds far more rows than chance allows.
    """
    n = rarities.shape[1]
    cuts = np.full(len(rarities), base_cut(n))
    sample, row = np.nonzero(rarities <= WIDER_CUTS[0])
    rare, weight = rarities[sample, row], weights[sample, row]
    for cut in WIDER_CUTS[base_cut(n) < WIDER_CUTS][::-1]:
        in_band = (rare <= cut) & (rare > cut / np.sqrt(10))
        counts = np.bincount(sample, weight * in_band, len(rarities))
        cuts[counts > 2 * n * cut + 3 * np.sqrt(n * cut) + 2] = cut
    passes = rarities > cuts[:, None]
    # If half the rows fail, the fault is the pilot's.
    return passes | (np.sum(weights * passes, axis=1, keepdims=True) <= n / 2)
