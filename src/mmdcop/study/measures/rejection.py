"""How often a test rejects: its level under the true family, and its power under another."""

import math
from dataclasses import dataclass
from typing import Any

from mmdcop.study.measures.measure import Score
from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Scale

USUAL_LEVEL = 0.05


@dataclass(frozen=True)
class Rejection(Score):
    level: float

    name = "rejection"
    label = "Share of tests that reject"
    scale = Scale.YES_OR_NO
    held_against = "test_level"

    def of(self, result: Result, sample: Sample) -> float:
        return math.nan if math.isnan(result.pvalue) else result.pvalue <= self.level

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> Score | None:
        if block.test:
            return cls(block.test.level)
        return cls(USUAL_LEVEL) if method.function else None  # which may give a p-value of its own
