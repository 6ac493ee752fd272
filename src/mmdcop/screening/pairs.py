"""Screen samples of two columns. The pilot is the member of any family that is nearest by MMD."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.ranks import Samples, strongest_resolved_tau
from mmdcop.likelihood.choice import WEAK_TAU
from mmdcop.mmd import solvers
from mmdcop.mmd.criteria import Criteria
from mmdcop.mmd.kernels import make_kernel
from mmdcop.screening import rarity
from mmdcop.screening.clusters import Cluster, are_in
from mmdcop.screening.rounds import screen
from mmdcop.screening.verdicts import EXCESS, RARE, Verdicts

PILOT_KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "probit", 0.8)
PILOT_TERMS = (12, 3)  # of the series for tied data, where every sample needs its own table
LEAD_IN_MMD = 0.03  # in n·L, over ln n; a needless parameter gains at most about half of it


@dataclass(frozen=True)
class Screened:
    """Each array has a sample in each row, with its points in the order of `kept`."""

    kept: Samples  # ranked among the kept rows; the others have no weight
    pilot: Array  # its search coordinates, if there was one family
    rarity: Array
    is_excess: Array
    clusters: Sequence[Sequence[Cluster]]

    def verdicts(self) -> Verdicts:
        """Of the first sample, in the order of the data."""
        back = np.argsort(self.kept.order[0])
        found = Verdicts.of(self.kept.weights[0, back] > 0, self.rarity[0, back], self.clusters[0])
        found.reasons[self.is_excess[0, back] & (found.reasons == RARE)] = EXCESS
        return found


def screen_pairs(
    samples: Samples, families: Sequence[Family], clusters: Sequence[Sequence[Cluster]]
) -> Screened:
    """`clusters` holds those of each sample, which are set aside from the start."""
    pilot = np.full((len(samples), max(family.parameter_count for family in families)), np.nan)
    given, is_excess = samples.weights, np.zeros(samples.u.shape, dtype=bool)
    if any(clusters):
        given = given * ~np.array([*map(are_in, clusters, samples.order)])

    def judge(pilots: Sequence[Family], rows: Array, weights: Array) -> Array:
        kept = (samples if len(rows) == len(samples) else samples[rows]).reweighted(weights)
        fits = nearest_members(kept, pilots)
        nearest = np.argmin([distance for _, distance in fits], axis=0)
        rarities = np.ones(kept.u.shape)
        for index, (family, (found, distance)) in enumerate(zip(pilots, fits, strict=True)):
            if len(own := np.flatnonzero((nearest == index) & np.isfinite(distance))):
                resolved, these = within_reach_of_ranks(found[own], samples.n), rows[own]
                rarities[own] = rarity.of_rows(kept[own], family, resolved)
                pilot[these, : found.shape[1]] = found[own]
                if samples.is_tied:
                    is_excess[these] = rarity.excess(kept[own], given[these], family, resolved)
        return np.where(is_excess[rows], np.minimum(rarities, rarity.CHANCES[0]), rarities)

    if fitted := [family for family in families if family.parameter_count]:
        is_kept, rarities = screen(judge, fitted, given)
    else:  # under independence, no row is less plausible than another
        is_kept, rarities = given > 0, np.ones(given.shape)
    return Screened(samples.reweighted(given * is_kept), pilot, rarities, is_excess, clusters)


def nearest_members(samples: Samples, families: Sequence[Family]) -> list[tuple[Array, Array]]:
    """For each family: the search coordinates of its nearest member, and L there, by sample.

    A family that needs a clear lead has that added to L. Where the others find weak dependence, or
    the other sign, it is not tried, and its L is infinite.
    """
    criteria, count = Criteria(samples), len(samples)

    def nearest(family: Family) -> tuple[Array, Array]:
        curves = criteria.curves(family, PILOT_KERNEL, PILOT_TERMS)
        found = solvers.exact(curves)
        least = curves(np.arange(count), list(found.T[..., None])).ravel()
        return found, np.nan_to_num(least, nan=np.inf)

    usual = [family for family in families if not family.needs_clear_lead] or families
    fits = {family: nearest(family) for family in usual}
    best = np.argmin([least for _, least in fits.values()], axis=0)
    taus = np.array([found[:, 0] for found, _ in fits.values()])[best, np.arange(count)]
    for family in set(families) - set(usual):
        is_tried = family.sign * taus > WEAK_TAU
        found, least = nearest(family) if is_tried.any() else (np.zeros((count, 2)), 0)
        lead = LEAD_IN_MMD * np.log(samples.n) / samples.n
        fits[family] = found, np.where(is_tried, least + lead, np.inf)
    return [fits[family] for family in families]


def within_reach_of_ranks(pilots: Array, n: int) -> Array:
    """Near perfect dependence, ranks are rougher than the model, and honest rows would fail."""
    limit = strongest_resolved_tau(n)
    return np.column_stack([np.clip(pilots[:, 0], -limit, limit), pilots[:, 1:]])
