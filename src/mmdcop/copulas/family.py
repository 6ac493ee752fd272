"""What every parametric family of bivariate copulas provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mmdcop._utils.blocks import mean_by_sample
from mmdcop._utils.numerics import DIFFERENCE_STEP
from mmdcop._utils.types import Array, Interval, Values

TINY = 2.0**-53  # the least distance from 1 that a float can hold


def inside(u: Values) -> Array:
    """Move values off 0 and 1, where logarithms and quantiles are infinite."""
    return np.minimum(np.maximum(u, TINY**2), 1 - TINY)


class Tails(NamedTuple):
    """Tail dependence: the limit of P(both in a corner of side q)/q as q → 0, for each corner."""

    lower: float = 0.0  # u and v near 0
    upper: float = 0.0
    top_left: float = 0.0  # u near 0 and v near 1
    bottom_right: float = 0.0


class Family(ABC):
    """A family is a set of formulas, which hold no state, and whose arguments broadcast.

    A member has two descriptions: its usual `params`, and the bounded `coordinates` in which
    estimators search. As in the paper, the first of those is Kendall's τ, unless a family says not.
    """

    name: str
    label: str
    param_ranges: dict[str, Interval]
    tau_range: Interval
    bounds: tuple[Interval, ...]  # of each search coordinate
    start_range: Interval  # of a random start, in the first coordinate
    default_gamma: dict[str, float]  # by transform
    nodes: tuple[int, ...]  # values of each coordinate at which the MMD criterion is tabulated
    # Of each coordinate: whether the copula changes fastest at its low end, and at its high end.
    steep_ends: tuple[tuple[bool, bool], ...]
    has_density = True
    has_sufficient_statistics = False  # whether `log_likelihood` reads the data only once
    negates_by_mirror = False  # whether (1 − U, V) follows the member with the opposite τ
    # A flexible family could explain outliers away, so the Gaussian family screens first.
    screens_after_gaussian = False
    # One that can mimic the others, and their outliers, is chosen only if it is clearly better.
    needs_clear_lead = False
    vinecopulib_name = ""  # of the family in pyvinecopulib, if that is not `name`
    authors_cap = np.inf  # the |θ| beyond which the authors' package has no gradient
    degrees = 0  # of its rotation

    @property
    def parameter_count(self) -> int:
        return len(self.param_ranges)

    @property
    def sign(self) -> int:
        """Give the sign of the dependence that the family is confined to, or 0 if it has both."""
        return int(sum(self.tau_range))

    @property
    def unrotated(self) -> "Family":
        return self

    def __repr__(self) -> str:
        return f"<family {self.name}>"

    @abstractmethod
    def tau(self, *params: Values) -> Values:
        """Give Kendall's τ at these parameters."""

    @abstractmethod
    def params_at(self, *coordinates: Values) -> tuple[Values, ...]:
        """Give the parameters at these search coordinates."""

    @abstractmethod
    def cdf(self, u: Array, v: Array, *params: Values) -> Array:
        """Give the distribution function, P(U ≤ u, V ≤ v)."""

    @abstractmethod
    def logpdf(self, u: Array, v: Array, *params: Values) -> Array:
        """Give the logarithm of the density."""

    @abstractmethod
    def conditional_cdf(self, u: Array, v: Array, *params: Values) -> Array:
        """Give the conditional distribution function, P(V ≤ v | U = u)."""

    @abstractmethod
    def conditional_ppf(self, u: Array, w: Array, *params: Values) -> Array:
        """Give the w-quantile of V given U = u."""

    def coordinates_from_tau(self, tau: Values) -> tuple[Values, ...]:
        """Search coordinates of a member with this τ."""
        return (tau,)

    def coordinates(self, *params: Values) -> tuple[Values, ...]:
        """Give the search coordinates of the member with these parameters."""
        return (self.tau(*params),)

    def nearest(self, tau: Values) -> Values:
        """Give the first search coordinate of the member whose τ is nearest."""
        return np.clip(self.coordinates_from_tau(np.clip(tau, *self.tau_range))[0], *self.bounds[0])

    def tau_at(self, *coordinates: Values) -> Values:
        """Give Kendall's τ at these search coordinates."""
        return coordinates[0]

    def scaled_at(self, *coordinates: Values) -> tuple[Values, ...]:
        """Give each parameter on a bounded scale of its own, on which its interval is computed."""
        return coordinates

    def unscaled(self, *scaled: Values) -> tuple[Values, ...]:
        """Give the parameters, from their values on the scales of `scaled_at`."""
        return self.params_at(*scaled)

    def to_vinecopulib(self, *params: float) -> tuple[float, ...]:
        """Give the parameters as pyvinecopulib lists them."""
        return params

    def from_vinecopulib(self, *theirs: float) -> tuple[float, ...]:
        return theirs

    def transposed(self, *params: Values) -> tuple["Family", tuple[Values, ...]]:
        """Give the family and parameters of (V, U)."""
        return self, params

    def tail_dependence(self, *params: Values) -> Tails:
        return Tails()

    def plausibility(self, u: Array, v: Array, *params: Values) -> Array:
        """Give each point a number, which is lower the more suspect the point is."""
        return self.logpdf(u, v, *params)

    def score(self, u: Array, v: Array, at: Values) -> Array:
        """Differentiate `logpdf` in the search coordinate, for a family with one parameter."""
        step = DIFFERENCE_STEP
        above, below = (self.logpdf(u, v, *self.params_at(at + shift)) for shift in (step, -step))
        return (above - below) / (2 * step)

    def draw(self, n: int, rng: np.random.Generator, *params: Values) -> tuple[Array, Array]:
        """Draw n independent points (u, v)."""
        u, w = inside(rng.random((2, n)))
        return u, inside(self.conditional_ppf(u, w, *params))

    def draw_ranks(self, n: int, rng: np.random.Generator, *params: Values) -> tuple[Array, Array]:
        """Draw points with the ranks that `draw` would give, on whatever scale is quickest."""
        return self.draw(n, rng, *params)

    def conditional_rule(
        self, u: Array, w: Array, weights: Array, *params: Values
    ) -> tuple[Array, Array]:
        """Turn a quadrature rule for a uniform variable into one for V given U = u."""
        return self.conditional_ppf(u, w, *params), weights

    def atom(self, u: Array, *params: Values) -> tuple[Array, Array]:
        """Place and mass of the atom of V given U = u, for a family without a density."""
        return u, np.zeros_like(u)

    def log_likelihood(self, u: Array, v: Array, weights: Array) -> Callable[..., Array]:
        """Make a function (rows, *params) that gives each sample's weighted mean of `logpdf`."""
        return mean_by_sample(self.logpdf, (u, v), weights)


class PositiveFamily(Family):
    """A positive family runs from independence to comonotonicity, and has these ranges."""

    tau_range = (0.0, 1.0)
    bounds: tuple[Interval, ...] = ((0.001, 0.999),)
    start_range = (0.05, 0.95)
    default_gamma = {"identity": 0.1, "probit": 0.4}
    nodes: tuple[int, ...] = (32,)
    steep_ends: tuple[tuple[bool, bool], ...] = ((False, True),)


class SignedFamily(Family):
    """A signed family reaches negative dependence too, and has these ranges and bandwidths."""

    tau_range = (-1.0, 1.0)
    bounds: tuple[Interval, ...] = ((-0.999, 0.999),)
    start_range = (-0.95, 0.95)
    default_gamma = {"identity": 0.25, "probit": 0.8}
    nodes: tuple[int, ...] = (48,)
    steep_ends: tuple[tuple[bool, bool], ...] = ((True, True),)
