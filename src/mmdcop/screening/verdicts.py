"""What a model makes of each row of a user's data, or of each cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.findings import Finding, certain

REASONS = ("", "code", "cluster", "excess", "rare", "stray")
KEPT, CODE, CLUSTER, EXCESS, RARE, STRAY = range(len(REASONS))


@dataclass(frozen=True)
class Verdicts:
    rarity: Array  # 0 for what a certain finding sets aside, since the model never draws that
    reasons: Array  # indices into `REASONS`
    findings: Sequence[Finding] = ()  # of the inspection, certain or doubtful

    @classmethod
    def of(cls, is_kept: Array, rarity: Array, findings: Sequence[Finding] = ()) -> Self:
        """Make a verdict for each row. One that is set aside and in no certain finding is rare."""
        reasons = np.where(is_kept, KEPT, RARE)
        rarity = rarity.copy()
        for finding in certain(findings):
            rows = finding.rows[~is_kept[finding.rows]]
            reasons[rows] = REASONS.index(finding.reason)
            rarity[rows] = 0
        return cls(rarity, reasons, findings)

    @property
    def is_kept(self) -> Array:
        return self.reasons == KEPT

    def beside_codes(self, is_coded: Array) -> Self:
        """Extend these verdicts on the rows that hold no code to all the rows."""
        judged = np.flatnonzero(~is_coded)
        rarity = np.zeros(len(is_coded))
        reasons = np.full(len(is_coded), CODE)
        rarity[judged] = self.rarity
        reasons[judged] = self.reasons
        return type(self)(rarity, reasons, [finding.among(judged) for finding in self.findings])
