"""A measure that a config names: function(result, truth) returns a number."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mmdcop.study.measures.measure import Best, Score
from mmdcop.study.methods.estimands import RETURNED_NAN
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.settings import Scale
from mmdcop.study.storage.outcome import Failed, Failure
from mmdcop.study.user_code.function import UserFunction


@dataclass(frozen=True)
class UserMeasure(Score):
    name: str
    own: UserFunction
    # How it is shown decides no fit, so these are in no key.
    label: str = field(default="", repr=False, compare=False)
    best: Best = field(default=Best.UNKNOWN, repr=False, compare=False)
    scale: Scale = field(default=Scale.LINEAR, repr=False, compare=False)

    def of(self, result: Result, sample: Sample) -> float:
        rng = np.random.default_rng(sample.seeds["measures"])
        with_data = replace(result, extras={"data": sample.values} | result.extras)
        return self.own.call(
            with_data,
            sample.truth,
            rng=rng,
            read=_read,
            offers={"data": sample.values},
            part=self.name,
            is_always_kept=True,
        )

    @property
    def is_users(self) -> bool:
        return True

    @property
    def function(self) -> UserFunction:
        return self.own


def _read(answer: Any) -> float:
    """Read a score. None says that it has no meaning for this fit, and NaN that it failed."""
    if answer is None:
        return np.nan
    if isinstance(answer, str | dict) or np.size(answer) != 1:
        raise TypeError(f"it must return one number, not {answer!r:.60}")
    if not np.isfinite(value := float(np.ravel(answer)[0])):
        raise Failed(Failure(RETURNED_NAN if np.isnan(value) else "it returned infinity"))
    return value
