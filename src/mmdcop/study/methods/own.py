"""An estimator that a config names as `module:function`."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import scipy

from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array, Seed
from mmdcop.bivariate.result import Fit
from mmdcop.copulas import Family
from mmdcop.data.checks import prepare
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.registry import make_estimator
from mmdcop.study.methods import pair_fits
from mmdcop.study.methods.answers import coordinates_of, read_answer
from mmdcop.study.methods.method import Method, Wishes, scaled
from mmdcop.study.methods.result import Result
from mmdcop.study.own.function import OwnFunction
from mmdcop.study.own.messages import Call, Failed, FunctionCall
from mmdcop.study.populations.replicates import Sample

MILLISECONDS = 2  # unless the config says otherwise


@dataclass(frozen=True)
class Own(Method):
    """function(u, family, **options), which also gets `rng` and `data` if it takes them."""

    own: OwnFunction
    asked: Family | None  # the family whose name it is given

    may_choose_family = may_set_aside = True

    def fit(self, sample: Sample, wishes: Wishes) -> Result:
        call = self.call(_ranks(sample.values), sample.values, sample.seeds["fit"])
        if call.failure:
            raise Failed(call.failure)
        result: Result = call.value
        if not math.isnan(result.pvalue):  # its own test takes the place of ours
            wishes = replace(wishes, test_resamples=None)
        if wishes.interval or wishes.test_resamples:
            pair_fits.add_inference(result, self._as_fit(result, sample), sample, wishes)
        return result

    def call(self, u: Array, data: Array, seed: Seed) -> Call:
        name = self.asked.name if self.asked else None
        rng = child_generator(seed)
        request = FunctionCall((u, name), rng, offers={"rng": rng, "data": data})
        read = partial(read_answer, family=self.asked, shape=u.shape)
        return self.own.call(request, read)

    def obstacle(self, d: int, wishes: Wishes) -> str | None:
        if not wishes.interval:
            return None
        if d > 2 or not self.asked:
            return "our intervals need two columns and a family; return `low` and `high` instead"
        if self.own.takes("data"):
            return "our intervals resample ranks, and not `data`; return `low` and `high` instead"
        return pair_fits.interval_obstacle(self._as_estimator(self.asked), wishes)

    def seconds(self, n: int, d: int) -> float:
        return self.own.seconds or scaled(MILLISECONDS, n)

    def settings(self) -> dict[str, Any]:
        return {"fitted_family": self.asked and self.asked.name} | dict(self.own.options)

    @property
    def family(self) -> Family | None:
        return self.asked

    @property
    def function(self) -> OwnFunction:
        return self.own

    def without_timeout(self) -> Self:
        return replace(self, own=replace(self.own, timeout=None))

    def _as_fit(self, result: Result, sample: Sample) -> Fit:
        """So that the library can resample it."""
        family = self.asked
        is_pair = sample.values.shape[1] == 2
        if not (family and is_pair and result.family == family.name) or self.own.takes("data"):
            raise ValueError(
                "our tests and intervals resample the ranks of two columns, under the family that "
                "was asked for; return a `pvalue`, or `low` and `high`, of your own"
            )
        data = prepare(sample.values, missing="drop", ties="average", na_values=[])
        estimate = Estimates(family, coordinates_of(result, family)[None])
        return Fit(data, self._as_estimator(family), estimate)

    def _as_estimator(self, family: Family) -> Estimator:
        return make_estimator(family.name).as_method(OfResamples, owner=self)


@dataclass(frozen=True)
class OfResamples(Estimator):
    """The function as one of the library's estimators."""

    owner: Own

    method = "function"
    description = "A user's function"
    takes_weights = False

    def search(self, batch: Batch) -> Array:
        found = np.full((len(batch.samples), self.family.parameter_count), np.nan)
        for row, seed in enumerate(batch.seeds):
            u = batch.samples[row : row + 1].as_given()
            if not (call := self.owner.call(u, u, seed)).failure:
                found[row] = coordinates_of(call.value, self.family)
        return found


def _ranks(values: Array) -> Array:
    """Pseudo-observations. A missing cell stays missing."""
    if values.shape[1] == 2 and np.isfinite(values).all():  # which spares the import of scipy.stats
        return Samples.rank(values[None]).as_given()
    ranks = scipy.stats.rankdata(values, axis=0, nan_policy="omit")
    return ranks / (np.sum(~np.isnan(values), axis=0) + 1)
