"""An estimator that a config names as `module:function`."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array, Seed
from mmdcop.bivariate.result import Fit
from mmdcop.copulas import Family
from mmdcop.data.checks import prepare
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.study.methods import pair_fits
from mmdcop.study.methods.answers import coordinates_of, read_answer
from mmdcop.study.methods.method import Method, Request, scaled
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.storage.outcome import Failed
from mmdcop.study.user_code.function import UserFunction

MILLISECONDS = 2  # unless the config says otherwise


@dataclass(frozen=True)
class UserEstimator(Method):
    """A user's estimator is called as function(u, family, **options).

    It also gets `rng` and `data`, if it takes them.
    """

    own: UserFunction
    asked: Family | None  # the family whose name it is given

    may_choose_family = may_set_aside = True

    def fit(self, sample: Sample, request: Request) -> Result:
        result = self.call(_ranks(sample.values), sample.values, sample.seeds["fit"])
        if not math.isnan(result.pvalue):  # its own test takes the place of ours
            request = replace(request, test_resamples=None)
        if request.interval or request.test_resamples:
            pair_fits.add_inference(result, self._as_fit(result, sample), sample, request)
        return result

    def call(self, u: Array, data: Array, seed: Seed) -> Result:
        name = self.asked.name if self.asked else None
        read = partial(read_answer, family=self.asked, shape=u.shape)
        return self.own.call(
            u,
            name,
            rng=child_generator(seed),
            read=read,
            offers={"data": data},
            is_always_kept=True,
        )

    def obstacle(self, d: int, request: Request) -> str | None:
        if not request.interval:
            return None
        if d > 2 or not self.asked:
            return "our intervals need two columns and a family; return `low` and `high` instead"
        if self.own.takes("data", after=2):
            return "our intervals resample ranks, and not `data`; return `low` and `high` instead"
        return pair_fits.interval_obstacle(self._as_estimator(self.asked), request)

    def seconds(self, n: int, d: int) -> float:
        return self.own.seconds or scaled(MILLISECONDS, n)

    def settings(self) -> dict[str, Any]:
        return {"fitted_family": self.asked and self.asked.name} | dict(self.own.options)

    @property
    def family(self) -> Family | None:
        return self.asked

    @property
    def function(self) -> UserFunction:
        return self.own

    def _as_fit(self, result: Result, sample: Sample) -> Fit:
        """Dress the result as a `Fit`, so that the library can resample it."""
        family = self.asked
        is_pair = sample.values.shape[1] == 2
        if not (family and is_pair and result.family == family.name) or self.own.takes(
            "data", after=2
        ):
            raise ValueError(
                "our tests and intervals resample the ranks of two columns, under the family that "
                "was asked for; return a `pvalue`, or `low` and `high`, of your own"
            )
        data = prepare(sample.values, missing="drop", ties="average", na_values=[])
        estimate = Estimates(family, coordinates_of(result, family)[None])
        return Fit(data, self._as_estimator(family), estimate)

    def _as_estimator(self, family: Family) -> Estimator:
        return AsEstimator(family, self)


@dataclass(frozen=True)
class AsEstimator(Estimator):
    """This wraps a user's function as one of the library's estimators."""

    owner: UserEstimator

    method = "function"
    description = "A user's function"
    takes_weights = False

    def search(self, batch: Batch) -> Array:
        found = np.full((len(batch.samples), self.family.parameter_count), np.nan)
        for row, seed in enumerate(batch.seeds):
            u = batch.samples[row : row + 1].as_given()
            with suppress(Failed):  # the interval or the test counts such a resample
                found[row] = coordinates_of(self.owner.call(u, u, seed), self.family)
        return found


def _ranks(values: Array) -> Array:
    """Give the pseudo-observations, in which a missing value stays missing."""
    # For one sample, this takes a third of the time of `Samples.rank`.
    ranks = np.full(values.shape, np.nan)
    for column, ranked in zip(values.T, ranks.T, strict=True):
        seen = len(column) - np.count_nonzero(np.isnan(column))
        order = column.argsort()[:seen]
        x = column[order]
        if (x[1:] > x[:-1]).all():
            ranked[order] = np.arange(1, seen + 1) / (seen + 1)
        else:  # ties get their average rank
            ranked[order] = (x.searchsorted(x) + x.searchsorted(x, "right") + 1) / (2 * seen + 2)
    return ranks
