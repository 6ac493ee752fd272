"""What a job and its workers say to one another."""

import traceback
from dataclasses import dataclass
from typing import Any, Self

import numpy as np


@dataclass(frozen=True)
class Request:
    """One call of a user's function."""

    arguments: tuple[Any, ...]
    options: dict[str, Any]
    rng: np.random.Generator  # passed if the function takes it; all other seeds follow from it


@dataclass(frozen=True)
class Failure:
    cause: str  # short, and alike for failures of one kind
    details: str = ""
    is_timeout: bool = False

    @property
    def summary(self) -> str:
        """The last line of the traceback, if there is one."""
        last_line = self.details.strip().rpartition("\n")[2]
        return last_line if self.cause in last_line else self.cause

    @classmethod
    def of(cls, error: BaseException) -> Self:
        cause = "it called sys.exit()" if isinstance(error, SystemExit) else type(error).__name__
        return cls(cause, "".join(traceback.format_exception(error)))


@dataclass(frozen=True)
class Call:
    """How it went."""

    value: Any = None
    failure: Failure | None = None
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0  # by the clock
    counted: float = 0.0  # against its timeout; see `stopwatch`
