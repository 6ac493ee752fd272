"""Chebyshev series in the search coordinates of a family."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from mmdcop._utils.blocks import row_blocks, small_product
from mmdcop._utils.types import Array, Interval
from mmdcop.copulas import Family

# A series is in an angle, and the coordinate is an affine function of its sine. An end near π/2 is
# stretched, which does the work of three times as many terms where L is steep. But the stretch
# magnifies the table's errors too, 200-fold in L″. So an end where L is smooth is left as it is.
STEEP_ANGLE = 1.5
SMOOTH_ANGLE = 0.1
BLOCK_VALUES = 2**16  # of the polynomials at a time, which then stay in the cache
SLOPE_STEP = 1e-5  # of a central difference; a long series has more rounding than a formula


@dataclass(frozen=True)
class Axis:
    """The series in one search coordinate."""

    bounds: Interval
    steep_ends: tuple[bool, bool]
    terms: int

    def basis(self, coordinate: Array) -> Array:
        """Give the terms of the series, along a new last axis."""
        terms = _polynomials(self._place(coordinate), self.terms)
        return np.ascontiguousarray(terms.transpose(*range(1, terms.ndim), 0))

    def evaluate(self, series: Array, coordinates: Array) -> Array:
        """Give the series in each column, at many coordinates: of shape (columns, coordinates)."""
        place = self._place(coordinates)
        values = np.empty((series.shape[1], len(coordinates)))
        for block in row_blocks(len(place), self.terms, BLOCK_VALUES):
            values[:, block] = series.T @ _polynomials(place[block], self.terms)
        return values

    def _place(self, coordinate: Array) -> Array:
        """Map a coordinate into [−1, 1]."""
        angle = np.arcsin(_rescale(coordinate, self.bounds, np.sin(self._angles)))
        return _rescale(angle, self._angles, (-1, 1))

    @property
    def nodes(self) -> Array:
        """Give the points at which a function is evaluated, to be interpolated."""
        angle = _rescale(chebyshev.chebpts1(self.terms), (-1, 1), self._angles)
        return _rescale(np.sin(angle), np.sin(self._angles), self.bounds)

    @property
    def from_values(self) -> Array:
        """The matrix that takes values at the nodes to coefficients."""
        basis = chebyshev.chebvander(chebyshev.chebpts1(self.terms), self.terms - 1)
        return basis.T / np.sum(basis**2, axis=0)[:, None]  # its columns are orthogonal

    @property
    def _angles(self) -> Interval:
        low, high = (STEEP_ANGLE if steep else SMOOTH_ANGLE for steep in self.steep_ends)
        return -low, high


def axes_of(family: Family, terms: Sequence[int]) -> tuple[Axis, ...]:
    return tuple(map(Axis, family.bounds, family.steep_ends, terms))


def members(family: Family, axes: Sequence[Axis]) -> Array:
    """Give the parameters at every node, a member of the family in each row."""
    nodes = np.meshgrid(*(axis.nodes for axis in axes), indexing="ij")
    return np.column_stack(family.params_at(*(coordinate.ravel() for coordinate in nodes)))


def interpolate(values: Array, axes: Sequence[Axis]) -> Array:
    """Give coefficients from values at the `members`; both of shape (functions, members)."""
    series = values.reshape(-1, *(axis.terms for axis in axes))
    for axis in reversed(axes):
        product = small_product(series.reshape(-1, axis.terms), axis.from_values.T)
        series = np.moveaxis(product.reshape(series.shape), -1, 1)
    return series.reshape(values.shape)


def basis_at(axes: Sequence[Axis], points: Array) -> Array:
    """Give every term at each row of search coordinates, of shape (points, terms)."""
    terms = np.ones((len(points), 1))
    for axis, coordinate in zip(axes, points.T, strict=True):
        terms = (terms[:, :, None] * axis.basis(coordinate)[:, None]).reshape(len(points), -1)
    return terms


def basis_slopes(axes: Sequence[Axis], at: Array) -> Array:
    """Give the gradient of every term at one point, of shape (terms, coordinates)."""
    steps = SLOPE_STEP * np.eye(len(axes))
    return (basis_at(axes, at + steps) - basis_at(axes, at - steps)).T / (2 * SLOPE_STEP)


def _polynomials(x: Array, count: int) -> Array:
    """Evaluate Chebyshev's polynomials, along a new first axis.

    Tₘ₊ₖ = 2·Tₘ·Tₖ − Tₘ₋ₖ doubles their number at each step, where NumPy's recurrence adds one.
    """
    values = np.empty((max(count, 2), *np.shape(x)))
    values[0] = 1
    values[1] = x
    last = 1
    while last < count - 1:
        more = min(last, count - 1 - last)
        new = values[last + 1 : last + more + 1]
        np.multiply(2 * values[last], values[1 : more + 1], out=new)
        new -= values[last - more : last][::-1]
        last += more
    return values[:count]


def _rescale(value: Array, source: Interval | Array, target: Interval | Array) -> Array:
    return target[0] + (value - source[0]) * ((target[1] - target[0]) / (source[1] - source[0]))
