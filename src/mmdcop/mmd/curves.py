"""The criterion of each sample as a Chebyshev series in the search coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from mmdcop.types import Array, Interval

SLOPE_POINTS = 513

# L changes fastest as |τ| → 1. So the series is in a variable s, with x ∝ sin(WARP·s), that
# stretches the ends. At small γ this does the work of three times as many terms.
WARP = 1.5


def basis(x: Array, bounds: Interval, terms: int) -> Array:
    """The terms of the series at x, along a new last axis."""
    centre, radius = _centre_and_radius(bounds)
    s = np.arcsin((x - centre) / radius) / WARP
    return np.ascontiguousarray(chebyshev.chebvander(s, terms - 1))


def nodes(bounds: Interval, terms: int) -> Array:
    """The values of x at which to interpolate."""
    centre, radius = _centre_and_radius(bounds)
    return centre + radius * np.sin(WARP * chebyshev.chebpts1(terms))


def _centre_and_radius(bounds: Interval) -> tuple[float, float]:
    low, high = bounds
    return (low + high) / 2, (high - low) / 2 / np.sin(WARP)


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
        rows, points = np.arange(len(self)), np.linspace(low, high, SLOPE_POINTS)
        above, below = (
            basis(points + step, (low, high), self.coefficients.shape[1]) for step in (1e-6, -1e-6)
        )
        lattice = ((above - below) / 2e-6 @ self.coefficients[:, :, None]).ravel()
        first, scale = rows * SLOPE_POINTS, (SLOPE_POINTS - 1 - 1e-9) / (high - low)

        def evaluate(x: Array) -> Array:
            position = (x - low) * scale
            cell = position.astype(np.intp)
            index = first + cell
            left = lattice[index]
            return left + (position - cell) * (lattice[1:][index] - left)

        return evaluate
