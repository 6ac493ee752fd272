"""Take a second look at a sample that has lost many rows, since the fault may be its pilot's.

A look goes from a verdict to a new verdict, and can only bring rows back.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.ranks import Samples
from mmdcop.data.shared_block import is_floor_or_cap, shared_block
from mmdcop.data.shared_curve import shared_curve
from mmdcop.mmd.placed_samples import PlacedSamples
from mmdcop.screening.excuses import Excused, InTail, OffCurve, Unexplained
from mmdcop.screening.nearest import PILOT_KERNEL, precise_member
from mmdcop.screening.pair_pilot import PairPilot
from mmdcop.screening.rare_rows import (
    GROSS_RARITY,
    PROMISED_SHARE,
    most_lost_by_chance,
    most_lost_without_suspicion,
)

MOST_MISFIT = 0.8  # clean samples of a family stay below it
FAR_BETTER = 0.5  # a rival family's misfit, over the pilot's
# These have no mass against the dependence, so they cannot explain outliers away.
RIVALS = [f for f in FAMILIES.values() if f.has_density and not f.screens_after_gaussian]

Verdict = TypeVar("Verdict")
Excuse: TypeAlias = Callable[..., Excused]  # it takes the `rows` that came back


@dataclass(frozen=True)
class PairVerdict:
    """The verdict on each point of one sample of two columns, and the pilot that gave it."""

    sample: Samples
    weights: Array  # 0 for what a certain finding has set aside
    families: Sequence[Family]  # those that a pilot may be of
    family: Family
    coordinates: Array
    rarity: Array
    is_kept: Array
    doubts: tuple[Excused, ...] = ()

    @classmethod
    def of(cls, pilot: PairPilot, k: int) -> Self:
        found = pilot.nearest_family[k], pilot.coordinates[k], pilot.rarity[k], pilot.is_kept[k]
        return cls(pilot.samples[k : k + 1], pilot.weights[k], pilot.families, *found)

    @property
    def is_free(self) -> Array:
        return self.weights > 0

    @property
    def lost(self) -> float:
        return float(np.sum(self.weights * ~self.is_kept))

    @property
    def has_lost_too_many(self) -> bool:
        return self.lost > max(1, PROMISED_SHARE * self.sample.n)

    def among(self, is_chosen: Array) -> Samples:
        """Give the sample, ranked among these points."""
        return self.sample.reweighted((self.weights * is_chosen)[None])

    def bringing_back(self, passes: Array, excuse: Excuse | None) -> Self:
        """Keep the points that pass too. With an excuse, those that were lost are doubtful."""
        rows = np.sort(self.sample.order[0, passes & ~self.is_kept])
        doubts = (*self.doubts, excuse(rows=rows)) if excuse and len(rows) else self.doubts
        return replace(self, is_kept=self.is_kept | passes, doubts=doubts)


@dataclass(frozen=True)
class VineVerdict:
    """The verdict on each row of a table, by a vine."""

    is_free: Array  # False for what a certain finding has set aside
    families: Sequence[Family]
    judge: Callable[[Sequence[Family], Array], tuple[Array, Array]]  # by a vine of these rows
    rarity: Array
    is_kept: Array


class SharedRows(NamedTuple):
    """Points that share one value or one curve, as no copula with a density has them do."""

    is_in: Array
    is_honest: bool  # whether they stay, whatever the other rows say of them
    excuse: Excuse | None


def looked_again(verdict: Verdict, looks: Iterable[Callable[[Verdict], Verdict]]) -> Verdict:
    for look in looks:
        verdict = look(verdict)
    return verdict


def beside(find: Callable[[PairVerdict], SharedRows | None], verdict: PairVerdict) -> PairVerdict:
    """Bring back the rows that pass once some shared rows are left out.

    Those can draw the pilot far beyond the dependence of the other rows, which then fail.
    """
    if not (shared := find(verdict)):
        return verdict
    others = verdict.is_free & ~shared.is_in
    pilot = PairPilot(verdict.sample, (verdict.weights * others)[None], verdict.families)
    passes = verdict.is_free  # if the other rows have no dependence to go against
    if others.any() and not verdict.among(others).has_constant_column()[0]:
        pilot.run()
        passes = pilot.is_kept[0] | (shared.is_in & shared.is_honest)
    rarity = np.where(verdict.is_kept, verdict.rarity, np.maximum(verdict.rarity, pilot.rarity[0]))
    return replace(verdict, rarity=rarity).bringing_back(passes, shared.excuse)


def a_block(verdict: PairVerdict) -> SharedRows | None:
    if not verdict.sample.is_tied:
        return None
    sample = verdict.among(verdict.is_free)
    is_in = shared_block(sample)
    return SharedRows(is_in, is_floor_or_cap(sample, is_in), None) if is_in.any() else None


def a_curve(verdict: PairVerdict) -> SharedRows | None:
    if not verdict.has_lost_too_many:
        return None
    is_rising = not verdict.coordinates[0] < 0
    is_on = verdict.is_free
    is_on[is_on] = shared_curve(verdict.sample.points()[is_on] * [1, 1 if is_rising else -1])
    excuse = partial(OffCurve, on_curve=int(is_on.sum()), is_rising=is_rising)
    return SharedRows(is_on, True, excuse) if is_on.any() else None


def for_flexible_tails(verdict: PairVerdict) -> PairVerdict:
    """Bring back the rows that a flexible family keeps, if it describes the whole of their sample.

    Its honest tails may have gone in the Gaussian rounds, and a fit to the rest has no tails.
    """
    n = verdict.sample.n
    if verdict.lost <= most_lost_without_suspicion(n) or not (flexible := _may_explain(verdict)):
        return verdict
    placed = PlacedSamples(verdict.among(verdict.is_free))
    family, at = precise_member(placed, flexible)
    if not _misfit(placed, family, at) < MOST_MISFIT:
        return verdict
    whole = PairPilot(placed.samples, verdict.weights[None], [family])
    passes = whole.judge_by(family, at, np.arange(1), placed.samples)[0] & verdict.is_free
    is_no_gain = not np.any(passes & ~verdict.is_kept)
    if is_no_gain or np.sum(verdict.weights * ~passes) > most_lost_by_chance(n):
        return verdict
    by_family = replace(verdict, family=family, coordinates=at[0], rarity=whole.rarity[0])
    return by_family.bringing_back(passes, partial(InTail, family=family.name))


def for_a_wrong_model(verdict: PairVerdict) -> PairVerdict:
    """Bring back the rows that a shared block or a rival family excuses, if the fit is poor.

    A poor fit is no excuse by itself, since the outliers that pass cause one too.
    """
    family = verdict.family
    if not (verdict.has_lost_too_many and family):
        return verdict
    kept = PlacedSamples(verdict.among(verdict.is_kept))
    if not _misfit(kept, family, verdict.coordinates[None, : family.parameter_count]) > MOST_MISFIT:
        return verdict
    _, at = precise_member(kept, [family])  # with ties, the pilot itself is too rough
    if not (misfit := _misfit(kept, family, at)) > MOST_MISFIT:
        return verdict
    if a_block(verdict):
        passes = verdict.is_free & (verdict.rarity > GROSS_RARITY)
        return verdict.bringing_back(passes, partial(Unexplained, rival=None))
    rival, its_at = precise_member(kept, [f for f in RIVALS if f.sign * at[0, 0] >= 0])
    if not _misfit(kept, rival, its_at) < FAR_BETTER * misfit:
        return verdict
    other = PairPilot(verdict.sample, verdict.weights[None], [rival])
    other.run()
    return verdict.bringing_back(other.is_kept[0], partial(Unexplained, rival=rival.name))


def for_flexible_pairs(verdict: VineVerdict) -> VineVerdict:
    """Bring back the rows that a vine of all the rows keeps, if it keeps far more.

    A flexible pair's own tail may have gone in the Gaussian rounds.
    """
    is_free = verdict.is_free
    lost = np.count_nonzero(is_free & ~verdict.is_kept)
    is_flexible = any(family.screens_after_gaussian for family in verdict.families)
    if not is_flexible or lost <= most_lost_without_suspicion(len(is_free)):
        return verdict
    passes, rarity = verdict.judge(verdict.families, is_free)
    if np.count_nonzero(is_free & ~passes) > min(most_lost_by_chance(len(is_free)), lost / 2):
        return verdict
    return replace(verdict, rarity=rarity, is_kept=verdict.is_kept | (passes & is_free))


OF_A_PAIR = (
    partial(beside, a_block),
    for_flexible_tails,
    partial(beside, a_curve),
    for_a_wrong_model,
)
OF_A_RESAMPLE = (partial(beside, a_block),)  # its repeated rows would mimic a poor fit
OF_A_VINE = (for_flexible_pairs,)


def _may_explain(verdict: PairVerdict) -> list[Family]:
    """List the flexible families whose tails may be the rows that a sample has lost.

    Student's family also describes scattered outliers. So it may save a few rows only, and only if
    it is the family to be fitted.
    """
    is_few = verdict.lost <= 2 * most_lost_by_chance(verdict.sample.n)
    is_safe = is_few and len(verdict.families) == 1
    return [
        family
        for family in verdict.families
        if family.screens_after_gaussian and family.sign * verdict.coordinates[0] >= 0
        if family.needs_clear_lead or is_safe
    ]


def _misfit(placed: PlacedSamples, family: Family, at: Array) -> Array:
    """Give n·MMD² to each member, over √(1 − |τ|), as noise shrinks with stronger dependence."""
    n = np.count_nonzero(placed.samples.weights, axis=1)
    return n * placed.squared_mmd(family, PILOT_KERNEL, at) / np.sqrt(1 - np.abs(at[:, 0]))
