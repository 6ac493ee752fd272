"""Rotations of a family, counter-clockwise as in VineCopula and pyvinecopulib.

If (U, V) follows the family, then (1 − U, V), (1 − U, 1 − V) and (U, 1 − V) follow its rotations
by 90°, 180° and 270°. The parameter keeps its range; τ changes sign at 90° and 270°.
"""

import numpy as np

from mmdcop.copulas.family import Family, Tails, inside
from mmdcop.types import Array, Interval, Values


class Rotated(Family):
    def __init__(self, base: Family, degrees: int) -> None:
        self.base, self.degrees = base, degrees
        self.flips_u, self.flips_v = degrees in (90, 180), degrees in (180, 270)
        self.sign = 1 if degrees == 180 else -1
        self.name, self.label = f"{base.name}_{degrees}", f"{base.label} {degrees}°"
        self.param_ranges, self.default_gamma = base.param_ranges, base.default_gamma
        self.tau_range = self._signed(base.tau_range)
        self.start_range = self._signed(base.start_range)
        self.bounds = (self._signed(base.bounds[0]),)
        low, high = base.steep_ends[0][:: self.sign]
        self.nodes, self.steep_ends = base.nodes, ((low, high),)

    def tau(self, theta: Values) -> Values:
        return self.sign * self.base.tau(theta)

    def params_at(self, tau: Values) -> tuple[Values, ...]:
        return self.base.params_at(self.sign * tau)

    def cdf(self, u: Array, v: Array, theta: Values) -> Array:
        base_u, base_v = self._flip(u, v)
        mass = self.base.cdf(base_u, base_v, theta)
        if self.flips_u:
            mass = base_v - mass
        return u - mass if self.flips_v else mass

    def logpdf(self, u: Array, v: Array, theta: Values) -> Array:
        return self.base.logpdf(*self._flip(u, v), theta)

    def transposed(self, *params: Values) -> tuple[Family, tuple[Values, ...]]:
        return Rotated(self.base, 360 - self.degrees), params

    def tail_dependence(self, theta: Values) -> Tails:
        lower, upper, top_left, bottom_right = self.base.tail_dependence(theta)
        corners = np.array([[lower, top_left], [bottom_right, upper]])  # by u, then by v
        corners = corners[:: -1 if self.flips_u else 1, :: -1 if self.flips_v else 1]
        return Tails(corners[0, 0], corners[1, 1], corners[0, 1], corners[1, 0])

    def score(self, u: Array, v: Array, tau: float) -> Array:
        return self.sign * self.base.score(*self._flip(u, v), self.sign * tau)

    def conditional_cdf(self, u: Array, v: Array, theta: Values) -> Array:
        w = self.base.conditional_cdf(*self._flip(u, v), theta)
        return 1 - w if self.flips_v else w

    def conditional_ppf(self, u: Array, w: Array, theta: Values) -> Array:
        v = self.base.conditional_ppf(*self._flip(u, w), theta)
        return 1 - v if self.flips_v else v

    def draw(self, n: int, rng: np.random.Generator, theta: Values) -> tuple[Array, Array]:
        return self._flip(*self.base.draw(n, rng, theta))

    def _flip(self, u: Array, v: Array) -> tuple[Array, Array]:
        return inside(1 - u) if self.flips_u else u, inside(1 - v) if self.flips_v else v

    def _signed(self, interval: Interval) -> Interval:
        low, high = sorted(self.sign * end + 0.0 for end in interval)
        return low, high
