"""The Kullback–Leibler divergence: the mean, under the truth, of log(true / fitted density)."""

import math
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula
from mmdcop.study.measures.measure import Measure
from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.models import Model, draw_from, family_of, is_model, width_of
from mmdcop.study.own.messages import Failed, Failure
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source

# Drawn where there is no closed form. Each replicate has its own, so the noise that they add is in
# the Monte Carlo error of the mean; and all estimators share them.
CELLS = 20_000
LEAST_ROWS = 1000


class Divergence(Measure):
    name = "divergence"
    label = "Kullback–Leibler divergence"

    def of(self, result: Result, sample: Sample) -> float:
        truth = sample.truth
        fitted = result.copula
        if not (_has_density(truth) and _has_density(fitted)):
            return math.nan
        if family_of(truth) == family_of(fitted) == "gaussian":
            ratio = np.linalg.solve(_matrix(fitted), _matrix(truth))
            return (np.trace(ratio) - len(ratio) - np.linalg.slogdet(ratio)[1]) / 2

        rows = max(LEAST_ROWS, CELLS // width_of(truth))
        u = draw_from(truth, rows, np.random.default_rng(sample.seeds["measures"]))
        value = float(np.mean(truth.logpdf(u) - fitted.logpdf(u)))
        if not math.isfinite(value):
            raise Failed(Failure("its density is 0 or not a number").of_part(self.name))
        return value

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> Measure | None:
        """One family fitted to the paper's kind of population has `distance` instead."""
        return None if isinstance(source, Pairs) and method.family else cls()


def _has_density(model: Any) -> bool:
    return model.family.has_density if isinstance(model, Copula) else is_model(model)


def _matrix(model: Model) -> Array:
    if isinstance(model, Copula):
        return np.where(np.eye(2), 1, model.values[0])
    return model.correlation
