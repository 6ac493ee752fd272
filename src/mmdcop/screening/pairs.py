"""Screen samples of two columns: by their inspection, then by a pilot, and by second looks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.findings import Finding, certain, rows_of
from mmdcop.data.ranks import Samples
from mmdcop.screening import second_looks
from mmdcop.screening.excuses import Excused
from mmdcop.screening.pair_pilot import PairPilot
from mmdcop.screening.second_looks import PairVerdict
from mmdcop.screening.verdicts import EXCESS, RARE, Verdicts


@dataclass(frozen=True)
class Screened:
    """The result of screening has a sample in each row, with its points in the order of `kept`."""

    kept: Samples  # ranked among the kept rows; the others have no weight
    pilot: Array  # its search coordinates, if there was one family
    rarity: Array
    is_excess: Array
    findings: Sequence[Sequence[Finding]]

    def is_overruled(self, k: int) -> bool:
        """Say whether a second look found the rounds of a sample at fault."""
        return any(isinstance(each, Excused) for each in self.findings[k])

    def verdicts(self) -> Verdicts:
        """Give the verdicts on the first sample, in the order of the data."""
        back = self.kept.places()
        found = Verdicts.of(self.kept.weights[0, back] > 0, self.rarity[0, back], self.findings[0])
        found.reasons[self.is_excess[0, back] & (found.reasons == RARE)] = EXCESS
        return found


def screen_pairs(
    samples: Samples, families: Sequence[Family], findings: Sequence[Sequence[Finding]]
) -> Screened:
    """Screen samples of data, each of which has these findings from its inspection."""
    weights = samples.weights
    if any(findings):
        each_sample = zip(findings, samples.order, strict=True)
        is_aside = [rows_of(certain(found), samples.n)[order] for found, order in each_sample]
        weights = weights * ~np.array(is_aside)
    return _screened(PairPilot(samples, weights, families), second_looks.OF_A_PAIR, findings)


def screen_resamples(samples: Samples, family: Family) -> Screened:
    """Screen resamples, whose repeated rows would mimic findings."""
    pilot = PairPilot(samples, samples.weights, [family])
    return _screened(pilot, second_looks.OF_A_RESAMPLE, [()] * len(samples))


def _screened(
    pilot: PairPilot,
    looks: Sequence[Callable[[PairVerdict], PairVerdict]],
    findings: Sequence[Sequence[Finding]],
) -> Screened:
    pilot.run()
    coordinates, rarity, is_kept = map(np.copy, (pilot.coordinates, pilot.rarity, pilot.is_kept))
    findings = list(findings)
    for k in np.flatnonzero(pilot.lost()).tolist():
        last = second_looks.looked_again(PairVerdict.of(pilot, k), looks)
        coordinates[k], rarity[k], is_kept[k] = last.coordinates, last.rarity, last.is_kept
        findings[k] = [*findings[k], *last.doubts]
    kept = pilot.samples.reweighted(pilot.weights * is_kept)
    return Screened(kept, coordinates, rarity, pilot.is_excess, findings)
