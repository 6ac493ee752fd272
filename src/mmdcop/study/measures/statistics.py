"""How the values of a cell's fits become one number, and how far chance moves that number.

Each method takes a matrix with a row for each cell and a column for each replicate, in which NaN
stands for a fit that has no value. The errors are those of Morris, White and Crowther (2019),
wherever they give one.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np
import scipy

from mmdcop._utils.types import Array

MEDIAN_COPIES = 400  # they give the error of a difference of medians to within 4 %
MEDIAN_GROUPS = 2000
MOST_WEIGHTS = 2**22  # in memory at once


def resampling(groups: int, copies: int) -> Array:
    """Draw how often each bootstrap copy (a column) holds each group of replicates (a row).

    Replicate k is in the group k modulo their number. Every cell gets the same copies.
    """
    return np.random.default_rng(0).multinomial(groups, np.full(groups, 1 / groups), copies).T


class Sums(NamedTuple):
    """The number, the sum and the sum of squares of each cell's known values."""

    size: Array
    total: Array
    squares: Array

    @classmethod
    def of(cls, x: Array, weights: Array | None = None) -> Self:
        """Sum each row, or with the `weights` of `resampling`, each of its copies."""
        is_known = ~np.isnan(x)
        x = np.where(is_known, x, 0)
        terms = (is_known.astype(float), x, x * x)
        if weights is None:
            return cls(*(each.sum(axis=1) for each in terms))
        starts = range(0, x.shape[1], len(weights))
        padding = (0, 0), (0, len(starts) * len(weights) - x.shape[1])
        by_group = (np.pad(each, padding).reshape(len(x), -1, len(weights)) for each in terms)
        return cls(*(each.sum(axis=1) @ weights for each in by_group))

    @property
    def mean(self) -> Array:
        return self.total / self.size

    @property
    def variance(self) -> Array:
        """The variance has the divisor m, so that an MSE is a squared bias plus a variance."""
        return np.maximum(self.squares / self.size - self.mean**2, 0)

    @property
    def degrees(self) -> Array:
        """The degrees of freedom, which a single value lacks."""
        return np.where(self.size > 1, self.size - 1, np.nan)


class Statistic(ABC):
    @abstractmethod
    def estimate(self, x: Array) -> tuple[Array, Array]:
        """Give the value of each cell, and its Monte Carlo standard error."""

    @abstractmethod
    def copies(self, x: Array, weights: Array) -> Array:
        """Give the value of each cell in each bootstrap copy."""

    @abstractmethod
    def deviations(self, x: Array) -> Array:
        """Split each cell's noise into parts whose squares add up to its squared error.

        Cells with the same samples share their parts. So the deviations of a difference are the
        difference of the deviations, which is how every paired error is found.
        """


class OfSums(Statistic):
    """A statistic that follows from the sums, so that a table needs no more than one pass."""

    @abstractmethod
    def from_sums(self, sums: Sums) -> tuple[Array, Array]:
        """Give the value of each cell, and its Monte Carlo standard error."""

    @abstractmethod
    def influence(self, x: Array, sums: Sums) -> Array:
        """Give m times what each of m replicates adds to the value, by the delta method."""

    def estimate(self, x: Array) -> tuple[Array, Array]:
        return self.from_sums(Sums.of(x))

    def copies(self, x: Array, weights: Array) -> Array:
        return self.from_sums(Sums.of(x, weights))[0]

    def deviations(self, x: Array) -> Array:
        sums = Sums(*(each[:, None] for each in Sums.of(x)))
        parts = np.where(np.isnan(x), 0, self.influence(x, sums))
        return parts / np.sqrt(sums.size * sums.degrees)


class Mean(OfSums):
    def from_sums(self, sums: Sums) -> tuple[Array, Array]:
        return sums.mean, np.sqrt(sums.variance / sums.degrees)

    def influence(self, x: Array, sums: Sums) -> Array:
        return x - sums.mean


class SizeOfMean(Mean):
    def from_sums(self, sums: Sums) -> tuple[Array, Array]:
        mean, error = super().from_sums(sums)
        return np.abs(mean), error

    def influence(self, x: Array, sums: Sums) -> Array:
        return np.copysign(1, sums.mean) * super().influence(x, sums)


