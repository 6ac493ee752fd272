"""How often the family that is chosen is the true one."""

import math
from typing import Any

from mmdcop.study.measures.measure import Best, Score
from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.models import family_of
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Scale


class RightFamily(Score):
    name = "right_family"
    label = "Share with the right family"
    best = Best.MOST
    scale = Scale.YES_OR_NO

    def of(self, result: Result, sample: Sample) -> float:
        true = family_of(sample.truth)
        if true is None or result.family is None or not result.is_family_chosen:
            return math.nan
        return result.family == true

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> Score | None:
        return cls() if method.may_choose_family else None
