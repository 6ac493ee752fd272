"""What every estimator of a study provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from mmdcop.copulas import Family
from mmdcop.study.methods.estimands import TAU, Estimand
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.user_code.function import UserFunction

DEFAULT_INTERVAL = "default"  # the one that `confint` would choose for each fit


@dataclass(frozen=True)
class IntervalOptions:
    method: str
    confidence_level: float
    n_resamples: int
    subsample_size: int | None
    block_length: int | None = None
    contamination: float | None = None

    def as_arguments(self) -> dict[str, Any]:
        """Give these options as the arguments of `uncertainty_of`."""
        return vars(self) | {"method": None if self.method == DEFAULT_INTERVAL else self.method}


@dataclass(frozen=True)
class Request:
    """What an experiment asks of each fit, beyond the estimate."""

    estimands: tuple[Estimand, ...] = (TAU,)
    interval: IntervalOptions | None = None
    test_resamples: int | None = None


@dataclass(frozen=True)
class Method(ABC):
    """A method turns a sample into a result. Its `repr` must describe it in full."""

    @abstractmethod
    def fit(self, sample: Sample, request: Request) -> Result:
        """Fit one sample. Whatever this raises makes that fit a failure."""

    @abstractmethod
    def obstacle(self, d: int, request: Request) -> str | None:
        """Say why it cannot meet this request for d columns, if it cannot."""

    @abstractmethod
    def seconds(self, n: int, d: int) -> float:
        """Estimate the time of one fit. This sizes jobs, and decides no result."""

    def settings(self) -> dict[str, Any]:
        """The columns that describe the method in a table."""
        return {}

    @property
    def does(self) -> str:
        """What follows the method's label in a sentence of the methods."""
        return "is one of mmdcop's methods"

    @property
    def family(self) -> Family | None:
        """The family of pairs that the method fits, if that is fixed beforehand."""
        return None

    @property
    def may_choose_family(self) -> bool:
        return False

    @property
    def may_set_aside(self) -> bool:
        return False

    @property
    def function(self) -> UserFunction | None:
        """The user's own function that the method calls, if it has one."""
        return None

    @property
    def packages(self) -> tuple[str, ...]:
        """The packages beyond NumPy and SciPy whose versions decide the method's results."""
        return ()


def scaled(milliseconds: float, n: int) -> float:
    """Scale a time that was measured for 1000 rows to the seconds for n rows."""
    return milliseconds * (0.1 + 0.9 * n / 1000) / 1000
