"""Whether the MMD criterion has several local minima, so that a descent may find the wrong one."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.mmd import Mmd
from mmdcop.study.measures.measure import Score
from mmdcop.study.methods.method import Method
from mmdcop.study.methods.one_family import OneFamily
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Scale

POINTS = 401  # at which the criterion is read, evenly over the range of τ


@dataclass(frozen=True)
class SeveralMinima(Score):
    estimator: Mmd

    name = "several_minima"
    label = "Share with several minima"
    scale = Scale.YES_OR_NO

    def of(self, result: Result, sample: Sample) -> float:
        if np.isnan(sample.values).any():
            return math.nan
        batch = Batch(Samples.rank(sample.values[None]), [sample.seeds["fit"]])
        curves = batch.curves(self.estimator.family, self.estimator.kernel)
        only = np.array([0])
        criterion = curves(only, [np.linspace(*curves.bounds[0], POINTS)]).ravel()
        return has_several_minima(criterion, 2 * curves.error(only)[0])

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> Score | None:
        if not (block.minima and isinstance(method, OneFamily)):
            return None
        estimator = method.estimator
        if not isinstance(estimator, Mmd) or estimator.chooses_gamma:
            return None
        return cls(estimator) if method.family.parameter_count == 1 else None


def has_several_minima(values: Array, tolerance: float) -> bool:
    """Say whether some point lies above lower ones on both sides, by more than the tolerance."""
    lowest_before = np.minimum.accumulate(values)
    lowest_after = np.minimum.accumulate(values[::-1])[::-1]
    return bool(np.max(values - np.maximum(lowest_before, lowest_after)) > tolerance)