class RootOfMean(Mean):
    def from_sums(self, sums: Sums) -> tuple[Array, Array]:
        mean, error = super().from_sums(sums)
        return np.sqrt(mean), error / (2 * np.sqrt(mean))

    def influence(self, x: Array, sums: Sums) -> Array:
        return super().influence(x, sums) / (2 * np.sqrt(sums.mean))


class Variance(OfSums):
    """The error of one cell's variance takes the values to be normal. A paired error does not."""

    def from_sums(self, sums: Sums) -> tuple[Array, Array]:
        return sums.variance, sums.variance * np.sqrt(2 / sums.degrees)

    def influence(self, x: Array, sums: Sums) -> Array:
        return (x - sums.mean) ** 2 - sums.variance


class StandardDeviation(Variance):
    def from_sums(self, sums: Sums) -> tuple[Array, Array]:
        deviation = np.sqrt(sums.variance / sums.degrees) * np.sqrt(sums.size)
        return deviation, deviation / np.sqrt(2 * sums.degrees)

    def influence(self, x: Array, sums: Sums) -> Array:
        return self.from_sums(sums)[0] * super().influence(x, sums) / (2 * sums.variance)


class Median(Statistic):
    """The error of a median is its bootstrap's, which Maritz and Jarrett give in closed form."""

    def estimate(self, x: Array) -> tuple[Array, Array]:
        ordered = np.sort(x, axis=1)
        counts = np.sum(~np.isnan(x), axis=1)
        medians, errors = np.full((2, len(x)), np.nan)
        for count in np.unique(counts[counts > 0]):
            rows = counts == count
            known = ordered[rows, :count]
            medians[rows] = (known[:, (count - 1) // 2] + known[:, count // 2]) / 2
            if count > 1:
                middle = (count + 1) / 2
                chances = np.diff(
                    scipy.special.betainc(middle, middle, np.linspace(0, 1, count + 1))
                )
                gaps = known - (known @ chances)[:, None]
                errors[rows] = np.sqrt(gaps**2 @ chances)
        return medians, errors

    def copies(self, x: Array, weights: Array) -> Array:
        pieces = np.array_split(weights, math.ceil(x.shape[1] * weights.shape[1] / MOST_WEIGHTS), 1)
        return np.array([np.hstack([_medians(row, some) for some in pieces]) for row in x])

    def deviations(self, x: Array) -> Array:
        copies = self.copies(x, resampling(min(x.shape[1], MEDIAN_GROUPS), MEDIAN_COPIES))
        medians, errors = (each[:, None] for each in self.estimate(x))
        copies = np.where(np.isnan(copies), medians, copies)
        parts = (copies - copies.mean(axis=1, keepdims=True)) / np.sqrt(MEDIAN_COPIES - 1)
        return np.where(np.isnan(errors), np.nan, parts)


def _medians(values: Array, weights: Array) -> Array:
    """Give the median of one cell under each column of weights."""
    order = np.argsort(values)[: np.sum(~np.isnan(values))]
    if not len(order):
        return np.full(weights.shape[1], np.nan)
    below = np.cumsum(weights[order % len(weights)], axis=0)
    lower, upper = (2 * below >= below[-1]).argmax(axis=0), (2 * below > below[-1]).argmax(axis=0)
    return np.where(below[-1] > 0, (values[order[lower]] + values[order[upper]]) / 2, np.nan)


def wilson(successes: Array, trials: Array) -> tuple[Array, Array]:
    """Give a 95 % interval for a proportion, which stays honest at 0 and 1."""
    # Importing statsmodels for this would take as long as all the rest of a table.
    z = scipy.special.ndtri(0.975)
    count = np.where(trials > 0, trials, np.nan)
    centre = (successes + z**2 / 2) / (count + z**2)
    reach = z * np.sqrt(successes * (count - successes) / count + z**2 / 4) / (count + z**2)
    return np.maximum(centre - reach, 0), np.minimum(centre + reach, 1)
