"""Judge the rows of two columns by a pilot: the member of any family that is nearest by MMD."""

from collections.abc import Sequence

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples, strongest_resolved_tau
from mmdcop.screening import crowds, rarity
from mmdcop.screening.nearest import nearest_members
from mmdcop.screening.rare_rows import are_plausible
from mmdcop.screening.rounds import screen, stages_of


class PairPilot:
    """A pilot holds what the latest round found in each sample, and in each of its points."""

    def __init__(self, samples: Samples, weights: Array, families: Sequence[Family]) -> None:
        self.samples = samples
        self.weights = weights
        # Under independence, no row is less plausible than another.
        self.families = [family for family in families if family.parameter_count]
        self.nearest_family = np.full(len(samples), None)
        parameter_count = max(family.parameter_count for family in families)
        self.coordinates = np.full((len(samples), parameter_count), np.nan)
        self.rarity = np.ones(weights.shape)
        self.is_excess = np.zeros(weights.shape, dtype=bool)
        self.is_kept = weights > 0

    def run(self) -> None:
        """Refit the pilot to the rows that it keeps, until its verdicts are stable."""
        if self.families:
            self.is_kept = screen(stages_of(self._refit_and_judge, self.families), self.is_kept)

    def lost(self) -> Array:
        """Count the rows that each sample has lost."""
        return np.sum(self.weights * ~self.is_kept, axis=1)

    def judge_by(self, family: Family, found: Array, which: Array, ranked: Samples) -> Array:
        """Mark the points of some samples that pass under these members of a family."""
        resolved = within_reach_of_ranks(found, ranked.n)
        self.nearest_family[which] = family
        self.coordinates[which, : found.shape[1]] = found
        self.rarity[which] = rarity.of_rows(ranked, family, resolved)
        if ranked.is_tied:
            self.is_excess[which] = crowds.excess(ranked, self.weights[which], family, resolved)
        return are_plausible(self.rarity[which], self.weights[which]) & ~self.is_excess[which]

    def _refit_and_judge(self, families: Sequence[Family], moving: Array, is_kept: Array) -> Array:
        kept = self.samples[moving].reweighted(self.weights[moving] * is_kept)
        fits = nearest_members(kept, families)
        nearest = np.argmin([distance for _, distance in fits], axis=0)
        self.rarity[moving] = 1
        passes = ~self.is_excess[moving]  # where no member could be fitted
        for index, (family, (found, distance)) in enumerate(zip(families, fits, strict=True)):
            if len(own := np.flatnonzero((nearest == index) & np.isfinite(distance))):
                passes[own] = self.judge_by(family, found[own], moving[own], kept[own])
        return passes


def within_reach_of_ranks(pilots: Array, n: int) -> Array:
    """Cap τ, since ranks are rougher than a nearly perfect model, and honest rows would fail."""
    limit = strongest_resolved_tau(n)
    return np.column_stack([np.clip(pilots[:, 0], -limit, limit), pilots[:, 1:]])
