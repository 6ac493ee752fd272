"""What a job and its workers say to one another."""

import traceback
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

TRIAL_SAMPLES = 8  # to fail on some samples is allowed; on so many in a row, it is a mistake


@dataclass(frozen=True)
class FunctionCall:
    """One call of a user's function."""

    arguments: tuple[Any, ...]
    rng: np.random.Generator  # every other generator of the worker is seeded from its state
    offers: dict[str, Any] = field(default_factory=dict)  # passed if the function takes them
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Failure:
    cause: str  # short, and alike for failures of one kind
    details: str = ""
    is_timeout: bool = False

    @property
    def summary(self) -> str:
        """The last line of the traceback, if there is one."""
        last_line = self.details.strip().rpartition("\n")[2]
        part, colon, cause = self.cause.rpartition(": ")
        return f"{part}{colon}{last_line}" if cause in last_line else self.cause

    def of_part(self, name: str) -> Self:
        """For a function that is not the estimator."""
        return replace(self, cause=f"{name}: {self.cause}", is_timeout=False)

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, Failed):
            return error.failure
        cause = "it called sys.exit()" if isinstance(error, SystemExit) else type(error).__name__
        return cls(cause, "".join(traceback.format_exception(error)))


class Failed(Exception):
    """Makes one fit a failure."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure


class JobMustStop(RuntimeError):
    """It would be wrong to store this as the failure of one fit."""


@dataclass(frozen=True)
class Call:
    """How it went."""

    value: Any = None
    failure: Failure | None = None
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0  # by the clock
    counted: float = 0.0  # against its timeout; see `stopwatch`
