"""Draw one sample, fit it and judge the fit. Whatever goes wrong is recorded, and never raised."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mmdcop.study.methods.result import Result
from mmdcop.study.own.messages import Call, Failed, Failure, JobMustStop
from mmdcop.study.own.workers import Workers
from mmdcop.study.populations.replicates import Replicates, Sample
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.store import Fitting, SlowFit


@dataclass(frozen=True)
class Attempt:
    """One step, and the calls of a user's functions that it made."""

    value: Any
    failure: Failure | None
    calls: list[Call]

    @property
    def failures(self) -> list[tuple[str, str]]:
        """The first. A resample's call may fail where the step does not."""
        found = [self.failure, *(call.failure for call in self.calls)]
        return [(each.cause, each.details) for each in found if each][:1]

    @property
    def warnings(self) -> list[str]:
        return [text for call in self.calls for text in call.warnings]


def draw(source: Replicates, replicate: int, workers: Workers) -> Attempt:
    """Only a sampler's failure is recorded. Any other is a mistake that would spoil every cell."""
    return _attempt(lambda: source.sample(replicate), workers, Failed)


def fit(procedure: Procedure, sample: Attempt, workers: Workers) -> Fitting:
    if sample.failure:
        return Fitting(Fitting.pack(Result("failed")), sample.failures, sample.warnings, 0.0)
    started = time.perf_counter()
    done = _attempt(
        lambda: procedure.method.fit(sample.value, procedure.wishes), workers, Exception
    )
    elapsed = time.perf_counter() - started
    result = done.value or Result("failed")

    calls = done.calls
    function = procedure.method.function
    has_expired = any(call.failure and call.failure.is_timeout for call in calls)
    in_calls = sum(call.seconds for call in calls)
    notes = [f"FitWarning: {note}" for note in result.notes]
    return Fitting(
        pickled=Fitting.pack(result),
        failures=done.failures,
        warnings=_one_of_each_kind([*done.warnings, *notes, *sample.warnings]),
        seconds=in_calls if calls else elapsed,  # without the start of a worker
        typical=in_calls / max(len(calls), 1),
        longest=max((call.counted for call in calls), default=0.0),
        expired=function.timeout if function and has_expired else None,
    )


def judge(
    procedure: Procedure, fitting: Fitting, sample: Attempt, workers: Workers, replicate: int
) -> SlowFit:
    """If a measure fails, the whole fit does, so that all are means over the same fits."""
    drawn: Sample = sample.value
    done = sample
    if not sample.failure:
        done = _attempt(lambda: procedure.rows(fitting.result, drawn), workers, Failed)
    rows = procedure.failed_rows() if done.failure else done.value
    failures = done.failures or fitting.failures
    warnings = _one_of_each_kind(fitting.warnings + done.warnings)
    return SlowFit(replicate, 1, fitting, procedure.judging_key, rows, failures, warnings)


def kind_of(warning: str) -> str:
    """Warnings that differ only in their numbers are of one kind."""
    return re.sub(r"[-+]?\d[\d.]*(e[-+]?\d+)?", "", warning)


def _one_of_each_kind(warnings: list[str]) -> list[str]:
    return list({kind_of(text): text for text in warnings}.values())


def _attempt(step: Callable[[], Any], workers: Workers, recorded: type[Exception]) -> Attempt:
    with workers.recording() as calls:
        try:
            return Attempt(step(), None, calls)
        except (JobMustStop, MemoryError):  # these say nothing about the sample
            raise
        except recorded as error:
            return Attempt(None, Failure.of(error), calls)
