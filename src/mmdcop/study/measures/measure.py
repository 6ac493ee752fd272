"""What every measure provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.study.measures.fits import Fits
from mmdcop.study.measures.statistics import Mean, Statistic
from mmdcop.study.methods.method import Method
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Scale
from mmdcop.study.user_code.function import UserFunction


class Best(Enum):
    """Which value of a measure is best. Each member holds the words for that in a sentence."""

    LEAST = "the lowest {}"
    MOST = "the highest {}"
    ZERO = "the {} nearest to 0"
    LEVEL = "the {} nearest to the nominal level"
    UNKNOWN = "{}"

    def badness(self, values: Array) -> Array:
        """Give what the worst cell has most of. An interval is at its worst if it covers least."""
        if self in (Best.MOST, Best.LEVEL):
            return -values
        return np.abs(values) if self is Best.ZERO else values


class Measure(ABC):
    """A column that says how the fits of a cell went, beside its Monte Carlo error."""

    name: str
    label: str  # of an axis; {estimand}, {parameter} and {parameter2} stand for their symbols
    best: Best = Best.UNKNOWN
    scale: Scale = Scale.LINEAR
    statistic: Statistic = Mean()
    held_against: str | None = None  # the column with the level that it should have
    same_fits_as: str | None = None  # a measure that lacks a value for just the same fits
    caveat: str = ""  # that goes with any finding on which estimator is best
    lacking: str = "value"  # what a fit lacks if the measure leaves it out

    @abstractmethod
    def of_fits(self, fits: Fits) -> Array:
        """Give the value of each fit, from which the `statistic` is taken. NaN leaves one out."""

    @classmethod
    def for_table(cls, experiment: Any) -> "Measure | None":
        """Make the measure for this experiment's table, if it applies to that."""
        return cls()

    @property
    def has_ratio(self) -> bool:
        """A ratio means something only if the measure is a size."""
        return self.best not in (Best.ZERO, Best.LEVEL)

    @property
    def is_users(self) -> bool:
        return False


@dataclass(frozen=True)
class Score(Measure):
    """A measure that needs more of a fit than is stored, and so is worked out as it is made."""

    @abstractmethod
    def of(self, result: Result, sample: Sample) -> float:
        """Score one fit. NaN, where the measure has no meaning, leaves that fit out of the mean."""

    def of_fits(self, fits: Fits) -> Array:
        return fits.score(self.name)

    @classmethod
    def chosen(cls, block: Any, source: Source, method: Method) -> "Score | None":
        """Make the score for this source and method of an experiment, if it applies to them."""
        return cls()

    @property
    def function(self) -> UserFunction | None:
        """The user's own function that the score calls, if it has one."""
        return None
