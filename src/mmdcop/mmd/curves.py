"""The criterion of each sample as a Chebyshev series in the search coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from mmdcop.types import Array, Interval

SLOPE_POINTS = 513


def basis(x: Array, bounds: Interval, terms: int) -> Array:
    """The Chebyshev polynomials of an interval at x, along a new last axis."""
    low, high = bounds
    scaled = (2 * x - low - high) / (high - low)
    return np.ascontiguousarray(chebyshev.chebvander(scaled, terms - 1))


def nodes(bounds: Interval, terms: int) -> Array:
    low, high = bounds
    return (low + high) / 2 + (high - low) / 2 * chebyshev.chebpts1(terms)


@dataclass(frozen=True)
class Curves:
    """Products are taken sample by sample, so that rounding does not depend on the batch."""

    coefficients: Array  # (samples, terms in the first coordinate[, terms in the second])
    bounds: tuple[Interval, ...]

    def __len__(self) -> int:
        return len(self.coefficients)

    def __call__(self, rows: Array, axes: Sequence[Array]) -> Array:
        """L on a product of axes; an `optimise.Objective`."""
        values = self.coefficients[rows]
        for axis, bounds in zip(axes, self.bounds, strict=True):
            count, terms, *rest = values.shape
            product = basis(axis, bounds, terms) @ values.reshape(count, terms, -1)
            values = np.moveaxis(product.reshape(count, -1, *rest), 1, -1)
        return values

    def slope(self) -> Callable[[Array], Array]:
        """L′ for one parameter, read from a fine lattice: ten times faster than the series."""
        ((low, high),) = self.bounds
        series = chebyshev.chebder(self.coefficients, scl=2 / (high - low), axis=1)
        derivative = Curves(np.ascontiguousarray(series), self.bounds)
        rows = np.arange(len(self))
        lattice = derivative(rows, [np.linspace(low, high, SLOPE_POINTS)[None]]).ravel()
        first, scale = rows * SLOPE_POINTS, (SLOPE_POINTS - 1 - 1e-9) / (high - low)

        def evaluate(x: Array) -> Array:
            position = (x - low) * scale
            cell = position.astype(np.intp)
            index = first + cell
            left = lattice[index]
            return left + (position - cell) * (lattice[1:][index] - left)

        return evaluate
