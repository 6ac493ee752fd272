"""Set aside the rows that a robust pilot finds implausible. This is not in the paper.

Each round fits MMD to the kept rows, judges every row by that fit, and ranks again among the rows
that pass. The others are placed on the same scale, so they can come back.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmdcop.copulas import FAMILIES, Family
from mmdcop.estimation import rarity
from mmdcop.kernels import make_kernel
from mmdcop.mmd import solvers
from mmdcop.mmd.cells import Cells, curves_of_cells
from mmdcop.mmd.placement import Placement
from mmdcop.mmd.table import tabulate
from mmdcop.progress import counted
from mmdcop.ranks import Samples, strongest_resolved_tau
from mmdcop.types import Array

PILOT_KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "probit", 0.8)
PILOT_TERMS = (12, 3)  # of the series for tied data, where every sample needs its own table
# Student's tails would take outliers in, so it waits. Then it lets honest extremes come back.
ROUNDS_WITHOUT_STUDENT, ROUNDS_WITH_STUDENT = 4, 2
LARGEST_BASE_CUT = 0.001
WIDER_CUTS = 0.01 / np.sqrt(10) ** np.arange(12)


@dataclass(frozen=True)
class Screened:
    kept: Samples  # ranked among the kept rows; the others have no weight
    pilot: Array  # its search coordinates by sample, if there was one family


def screen(samples: Samples, families: Sequence[Family], tied: bool) -> Screened:
    """The pilot of a round is the nearest member of any of the families."""
    light_tailed = without_student(families)
    first = _rounds(samples, samples, light_tailed, tied, ROUNDS_WITHOUT_STUDENT)
    if light_tailed == tuple(families):
        return first
    return _rounds(samples, first.kept, families, tied, ROUNDS_WITH_STUDENT)


def without_student(families: Sequence[Family]) -> tuple[Family, ...]:
    """The Gaussian family stands in for it."""
    return tuple(dict.fromkeys(FAMILIES["gaussian"] if len(f.bounds) > 1 else f for f in families))


def _rounds(
    samples: Samples, kept: Samples, families: Sequence[Family], tied: bool, most: int
) -> Screened:
    is_kept = kept.weights > 0
    pilot = np.full((len(samples), max(len(family.bounds) for family in families)), np.nan)
    rows, moving = np.arange(len(samples)), kept  # those whose kept rows still change
    for _ in counted(range(most), "Outliers"):
        fits = [nearest_member(moving, family, tied) for family in families]
        nearest = np.argmin([distance for _, distance in fits], axis=0)
        rarities = np.ones(moving.u.shape)
        for index, (family, (found, distance)) in enumerate(zip(families, fits, strict=True)):
            if len(own := np.flatnonzero((nearest == index) & np.isfinite(distance))):
                judge = rarity.of_tied_points if tied else rarity.of_points
                rarities[own] = judge(
                    moving[own], family, _within_reach_of_ranks(found[own], samples.n)
                )
                pilot[rows[own], : found.shape[1]] = found[own]

        passes = are_plausible(rarities, samples.weights[rows])
        changed = ((passes != is_kept[rows]) & (samples.weights[rows] > 0)).any(axis=1)
        is_kept[rows], rows = passes, rows[changed]
        if not len(rows):
            break
        moving = samples[rows].reweighted(samples.weights[rows] * is_kept[rows])
    return Screened(samples.reweighted(samples.weights * is_kept), pilot)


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


def _within_reach_of_ranks(pilots: Array, n: int) -> Array:
    """Near perfect dependence, ranks are rougher than the model, and honest rows would fail."""
    limit = strongest_resolved_tau(n)
    return np.column_stack([np.clip(pilots[:, 0], -limit, limit), pilots[:, 1:]])


def nearest_member(samples: Samples, family: Family, tied: bool) -> tuple[Array, Array]:
    """Its search coordinates, and L there."""
    curves = (
        curves_of_cells(Cells.of_each(samples), family, PILOT_KERNEL, PILOT_TERMS)
        if tied
        else tabulate(family, PILOT_KERNEL).curves(Placement(samples))
    )
    found = solvers.exact(curves)
    least = curves(np.arange(len(samples)), list(found.T[..., None])).ravel()
    return found, np.nan_to_num(least, nan=np.inf)
