"""What is done with a sample, and the rows that this gives: one for each estimand."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import metadata
from typing import Any

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.estimators.estimates import STATUSES
from mmdcop.mmd.kernels import Kernel
from mmdcop.study.fitting.rows import (
    INTERVAL_USED,
    MEASURE,
    estimate_columns,
    kind_of,
    returned_columns,
)
from mmdcop.study.measures.measure import Score
from mmdcop.study.methods.estimands import TAU, UNKNOWN, Estimand
from mmdcop.study.methods.method import Method, Request
from mmdcop.study.methods.one_family import OneFamily
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Population, Sample
from mmdcop.study.settings import OWN
from mmdcop.study.storage.files import digest
from mmdcop.study.storage.outcome import Failed, Failure, Outcome, attempt, counting_failure
from mmdcop.study.storage.store import remember
from mmdcop.study.storage.versions import key_of, version_of_classes
from mmdcop.study.user_code.function import UserFunction
from mmdcop.study.user_code.values import content_of


@dataclass(frozen=True)
class Procedure:
    """A method, with what is asked of each of its fits and the measures that judge them."""

    method: Method
    request: Request = Request()  # noqa: RUF009
    measures: tuple[Score, ...] = ()

    @property
    def functions(self) -> list[UserFunction]:
        """The user's own functions among the parts of the procedure."""
        parts: list[Any] = [self.method, *self.measures, *self.request.estimands]
        return [part.function for part in parts if part.function]

    @cached_property
    def code_version(self) -> tuple[str, ...]:
        """The version of the procedure's part of the library, which not every job's key has."""
        packages = map(metadata.version, self.method.packages)
        return version_of_classes(type(self.method), *map(type, self.measures)), *packages

    @cached_property
    def store_key(self) -> str:
        """The key under which the store keeps the procedure's fits, or its function's calls."""
        method = self.method
        if method.function:
            return method.function.key
        code = version_of_classes(type(method)), *map(metadata.version, method.packages)
        # The estimands matter to a fit only if it makes an interval for each.
        request = self.request if self.request.interval else replace(self.request, estimands=())
        return key_of("fits", method, code, request)

    def settings(self) -> dict[str, Any]:
        """Give the columns that describe the procedure in a table."""
        interval = self.request.interval
        return self.method.settings() | {"interval": interval.method if interval else OWN}

    def is_batched(self, population: Population) -> bool:
        """Say whether its fits are of the paper's kind, which are made a thousand at a time."""
        is_quick = isinstance(self.method, OneFamily) and not self.method.is_slow
        needs_only_ranks = isinstance(population.source, Pairs) and not population.is_raw
        gives_only_tau = self.request.estimands == (TAU,) and not self.request.test_resamples
        return is_quick and needs_only_ranks and gives_only_tau and not self.functions

    def fit(self, drawn: Outcome) -> Outcome:
        """Fit a sample, or take that fit from the store. The outcome's value is a `Result`."""
        sample: Sample | None = drawn.value
        if sample is None:
            return Outcome()

        def make() -> Outcome:
            return attempt(lambda: self.method.fit(sample, self.request), Exception)

        if self.method.function:  # each of its calls is stored, and outlives a change to our code
            return make()
        key = digest(content_of([sample.values, sample.is_raw, sample.seeds]))
        return remember(self.store_key, key, make)

    def judge(self, drawn: Outcome, fitted: Outcome) -> Outcome:
        """Compare a fit with the truth. The outcome sums up all three steps, and holds the rows."""
        result: Result | None = fitted.value
        judged = Outcome()
        if result and result.status != "failed":
            judged = attempt(lambda: self._rows(result, drawn.value))
        notes = [f"FitWarning: {note}" for note in result.notes] if result else []
        warnings = [*fitted.warnings, *notes, *drawn.warnings, *judged.warnings]
        return Outcome(
            judged.value or [{} for _ in self.request.estimands],
            failure=drawn.failure or judged.failure or fitted.failure,
            warnings=tuple({kind_of(text): text for text in warnings}.values()),
            seconds=fitted.seconds,
            attempts=max(step.attempts for step in (drawn, fitted, judged)),
        )

    def _rows(self, result: Result, sample: Sample) -> list[dict[str, Any]]:
        """Make the rows of a fit. A measure or an estimand that fails costs only its own value."""
        family = self.method.family
        is_as_asked = family is not None and result.family == family.name
        params = result.params if is_as_asked else {}
        shared = estimate_columns(STATUSES.index(result.status), result.tau, params)
        shared |= {"failed_resamples": result.failed_resamples, **returned_columns(result)}
        for measure in self.measures:
            with counting_failure():
                shared[MEASURE + measure.name] = float(measure.of(result, sample))
        rows: list[dict[str, Any]] = [{} for _ in self.request.estimands]
        for row, estimand in zip(rows, self.request.estimands, strict=True):
            with counting_failure():
                row |= shared | self._about(estimand, result, sample)
        return rows

    def _about(self, estimand: Estimand, result: Result, sample: Sample) -> dict[str, Any]:
        """Give the columns of one estimand. With many columns, each is a mean over their pairs."""
        is_comparable = estimand.is_comparable(result, sample.truth)
        # Under a wrong family that is always the same, the mean estimate still has a meaning.
        is_shown = is_comparable or (
            self.method.family and result.family == self.method.family.name
        )
        estimates = estimand.estimates(result, sample) if is_shown else UNKNOWN
        truths = estimand.true_values(sample.truth)
        if estimates.size > 1 and truths.size not in (1, estimates.size):
            raise Failed(Failure(f"it gave {estimates.size} values for {truths.size} pairs"))
        row: dict[str, Any] = {"estimate": _mean(estimates), "truth": _mean(truths)}
        row["square_error"] = _mean((estimates - truths) ** 2) if is_comparable else math.nan

        if self.request.interval and not math.isnan(row["estimate"]):
            row["low"], row["high"] = result.intervals.get(estimand.name, (math.nan, math.nan))
            row["standard_error"] = result.standard_error if estimand == TAU else math.nan
            row[INTERVAL_USED] = result.interval_method
        elif estimand == self.request.estimands[0]:
            row["low"] = result.extras.get("low", math.nan)
            row["high"] = result.extras.get("high", math.nan)
            row["standard_error"] = result.standard_error
        return row


def _mean(values: Array) -> float:
    return values.item() if values.size == 1 else float(values.mean())  # which is far slower


def tables_of(procedures: Iterable[Procedure]) -> list[tuple[Family, Kernel]]:
    """List the tables of the MMD criterion that these procedures read."""
    methods = [each.method for each in procedures if isinstance(each.method, OneFamily)]
    keys = [(each.family, kernel) for each in methods for kernel in each.estimator.kernels()]
    return list(dict.fromkeys(keys))
