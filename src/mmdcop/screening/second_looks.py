"""Take a second look at a pair that has lost many rows, since the fault may be its pilot's.

Each look can only bring rows back.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.findings import Finding
from mmdcop.data.shared_block import is_floor_or_cap, shared_block
from mmdcop.data.shared_curve import shared_curve
from mmdcop.mmd.placed_samples import PlacedSamples
from mmdcop.screening.nearest import PILOT_KERNEL, precise_member
from mmdcop.screening.pair_pilot import PairPilot
from mmdcop.screening.rare_rows import (
    PROMISED_SHARE,
    most_lost_by_chance,
    most_lost_without_suspicion,
)

MOST_MISFIT = 0.8  # clean samples of a family stay below it
FAR_BETTER = 0.5  # a rival family's misfit, over the pilot's
GROSS_RARITY = 1e-6  # a shared block does not excuse a rarer row, which could move CML far
# These have no mass against the dependence, so they cannot explain outliers away.
RIVALS = [f for f in FAMILIES.values() if f.has_density and not f.screens_after_gaussian]


@dataclass(frozen=True, kw_only=True)
class Excused(Finding):
    """These rows failed under the pilot and came back, so they may be honest or not."""

    columns: tuple[int, ...] = (0, 1)
    is_certain: bool = False

    reason = "rare"


@dataclass(frozen=True, kw_only=True)
class InTail(Excused):
    """These rows pass only as the tail of a flexible family."""

    family: str


@dataclass(frozen=True, kw_only=True)
class OffCurve(Excused):
    """These rows are rare only because many others lie exactly on one curve."""

    on_curve: int
    is_rising: bool = True


@dataclass(frozen=True, kw_only=True)
class Unexplained(Excused):
    """These rows are rare under a family that does not describe the other rows either."""

    rival: str | None  # a family that does so far better and keeps them; None beside a block


Doubts: TypeAlias = dict[int, Excused]  # by the number of their sample


def look_beside_blocks(pilot: PairPilot) -> None:
    """Bring back the rows that pass once their sample's shared block is left out.

    Such a block can draw the pilot far beyond the dependence of the other rows, which then fail.
    """
    if not pilot.samples.is_tied:
        return
    for k in np.flatnonzero(pilot.lost()).tolist():
        sample = pilot.samples[k : k + 1].reweighted(pilot.weights[k : k + 1])
        if not (is_in := shared_block(sample)).any():
            continue
        beside = PairPilot(sample, pilot.weights[k : k + 1] * ~is_in, pilot.families)
        if _has_dependence_to_judge(beside):
            beside.run()
            passes = beside.is_kept[0] | (is_in & is_floor_or_cap(sample, is_in))
        else:  # the other rows have no dependence to go against
            passes = pilot.weights[k] > 0
        failed = ~pilot.is_kept[k]
        pilot.rarity[k, failed] = np.maximum(pilot.rarity[k], beside.rarity[0])[failed]
        pilot.is_kept[k] |= passes


def look_for_flexible_tails(pilot: PairPilot) -> Doubts:
    """Bring back the rows that a flexible family keeps, if it describes the whole of their sample.

    Its honest tails may have gone in the Gaussian rounds, and a fit to the rest has no tails.
    """
    n = pilot.samples.n
    lost = pilot.lost()
    found: Doubts = {}
    for k in np.flatnonzero(lost > most_lost_without_suspicion(n)).tolist():
        if not (flexible := _may_explain(pilot, lost[k], pilot.coordinates[k, 0])):
            continue
        placed = _placed(pilot, k, pilot.weights[k] > 0)
        family, at = precise_member(placed, flexible)
        if not _misfit(placed, family, at) < MOST_MISFIT:
            continue
        whole = PairPilot(placed.samples, pilot.weights[k : k + 1], [family])
        whole.is_kept &= whole.judge_by(family, at, np.arange(1), placed.samples)
        if whole.lost()[0] > most_lost_by_chance(n):
            continue
        if len(rows := _bring_back(pilot, k, whole.is_kept[0])):
            found[k] = InTail(rows=rows, family=family.name)
            pilot.nearest_family[k] = family
            pilot.coordinates[k] = at[0]
            pilot.rarity[k] = whole.rarity[0]
    return found


def look_beside_curves(pilot: PairPilot) -> Doubts:
    """Bring back the rows that pass once their sample's shared curve is left out."""
    found: Doubts = {}
    for k in np.flatnonzero(_has_lost_too_many(pilot)).tolist():
        sample, weights = pilot.samples[k : k + 1], pilot.weights[k : k + 1]
        is_on = weights[0] > 0
        direction = [1, -1 if pilot.coordinates[k, 0] < 0 else 1]
        is_on[is_on] = shared_curve(sample.points()[is_on] * direction)
        if not is_on.any():
            continue
        beside = PairPilot(sample, weights * ~is_on, pilot.families)
        if _has_dependence_to_judge(beside):
            beside.run()
        if len(rows := _bring_back(pilot, k, is_on | beside.is_kept[0])):
            found[k] = OffCurve(rows=rows, on_curve=int(is_on.sum()), is_rising=direction[1] > 0)
    return found


