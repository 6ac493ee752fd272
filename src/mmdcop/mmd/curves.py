"""The criterion of each sample as a Chebyshev series in the search coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mmdcop._utils.numerics import DIFFERENCE_STEP, ROUNDING
from mmdcop._utils.types import Array, Interval
from mmdcop.mmd.series import Axis

SLOPE_POINTS = 513  # where `descent` has the slope of L tabulated: every 0.004 in τ, or less
SINGLE_ROUNDING = 1e-6  # the relative error of a table in single precision


@dataclass(frozen=True)
class Curves:
    """Curves hold L of each sample.

    Products are taken sample by sample, so that rounding does not depend on the batch.
    """

    coefficients: Array  # (samples, terms in the first coordinate[, terms in the second])
    axes: tuple[Axis, ...]

    @classmethod
    def of(cls, series: Array, axes: tuple[Axis, ...]) -> Self:
        """Make the curves from a row of all the coefficients of each sample."""
        return cls(series.reshape(-1, *(axis.terms for axis in axes)), axes)

    @property
    def bounds(self) -> list[Interval]:
        return [axis.bounds for axis in self.axes]

    def __len__(self) -> int:
        return len(self.coefficients)

    def __call__(self, rows: Array, coordinates: Sequence[Array]) -> Array:
        """Evaluate L on a product of coordinates, as an `optimise.Objective` does."""
        values = self.coefficients[rows]
        for axis, coordinate in zip(self.axes, coordinates, strict=True):
            count, terms, *rest = values.shape
            product = axis.basis(coordinate) @ values.reshape(count, terms, -1)
            values = np.moveaxis(product.reshape(count, -1, *rest), 1, -1)
        return values

    def error(self, rows: Array) -> Array:
        """Estimate how far a series is from L, by the size of its last terms and of rounding."""
        sizes = np.abs(self.coefficients[rows]).reshape(len(rows), self.axes[0].terms, -1).sum(2)
        last_terms = sizes[:, -self.axes[0].terms // 4 :].sum(axis=1)
        return last_terms + SINGLE_ROUNDING * sizes[:, 1:].sum(axis=1)

    @cached_property
    def slope(self) -> Callable[[Array], Array]:
        """L′ for one parameter, read from a fine lattice: ten times faster than the series."""
        ((low, high),) = self.bounds
        rows = np.arange(len(self))
        points = np.linspace(low, high, SLOPE_POINTS)
        above = self.axes[0].basis(points + DIFFERENCE_STEP)
        below = self.axes[0].basis(points - DIFFERENCE_STEP)
        # Single precision is ample: its error is a hundredth of that of reading between points.
        slopes = ((above - below) / (2 * DIFFERENCE_STEP)).astype(np.float32)
        series = self.coefficients[:, :, None]
        lattice = (slopes @ series.astype(np.float32)).ravel()
        following = lattice[1:]
        first = rows * float(SLOPE_POINTS)
        scale = (SLOPE_POINTS - 1 - ROUNDING) / (high - low)

        def evaluate(at: Array) -> Array:
            position = (at - low) * scale
            cell = np.floor(position)
            index = (first + cell).astype(np.intp)
            left = lattice.take(index)
            return left + (position - cell) * (following.take(index) - left)

        return evaluate
