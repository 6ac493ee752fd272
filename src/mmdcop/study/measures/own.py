"""A measure that a config names: function(result, truth) returns a number."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mmdcop.study.measures.measure import Measure
from mmdcop.study.methods.answers import RETURNED_NAN
from mmdcop.study.methods.result import Result
from mmdcop.study.own.function import OwnFunction
from mmdcop.study.own.messages import Failed, Failure, FunctionCall
from mmdcop.study.populations.replicates import Sample


@dataclass(frozen=True)
class OwnMeasure(Measure):
    own_name: str
    own: OwnFunction

    def of(self, result: Result, sample: Sample) -> float:
        rng = np.random.default_rng(sample.seeds["measures"])
        with_data = replace(result, extras={"data": sample.values} | result.extras)
        request = FunctionCall(
            (with_data, sample.truth), rng, offers={"rng": rng, "data": sample.values}
        )
        call = self.own.call(request, _read)
        if call.failure:
            raise Failed(call.failure.of_part(self.own_name))
        return call.value

    @property
    def column(self) -> str:
        return self.own_name

    @property
    def function(self) -> OwnFunction:
        return self.own


def _read(answer: Any) -> float:
    """None says that the measure has no meaning for this fit. NaN, as ever, is a failure."""
    if answer is None:
        return np.nan
    if isinstance(answer, str | dict) or np.size(answer) != 1:
        raise TypeError(f"it must return one number, not {answer!r:.60}")
    if not np.isfinite(value := float(np.ravel(answer)[0])):
        raise Failed(Failure(RETURNED_NAN if np.isnan(value) else "it returned infinity"))
    return value
