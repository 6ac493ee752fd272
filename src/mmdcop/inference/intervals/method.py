"""What every kind of interval provides.

An interval is computed for each *quantity*: τ, then each parameter on its bounded scale, and then
any function of the copula that the user gives.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import ClassVar

import numpy as np

from mmdcop._utils.numerics import DIFFERENCE_STEP
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.cml import Cml
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.inverse_tau import InverseTau
from mmdcop.inference.functions import Function, range_over, values_at
from mmdcop.screening.rare_rows import GROSS_RARITY, most_lost_by_chance


@dataclass(frozen=True)
class Spread:
    ends: Array  # the low and the high end (rows) of each quantity
    error: float  # the standard error of τ
    notes: list[str] = field(default_factory=list)
    failed: int = 0
    block_length: int | None = None


def is_slow_to_refit(estimator: Estimator, sample: Samples) -> bool:
    """Say whether a fit searches a likelihood with heavy ties, or with two parameters."""
    has_two = estimator.family.parameter_count > 1
    return (isinstance(estimator, Cml) and (has_two or sample.is_tied)) or (
        isinstance(estimator, InverseTau) and has_two
    )


@dataclass
class IntervalMethod(ABC):
    """An interval method holds one sample, its estimate, and the options of `Fit.confint`."""

    estimator: Estimator
    sample: Samples
    at: Array  # the estimate's search coordinates
    tail: float  # the chance of missing on each side
    n_resamples: int
    subsample_size: int
    block_length: int | None
    rng: np.random.Generator
    functions: Sequence[Function] = ()  # of the copula; each is one more quantity

    assumes_normal_limit: ClassVar[bool] = False
    holds_on_a_boundary: ClassVar[bool] = False

    @abstractmethod
    def spread(self) -> Spread: ...

    @classmethod
    def obstacle(cls, estimator: Estimator) -> str | None:
        """Say why an estimator cannot have this kind of interval, if it cannot."""
        return None

    @classmethod
    def refits(cls, n_resamples: int) -> int:
        """Give the number of fits that would be about as much work."""
        return n_resamples

    @property
    def family(self) -> Family:
        return self.estimator.family

    @cached_property
    def may_be_clean(self) -> list[Samples]:
        """The kept rows; and those with the rows set aside, if they are as few as chance explains.

        Under strong dependence, a few honest rows of the tail can move τ by its standard error.
        """
        screened = self.estimator.screened(Batch(self.sample, [None]))
        if not screened:
            return [self.sample]
        is_kept = screened.kept.weights[0] > 0
        is_mild = ~is_kept & (screened.rarity[0] > GROSS_RARITY)
        by_chance = 0 < is_mild.sum() <= most_lost_by_chance(self.sample.n)
        return [self.sample.only(rows) for rows in (is_kept, is_kept | is_mild)[: 1 + by_chance]]

    def quantities(self, coordinates: Array) -> Array:
        """Give a row of the quantities for each row of search coordinates."""
        columns = np.atleast_2d(coordinates).T
        own = [values_at(function, self.family, columns.T) for function in self.functions]
        usual = [self.family.tau_at(*columns), *self.family.scaled_at(*columns)]
        return np.column_stack([*usual, *own])

    def slopes(self) -> Array:
        """Give the slope of each quantity (columns) in each coordinate (rows), at the estimate."""
        steps = DIFFERENCE_STEP * np.eye(len(self.at))
        rise = self.quantities(self.at + steps) - self.quantities(self.at - steps)
        return rise / (2 * DIFFERENCE_STEP)

    def over_box(self, ends: Array) -> Array:
        """Give the ends of each quantity, while each search coordinate runs between its own."""
        corners = replace(self, functions=()).quantities(np.array(list(product(*ends.T))))
        own = [range_over(function, self.family, ends) for function in self.functions]
        return np.array([*zip(corners.min(axis=0), corners.max(axis=0), strict=True), *own]).T
