"""Screen samples of two columns. The pilot is the member of any family that is nearest by MMD."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.findings import Finding, certain, rows_of
from mmdcop.data.ranks import Samples, strongest_resolved_tau
from mmdcop.likelihood.choice import WEAK_TAU
from mmdcop.mmd import solvers
from mmdcop.mmd.kernels import make_kernel
from mmdcop.mmd.placed_samples import PlacedSamples
from mmdcop.screening import crowds, rarity
from mmdcop.screening.rare_rows import are_plausible
from mmdcop.screening.rounds import screen, stages_of
from mmdcop.screening.verdicts import EXCESS, RARE, Verdicts

# The paper's probit kernel, which sees the corners well.
PILOT_KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "probit", 0.8)
PILOT_TERMS = (12, 3)  # of the series for tied data, where every sample needs its own table
LEAD_IN_MMD = 0.03  # in n·L, over ln n; a needless parameter gains at most about half of it


@dataclass(frozen=True)
class Screened:
    """The result of screening has a sample in each row, with its points in the order of `kept`."""

    kept: Samples  # ranked among the kept rows; the others have no weight
    pilot: Array  # its search coordinates, if there was one family
    rarity: Array
    is_excess: Array
    findings: Sequence[Sequence[Finding]]

    def verdicts(self) -> Verdicts:
        """Give the verdicts on the first sample, in the order of the data."""
        back = self.kept.places()
        found = Verdicts.of(self.kept.weights[0, back] > 0, self.rarity[0, back], self.findings[0])
        found.reasons[self.is_excess[0, back] & (found.reasons == RARE)] = EXCESS
        return found


def screen_pairs(
    samples: Samples, families: Sequence[Family], findings: Sequence[Sequence[Finding]]
) -> Screened:
    """`findings` holds those of each sample's inspection."""
    weights = samples.weights
    if any(findings):
        each_sample = zip(findings, samples.order, strict=True)
        is_aside = [rows_of(certain(found), samples.n)[order] for found, order in each_sample]
        weights = weights * ~np.array(is_aside)
    pilot = _Pilot(samples, weights, max(family.parameter_count for family in families))
    # Under independence, no row is less plausible than another.
    fitted = [family for family in families if family.parameter_count]
    is_kept = screen(stages_of(pilot.judge, fitted) if fitted else [], weights > 0)
    kept = samples.reweighted(weights * is_kept)
    return Screened(kept, pilot.coordinates, pilot.rarity, pilot.is_excess, findings)


class _Pilot:
    """A pilot holds what the latest round found in each sample."""

    def __init__(self, samples: Samples, weights: Array, parameter_count: int) -> None:
        self.samples = samples
        self.weights = weights
        self.coordinates = np.full((len(samples), parameter_count), np.nan)
        self.rarity = np.ones(weights.shape)
        self.is_excess = np.zeros(weights.shape, dtype=bool)

    def judge(self, families: Sequence[Family], moving: Array, is_kept: Array) -> Array:
        samples = self.samples[moving]
        kept = samples.reweighted(self.weights[moving] * is_kept)
        fits = nearest_members(kept, families)
        nearest = np.argmin([distance for _, distance in fits], axis=0)
        self.rarity[moving] = 1
        for index, (family, (found, distance)) in enumerate(zip(families, fits, strict=True)):
            if len(own := np.flatnonzero((nearest == index) & np.isfinite(distance))):
                self._record(moving[own], kept[own], family, found[own])
        is_rare = ~are_plausible(self.rarity[moving], self.weights[moving])
        return ~(is_rare | self.is_excess[moving])

    def _record(self, which: Array, kept: Samples, family: Family, found: Array) -> None:
        resolved = within_reach_of_ranks(found, kept.n)
        self.coordinates[which, : found.shape[1]] = found
        self.rarity[which] = rarity.of_rows(kept, family, resolved)
        if kept.is_tied:
            self.is_excess[which] = crowds.excess(kept, self.weights[which], family, resolved)


def nearest_members(samples: Samples, families: Sequence[Family]) -> list[tuple[Array, Array]]:
    """Give the coordinates of each family's member nearest to each sample, and L there.

    A family that needs a clear lead has that added to L. Where the others find weak dependence, or
    the other sign, it is not tried, and its L is infinite.
    """
    placed = PlacedSamples(samples)
    count = len(samples)

    def nearest(family: Family) -> tuple[Array, Array]:
        curves = placed.curves(family, PILOT_KERNEL, PILOT_TERMS)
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
