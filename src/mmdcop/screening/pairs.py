"""Screen samples of two columns. The pilot is the member of any family that is nearest by MMD."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.ranks import Samples, strongest_resolved_tau
from mmdcop.mmd import solvers
from mmdcop.mmd.criteria import Criteria
from mmdcop.mmd.kernels import make_kernel
from mmdcop.screening import rarity
from mmdcop.screening.rounds import screen

PILOT_KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "probit", 0.8)
PILOT_TERMS = (12, 3)  # of the series for tied data, where every sample needs its own table


@dataclass(frozen=True)
class Screened:
    kept: Samples  # ranked among the kept rows; the others have no weight
    pilot: Array  # its search coordinates by sample, if there was one family


def screen_pairs(samples: Samples, families: Sequence[Family]) -> Screened:
    pilot = np.full((len(samples), max(family.parameter_count for family in families)), np.nan)

    def judge(pilots: Sequence[Family], rows: Array, weights: Array) -> Array:
        kept = (samples if len(rows) == len(samples) else samples[rows]).reweighted(weights)
        fits = nearest_members(kept, pilots)
        nearest = np.argmin([distance for _, distance in fits], axis=0)
        rarities = np.ones(kept.u.shape)
        for index, (family, (found, distance)) in enumerate(zip(pilots, fits, strict=True)):
            if len(own := np.flatnonzero((nearest == index) & np.isfinite(distance))):
                resolved = _within_reach_of_ranks(found[own], samples.n)
                rarities[own] = rarity.of_rows(kept[own], family, resolved)
                pilot[rows[own], : found.shape[1]] = found[own]
        return rarities

    is_kept = screen(judge, families, samples.weights)
    return Screened(samples.reweighted(samples.weights * is_kept), pilot)


def nearest_members(samples: Samples, families: Sequence[Family]) -> list[tuple[Array, Array]]:
    """For each family: the search coordinates of its nearest member, and L there, by sample."""
    criteria, fits = Criteria(samples), []
    for family in families:
        curves = criteria.curves(family, PILOT_KERNEL, PILOT_TERMS)
        found = solvers.exact(curves)
        least = curves(np.arange(len(samples)), list(found.T[..., None])).ravel()
        fits.append((found, np.nan_to_num(least, nan=np.inf)))
    return fits


def _within_reach_of_ranks(pilots: Array, n: int) -> Array:
    """Near perfect dependence, ranks are rougher than the model, and honest rows would fail."""
    limit = strongest_resolved_tau(n)
    return np.column_stack([np.clip(pilots[:, 0], -limit, limit), pilots[:, 1:]])