def look_for_wrong_models(pilot: PairPilot) -> Doubts:
    """Bring rows back, if their sample's family is shown to be the wrong one."""
    found: Doubts = {}
    is_many = _has_lost_too_many(pilot)
    for family in pilot.families:
        which = np.flatnonzero(is_many & (pilot.nearest_family == family))
        for k in which[_is_poor_fit(pilot, family, which)].tolist():
            rival, is_excused = _excuse(pilot, k, family)
            if len(rows := _bring_back(pilot, k, is_excused)):
                found[k] = Unexplained(rows=rows, rival=rival)
    return found


# What these bring back could also be scattered errors, so it is listed as doubtful.
DOUBTING_LOOKS = (look_for_flexible_tails, look_beside_curves, look_for_wrong_models)


def _has_lost_too_many(pilot: PairPilot) -> Array:
    return pilot.lost() > max(1, PROMISED_SHARE * pilot.samples.n)


def _has_dependence_to_judge(pilot: PairPilot) -> bool:
    weights = pilot.weights
    return bool(weights.any() and not pilot.samples.reweighted(weights).has_constant_column()[0])


def _bring_back(pilot: PairPilot, k: int, passes: Array) -> Array:
    """Keep the points of a sample that pass, and give the rows of those that were lost."""
    comes_back = passes & ~pilot.is_kept[k]
    pilot.is_kept[k] |= comes_back
    return np.sort(pilot.samples.order[k, comes_back])


def _may_explain(pilot: PairPilot, lost: float, tau: float) -> list[Family]:
    """List the flexible families whose tails may be the rows that a sample has lost.

    Student's family also describes scattered outliers. So it may save a few rows only, and only if
    it is the family to be fitted.
    """
    is_safe = len(pilot.families) == 1 and lost <= 2 * most_lost_by_chance(pilot.samples.n)
    return [
        family
        for family in pilot.families
        if family.screens_after_gaussian and family.sign * tau >= 0
        if family.needs_clear_lead or is_safe
    ]


def _is_poor_fit(pilot: PairPilot, family: Family, which: Array) -> Array:
    """Mark those of some samples whose kept rows are far from their pilot."""
    if not len(which):
        return np.zeros(0, dtype=bool)
    kept = pilot.samples[which].reweighted((pilot.weights * pilot.is_kept)[which])
    at = pilot.coordinates[which, : family.parameter_count]
    return _misfit(PlacedSamples(kept), family, at) > MOST_MISFIT


def _excuse(pilot: PairPilot, k: int, family: Family) -> tuple[str | None, Array]:
    """Mark the rows of a sample that a shared block or a rival family excuses, and name any rival.

    A poor fit is no excuse by itself, since the outliers that pass cause one too.
    """
    is_free = pilot.weights[k] > 0
    kept = _placed(pilot, k, pilot.is_kept[k])
    _, at = precise_member(kept, [family])  # with ties, the pilot itself is too rough
    misfit = _misfit(kept, family, at)
    if misfit > MOST_MISFIT:
        if kept.samples.is_tied and shared_block(_placed(pilot, k, is_free).samples).any():
            return None, is_free & (pilot.rarity[k] > GROSS_RARITY)
        rival, its_at = precise_member(kept, [f for f in RIVALS if f.sign * at[0, 0] >= 0])
        if _misfit(kept, rival, its_at) < FAR_BETTER * misfit:
            other = PairPilot(pilot.samples[k : k + 1], pilot.weights[k : k + 1], [rival])
            other.run()
            return rival.name, other.is_kept[0]
    return None, np.zeros_like(is_free)


def _placed(pilot: PairPilot, k: int, is_chosen: Array) -> PlacedSamples:
    weights = pilot.weights[k : k + 1] * is_chosen
    return PlacedSamples(pilot.samples[k : k + 1].reweighted(weights))


def _misfit(placed: PlacedSamples, family: Family, at: Array) -> Array:
    """Give n·MMD² to each member, over √(1 − |τ|), as noise shrinks with stronger dependence."""
    n = np.count_nonzero(placed.samples.weights, axis=1)
    return n * placed.squared_mmd(family, PILOT_KERNEL, at) / np.sqrt(1 - np.abs(at[:, 0]))
