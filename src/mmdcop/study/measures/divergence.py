"""The Kullback–Leibler divergence: the mean, under the truth, of log(true / fitted density)."""

import math
from typing import Any

import numpy as np

from mmdcop.study.measures.measure import Best, Score
from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.models import model_of
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Scale
from mmdcop.study.storage.outcome import Failed, Failure

# Drawn where there is no closed form. Each replicate has its own, so the noise that they add is in
# the Monte Carlo error of the mean; and all estimators share them.
CELLS = 20_000
LEAST_ROWS = 1000


class Divergence(Score):
    name = "divergence"
    label = "Kullback–Leibler divergence"
    best = Best.LEAST
    scale = Scale.LOG

    def of(self, result: Result, sample: Sample) -> float:
        truth = model_of(sample.truth)
        fitted = model_of(result.copula)
        if not (truth and truth.has_density and fitted and fitted.has_density):
            return math.nan
        if truth.family == fitted.family == "gaussian":
            ratio = np.linalg.solve(fitted.correlation(), truth.correlation())
            return (np.trace(ratio) - len(ratio) - np.linalg.slogdet(ratio)[1]) / 2

        rows = max(LEAST_ROWS, CELLS // truth.width)
        u = truth.draw(rows, np.random.default_rng(sample.seeds["measures"]))
        value = float(np.mean(truth.copula.logpdf(u) - fitted.copula.logpdf(u)))
        if not math.isfinite(value):
            raise Failed(Failure("its density is 0 or not a number").blamed_on(self.name))
        return value

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> Score | None:
        """Choose this measure where it applies.

        One family fitted to the paper's kind of population has `distance` instead.
        """
        return None if isinstance(source, Pairs) and method.family else cls()
