"""What every measure provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.own.function import OwnFunction
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source


@dataclass(frozen=True)
class Measure(ABC):
    """Its mean goes in the column `name`, and the Monte Carlo error of that beside it."""

    name: ClassVar[str]
    label: ClassVar[str]  # of an axis

    @abstractmethod
    def of(self, result: Result, sample: Sample) -> float:
        """For one fit. NaN, where it has no meaning, leaves that fit out of the mean."""

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> "Measure | None":
        """For this source and method in an experiment with these keys, if it applies to them."""
        return cls()

    @property
    def column(self) -> str:
        return self.name

    @property
    def function(self) -> OwnFunction | None:
        """The user's own, which it calls in a worker."""
        return None
