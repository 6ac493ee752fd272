"""What is done with a sample, and the rows that it gives: one for each estimand."""

import math
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata
from typing import Any

import numpy as np

from mmdcop.estimators.estimates import STATUSES
from mmdcop.study.keys import key_of, version_of_classes
from mmdcop.study.measures.measure import Measure
from mmdcop.study.methods.estimands import TAU, Estimand
from mmdcop.study.methods.method import Method, Wishes
from mmdcop.study.methods.result import Result
from mmdcop.study.own.messages import Failed, Failure
from mmdcop.study.own.snapshot import Snapshot
from mmdcop.study.populations.replicates import Sample

MEASURE = "measure_"  # before the name of a measure, in the file of single fits


@dataclass(frozen=True)
class Procedure:
    method: Method
    wishes: Wishes = Wishes()  # noqa: RUF009
    measures: tuple[Measure, ...] = ()

    @property
    def code(self) -> list[Snapshot]:
        """The user's own."""
        functions = [self.method.function, *(measure.function for measure in self.measures)]
        of_estimands = [estimand.code for estimand in self.wishes.estimands if estimand.code]
        return [function.code for function in functions if function] + of_estimands

    @cached_property
    def code_version(self) -> tuple[str, ...]:
        """Of its own part of the library, which is not in the key of every job."""
        packages = map(metadata.version, self.method.packages)
        return version_of_classes(type(self.method), *map(type, self.measures)), *packages

    @cached_property
    def fitting_key(self) -> str:
        """Of all that decides its `Result`.

        The timeout is not in it, so that raising that repeats only the calls that passed it.
        """
        method = self.method.without_timeout()
        wishes = self.wishes
        code = version_of_classes(type(method)), *map(metadata.version, method.packages)
        # An interval is made for each estimand. A function's own is for the first.
        needed = wishes.estimands if wishes.interval else None
        return key_of("fits", method, code, wishes.interval, wishes.test_resamples, needed)

    @cached_property
    def judging_key(self) -> str:
        """Of all that turns that result into rows."""
        return key_of("fits", self.wishes.estimands, self.measures, self.code_version)

    def rows(self, result: Result, sample: Sample) -> list[dict[str, float]]:
        if result.status == "failed":
            return self.failed_rows()
        family = self.method.family
        is_as_asked = family is not None and result.family == family.name
        params = list(result.params.values()) if is_as_asked else []
        first, second, *_ = [*params, math.nan, math.nan]
        shared: dict[str, float] = {"status": STATUSES.index(result.status)}
        shared |= {"estimate_parameter": first, "estimate_parameter2": second}
        shared |= self.measured(result, sample)
        if self.wishes.interval:
            shared["failed_resamples"] = result.failed_resamples
        return [
            blank | shared | self._about(estimand, result, sample)
            for blank, estimand in zip(self.failed_rows(), self.wishes.estimands, strict=True)
        ]

    def measured(self, result: Result, sample: Sample) -> dict[str, float]:
        return {MEASURE + each.column: float(each.of(result, sample)) for each in self.measures}

    def failed_rows(self) -> list[dict[str, Any]]:
        """They also fix the order of the columns."""
        row: dict[str, Any] = {"status": STATUSES.index("failed")}
        row |= dict.fromkeys(["estimate", "estimate_parameter", "estimate_parameter2"], math.nan)
        if self.wishes.interval or self.method.function:
            row |= {"low": math.nan, "high": math.nan}
        if self.wishes.interval:
            row |= {"failed_resamples": 0, "standard_error": math.nan}
        row |= dict.fromkeys(["truth", "square_error"], math.nan)
        row |= {MEASURE + measure.column: math.nan for measure in self.measures}
        return [row.copy() for _ in self.wishes.estimands]

    def _about(self, estimand: Estimand, result: Result, sample: Sample) -> dict[str, float]:
        """For many columns, each number is a mean over their pairs."""
        estimates = estimand.estimates(result, sample.truth)
        truths = estimand.true_values(sample.truth)
        if estimates.size > 1 and truths.size not in (1, estimates.size):
            raise Failed(Failure(f"it gave {estimates.size} values for {truths.size} pairs"))
        row = {"estimate": float(estimates.mean()), "truth": float(truths.mean())}
        row["square_error"] = float(np.mean((estimates - truths) ** 2))

        if self.wishes.interval and not math.isnan(row["estimate"]):
            row["low"], row["high"] = result.intervals.get(estimand.name, (math.nan, math.nan))
            row["standard_error"] = result.standard_error if estimand == TAU else math.nan
        elif "low" in result.extras and estimand == self.wishes.estimands[0]:
            row["low"] = result.low
            row["high"] = result.high
        return row
