"""Screen samples of two columns. The pilot is the member of any family that is nearest by MMD.

Two things can make a pilot condemn honest rows in numbers: the Gaussian rounds that come before
those of a flexible family, and a block of ties that both columns share. Each gets a second look.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.findings import Finding, certain, rows_of
from mmdcop.data.ranks import Samples, strongest_resolved_tau
from mmdcop.data.shared_block import is_floor_or_cap, shared_block
from mmdcop.mmd.placed_samples import PlacedSamples
from mmdcop.screening import crowds, rarity
from mmdcop.screening.nearest import PILOT_KERNEL, nearest_members, precise_member
from mmdcop.screening.rare_rows import are_plausible, base_cut, most_by_chance
from mmdcop.screening.rounds import screen, stages_of
from mmdcop.screening.verdicts import EXCESS, RARE, Verdicts

SUSPECT_SHARE = 0.003  # of the rows; three times what a clean sample loses on average
# n·MMD² from a sample to its pilot, over √(1 − |τ|). Clean samples of the family stay below it.
MOST_MISFIT = 0.8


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
    pilot = _Pilot(samples, weights, families)
    is_kept = pilot.kept_rows()
    if samples.is_tied:
        free = replace(samples, weights=weights)
        for row in np.flatnonzero((is_kept != (weights > 0)).any(axis=1)):
            is_kept[row] |= _kept_beside_a_block(free[row : row + 1], families)
    kept = samples.reweighted(weights * is_kept)
    return Screened(kept, pilot.coordinates, pilot.rarity, pilot.is_excess, findings)


def _kept_beside_a_block(sample: Samples, families: Sequence[Family]) -> Array:
    """Mark the rows of one sample that pass once its shared block, if it has one, is left out.

    The block can draw the pilot far beyond the dependence of the other rows, which then all fail.
    """
    is_in = shared_block(sample)
    if not is_in.any():
        return is_in
    others = sample.weights * ~is_in
    if not others.any() or sample.reweighted(others).has_constant_column()[0]:
        return sample.weights[0] > 0  # the other rows have no dependence to go against
    passes = _Pilot(sample, others, families).kept_rows()[0]
    return passes | (is_in & is_floor_or_cap(sample, is_in))


class _Pilot:
    """A pilot holds what the latest round found in each sample."""

    def __init__(self, samples: Samples, weights: Array, families: Sequence[Family]) -> None:
        self.samples = samples
        self.weights = weights
        # Under independence, no row is less plausible than another.
        self.families = [family for family in families if family.parameter_count]
        parameter_count = max(family.parameter_count for family in families)
        self.coordinates = np.full((len(samples), parameter_count), np.nan)
        self.rarity = np.ones(weights.shape)
        self.is_excess = np.zeros(weights.shape, dtype=bool)

    def kept_rows(self) -> Array:
        stages = stages_of(self.judge, self.families) if self.families else []
        is_kept = screen(stages, self.weights > 0)
        lost = np.sum(self.weights * ~is_kept, axis=1)
        for row in np.flatnonzero(lost > max(1, SUSPECT_SHARE * self.samples.n)).tolist():
            if flexible := self._may_explain(lost[row], self.coordinates[row, 0]):
                is_kept[row] |= self._kept_as_a_whole(row, flexible)
        return is_kept

    def _may_explain(self, lost: float, tau: float) -> list[Family]:
        """List the flexible families whose tails may be the rows that a sample has lost.

        Student's family also describes scattered outliers. So it may save a few rows only, and
        only if it is the family to be fitted.
        """
        n = self.samples.n
        is_safe = len(self.families) == 1 and lost <= 2 * most_by_chance(n * base_cut(n))
        return [
            family
            for family in self.families
            if family.screens_after_gaussian and family.sign * tau >= 0
            if family.needs_clear_lead or is_safe
        ]

    def judge(self, families: Sequence[Family], moving: Array, is_kept: Array) -> Array:
        samples = self.samples[moving]
        kept = samples.reweighted(self.weights[moving] * is_kept)
        fits = nearest_members(kept, families)
        nearest = np.argmin([distance for _, distance in fits], axis=0)
        self.rarity[moving] = 1
        for index, (family, (found, distance)) in enumerate(zip(families, fits, strict=True)):
            if len(own := np.flatnonzero((nearest == index) & np.isfinite(distance))):
                self._record(moving[own], kept[own], family, found[own])
        return self._passing(moving)

    def _passing(self, which: Array) -> Array:
        return are_plausible(self.rarity[which], self.weights[which]) & ~self.is_excess[which]

    def _record(self, which: Array, kept: Samples, family: Family, found: Array) -> None:
        resolved = within_reach_of_ranks(found, kept.n)
        self.coordinates[which, : found.shape[1]] = found
        self.rarity[which] = rarity.of_rows(kept, family, resolved)
        if kept.is_tied:
            self.is_excess[which] = crowds.excess(kept, self.weights[which], family, resolved)

    def _kept_as_a_whole(self, row: int, flexible: Sequence[Family]) -> Array:
        """Mark the rows that a flexible family keeps, if it describes the whole of one sample.

        Its honest tails may have gone in the Gaussian rounds, and a fit to the rest has no tails.
        """
        sample, weights = self.samples[row : row + 1], self.weights[row : row + 1]
        n = sample.n
        none = np.zeros(n, dtype=bool)
        placed = PlacedSamples(sample.reweighted(weights))
        family, at = precise_member(placed, flexible)
        misfit = n * placed.squared_mmd(family, PILOT_KERNEL, at)[0]
        if not misfit < MOST_MISFIT * np.sqrt(1 - abs(at[0, 0])):
            return none
        whole, only = _Pilot(sample, weights, [family]), np.arange(1)
        whole._record(only, placed.samples, family, at)
        passes = whole._passing(only)[0] & (weights[0] > 0)
        if weights[0] @ ~passes > most_by_chance(n * base_cut(n)):
            return none
        self.coordinates[row] = at[0]
        self.rarity[row] = whole.rarity[0]
        self.is_excess[row] = whole.is_excess[0]
        return passes


def within_reach_of_ranks(pilots: Array, n: int) -> Array:
    """Near perfect dependence, ranks are rougher than the model, and honest rows would fail."""
    limit = strongest_resolved_tau(n)
    return np.column_stack([np.clip(pilots[:, 0], -limit, limit), pilots[:, 1:]])
