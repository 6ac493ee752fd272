"""The one record of a piece of work, from a single call of a function to a row of a table."""

import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Self


@dataclass(frozen=True)
class Failure:
    """A failure says why a call or a fit gave no value."""

    cause: str  # short, and alike for failures of one kind
    details: str = ""  # the traceback
    timeout: float | None = None  # the limit that the call passed, if that is the cause

    @property
    def summary(self) -> str:
        """The cause, with the message from the last line of its traceback."""
        last_line = self.details.strip().rpartition("\n")[2]
        part, colon, cause = self.cause.rpartition(": ")
        return f"{part}{colon}{last_line}" if cause in last_line else self.cause

    def blamed_on(self, part: str) -> Self:
        """Name the part of the study that failed, since a bare cause is the estimator's."""
        return replace(self, cause=f"{part}: {self.cause}") if part else self

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, Failed):
            return error.failure
        cause = "it called sys.exit()" if isinstance(error, SystemExit) else type(error).__name__
        return cls(cause, "".join(traceback.format_exception(error)))


class Failed(Exception):
    """Raising this makes one fit a failure, which is counted."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure


class JobMustStop(RuntimeError):
    """Raising this ends the job, for a fault that says nothing about the sample."""


@dataclass(frozen=True)
class Outcome:
    """What came of a call or a fit: its value or failure, its warnings and its time.

    It has both a value and a failure if it outlived a failed call, such as one on a resample.
    """

    value: Any = None
    failure: Failure | None = None
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0  # by the clock
    timed_seconds: float = 0.0  # as a timeout counts them
    attempts: int = 1


_inner_calls: ContextVar[list[Outcome]] = ContextVar("inner_calls")


def attempt(step: Callable[[], Any], caught: type[Exception] = Failed) -> Outcome:
    """Run a step, and sum up how it and the calls of a user's functions within it went."""
    calls: list[Outcome] = []
    token = _inner_calls.set(calls)
    started = time.perf_counter()
    value = failure = None
    try:
        value = step()
    except (JobMustStop, MemoryError):
        raise
    except caught as error:
        failure = Failure.of(error)
    finally:
        _inner_calls.reset(token)
    return Outcome(
        value,
        failure or next((call.failure for call in calls if call.failure), None),
        warnings=tuple({text: None for call in calls for text in call.warnings}),
        # Stored calls take no time now, so each counts with the time that it once took.
        seconds=sum(call.seconds for call in calls) or time.perf_counter() - started,
        attempts=max((call.attempts for call in calls), default=1),
    )


def report(call: Outcome) -> None:
    """Count a call towards the `attempt` within which it was made, if there is one."""
    _inner_calls.get([]).append(call)


@contextmanager
def counting_failure() -> Iterator[None]:
    """Go on after a part of a step has failed, and count that towards the step's outcome."""
    try:
        yield
    except Failed as error:
        report(Outcome(failure=error.failure))
