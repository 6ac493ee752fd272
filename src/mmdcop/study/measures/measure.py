"""What every measure provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source
from mmdcop.study.user_code.function import UserFunction


@dataclass(frozen=True)
class Measure(ABC):
    """A score of each fit, whose mean goes in the column `name`, beside its Monte Carlo error."""

    name: ClassVar[str]
    label: ClassVar[str]  # of an axis

    @abstractmethod
    def of(self, result: Result, sample: Sample) -> float:
        """Score one fit. NaN, where the measure has no meaning, leaves that fit out of the mean."""

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> "Measure | None":
        """Make the measure for this source and method of an experiment, if it applies to them."""
        return cls()

    @property
    def column(self) -> str:
        return self.name

    @property
    def function(self) -> UserFunction | None:
        """The user's own function that the measure calls, if it has one."""
        return None
