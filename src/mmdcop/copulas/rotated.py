"""Rotations of a family, counter-clockwise as in VineCopula and pyvinecopulib.

If (U, V) follows the family, then (1 − V, U), (1 − U, 1 − V) and (V, 1 − U) follow its rotations
by 90°, 180° and 270°. The parameters keep their ranges; τ changes sign at 90° and 270°.
"""

import numpy as np

from mmdcop._utils.types import Array, Interval, Values
from mmdcop.copulas.family import Family, Tails, inside


def with_rotations(base: Family) -> list[Family]:
    return [base, *(Rotated(base, degrees) for degrees in (90, 180, 270))]


class Rotated(Family):
    """A rotated family turns the points of its base family.

    A quarter turn exchanges the coordinates, and then flips one. A half turn flips both.
    """

    def __init__(self, base: Family, degrees: int) -> None:
        self.base = base
        self.degrees = degrees
        self.unflipped = base if degrees == 180 else base.transposed()[0]
        self.flips_u = degrees in (90, 180)
        self.flips_v = degrees in (180, 270)
        self.name = f"{base.name}_{degrees}"
        self.label = f"{base.label} {degrees}°"
        self.param_ranges = base.param_ranges
        self.default_gamma = base.default_gamma
        self.screens_after_gaussian = base.screens_after_gaussian
        self.needs_clear_lead = base.needs_clear_lead
        self.tau_range = (0.0, 1.0) if degrees == 180 else (-1.0, 0.0)
        self.start_range = self._signed(base.start_range)
        self.bounds = (self._signed(base.bounds[0]), *base.bounds[1:])
        low, high = base.steep_ends[0][:: self.sign]
        self.nodes = base.nodes
        self.steep_ends = ((low, high), *base.steep_ends[1:])

    @property
    def unrotated(self) -> Family:
        return self.base

    def tau(self, *params: Values) -> Values:
        return self.sign * self.base.tau(*params)

    def params_at(self, *coordinates: Values) -> tuple[Values, ...]:
        return self.base.params_at(*self._turn(coordinates))

    def coordinates(self, *params: Values) -> tuple[Values, ...]:
        return self._turn(self.base.coordinates(*params))

    def coordinates_from_tau(self, tau: Values) -> tuple[Values, ...]:
        return self._turn(self.base.coordinates_from_tau(self.sign * tau))

    def scaled_at(self, *coordinates: Values) -> tuple[Values, ...]:
        return self.base.scaled_at(*self._turn(coordinates))

    def unscaled(self, *scaled: Values) -> tuple[Values, ...]:
        return self.base.unscaled(*scaled)

    def cdf(self, u: Array, v: Array, *params: Values) -> Array:
        base_u, base_v = self._flip(u, v)
        mass = self.unflipped.cdf(base_u, base_v, *params)
        if self.flips_u:
            mass = base_v - mass
        return u - mass if self.flips_v else mass

    def logpdf(self, u: Array, v: Array, *params: Values) -> Array:
        return self.unflipped.logpdf(*self._flip(u, v), *params)

    def plausibility(self, u: Array, v: Array, *params: Values) -> Array:
        return self.unflipped.plausibility(*self._flip(u, v), *params)

    def transposed(self, *params: Values) -> tuple[Family, tuple[Values, ...]]:
        return Rotated(self.base.transposed()[0], 360 - self.degrees), params

    def tail_dependence(self, *params: Values) -> Tails:
        lower, upper, top_left, bottom_right = self.unflipped.tail_dependence(*params)
        corners = np.array([[lower, top_left], [bottom_right, upper]])  # by u, then by v
        corners = corners[:: -1 if self.flips_u else 1, :: -1 if self.flips_v else 1]
        return Tails(corners[0, 0], corners[1, 1], corners[0, 1], corners[1, 0])

    def score(self, u: Array, v: Array, tau: Values) -> Array:
        return self.sign * self.unflipped.score(*self._flip(u, v), self.sign * tau)

    def conditional_cdf(self, u: Array, v: Array, *params: Values) -> Array:
        w = self.unflipped.conditional_cdf(*self._flip(u, v), *params)
        return 1 - w if self.flips_v else w

    def conditional_ppf(self, u: Array, w: Array, *params: Values) -> Array:
        v = self.unflipped.conditional_ppf(*self._flip(u, w), *params)
        return 1 - v if self.flips_v else v

    def conditional_rule(
        self, u: Array, w: Array, weights: Array, *params: Values
    ) -> tuple[Array, Array]:
        v, shares = self.unflipped.conditional_rule(*self._flip(u, w), weights, *params)
        return 1 - v if self.flips_v else v, shares

    def draw(self, n: int, rng: np.random.Generator, *params: Values) -> tuple[Array, Array]:
        return self._flip(*self.unflipped.draw(n, rng, *params))

    def _flip(self, u: Array, v: Array) -> tuple[Array, Array]:
        return inside(1 - u) if self.flips_u else u, inside(1 - v) if self.flips_v else v

    def _turn(self, coordinates: tuple[Values, ...]) -> tuple[Values, ...]:
        return self.sign * coordinates[0], *coordinates[1:]

    def _signed(self, interval: Interval) -> Interval:
        low, high = sorted(self.sign * end + 0.0 for end in interval)
        return low, high
