"""Tawn's copulas with two parameters, which are not symmetric in u and v.

Type 1 is C = u^(1−ψ)·G(u^ψ, v), where G is Gumbel's copula at θ. Type 2 exchanges u and v. Below,
x = −ψ ln u, y = −ln v and t = (x^θ + y^θ)^(1/θ), so that G = e^−t.
"""

import numpy as np

from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array, Values
from mmdcop.copulas.elliptical import Gaussian
from mmdcop.copulas.family import Family, PositiveFamily, Tails, inside
from mmdcop.copulas.gumbel import Gumbel, log_growth, log_ratio_at, solve_growth
from mmdcop.copulas.special import off_zero, tanh_sinh_rule

_NODES, _WEIGHTS = tanh_sinh_rule(41, 3.0)  # the integrand of τ is steep at both ends
NEWTON_STEPS = 6  # from a bound on the root, they reach it but for rounding
MIXTURE_STEPS = 12  # for the quantile of a mixture, whose bound may lie further off


class Tawn(PositiveFamily):
    """Tawn's family is searched in τ and an asymmetry s, with 1/θ = (1 − τ)(1 − s).

    At s = 0 it is Gumbel's.
    """

    name = "tawn"
    label = "Tawn type 1"
    param_ranges = {"theta": (1.0, np.inf), "psi": (0.0, 1.0)}
    bounds = ((0.001, 0.999), (0.001, 0.95))
    nodes = (32, 8)
    steep_ends = ((False, True), (False, False))
    screens_after_gaussian = needs_clear_lead = True

    def tau(self, theta: Values, psi: Values) -> Values:
        """Compute τ = (1 − 1/θ)·∫ dw/(1 + k·w^(1/θ)) over [0, 1], for the odds k = (1 − ψ)/ψ."""
        psi = np.expand_dims(psi, -1)
        terms = psi / (psi + (1 - psi) * _NODES ** np.expand_dims(1 / theta, -1))
        return (1 - 1 / theta) * np.sum(terms * _WEIGHTS, axis=-1)

    def params_at(self, tau: Values, asymmetry: Values) -> tuple[Values, Values]:
        power = (1 - tau) * (1 - asymmetry)
        target = (1 - power) / np.maximum(tau, NEAR_ZERO)
        powers = _NODES ** np.expand_dims(power, -1)
        odds = target - 1
        for _ in range(NEWTON_STEPS):  # on 1 over the integral of `tau`, nearly linear in k
            terms = 1 / (1 + np.expand_dims(odds, -1) * powers)
            integral, slope = (np.sum(f * _WEIGHTS, axis=-1) for f in (terms, powers * terms**2))
            odds = odds + (target * integral - 1) * integral / slope
        return 1 / power, 1 / (1 + odds)

    def coordinates(self, theta: Values, psi: Values) -> tuple[Values, Values]:
        tau = self.tau(theta, psi)
        return tau, 1 - 1 / (theta * (1 - tau))

    def coordinates_from_tau(self, tau: Values) -> tuple[Values, Values]:
        return tau, np.full_like(tau, 0.5, dtype=float)

    def scaled_at(self, tau: Values, asymmetry: Values) -> tuple[Values, Values]:
        theta, psi = self.params_at(tau, asymmetry)
        return 1 - 1 / theta, psi

    def unscaled(self, gumbel: Values, psi: Values) -> tuple[Values, Values]:
        return 1 / (1 - gumbel), psi

    def to_vinecopulib(self, *params: float) -> tuple[float, ...]:
        theta, psi = params
        return psi, 1.0, theta

    def from_vinecopulib(self, *theirs: float) -> tuple[float, ...]:
        psi, _, theta = theirs
        return theta, psi

    def transposed(self, *params: Values) -> tuple[Family, tuple[Values, ...]]:
        return Tawn2(), params

    def tail_dependence(self, theta: Values, psi: Values) -> Tails:
        return Tails(upper=1 + psi - (1 + psi**theta) ** (1 / theta))

    def cdf(self, u: Array, v: Array, theta: Values, psi: Values) -> Array:
        x, y = -off_zero(psi) * np.log(u), -np.log(v)
        return u * np.exp(-x * np.expm1(log_growth(np.log(y / x), theta)))

    def logpdf(self, u: Array, v: Array, theta: Values, psi: Values) -> Array:
        x, y = -off_zero(psi) * np.log(u), -np.log(v)
        log_ratio = np.log(y / x)
        growth = log_growth(log_ratio, theta)
        t = x * np.exp(growth)
        joint = psi * np.exp((1 - theta) * growth) * (1 + (theta - 1) / t)
        return x + y - t + (theta - 1) * (log_ratio - growth) + np.log(1 - psi + joint)

    def plausibility(self, u: Array, v: Array, theta: Values, psi: Values) -> Array:
        # Its own density stays near 1 − ψ in one corner that goes against the dependence.
        gaussian = Gaussian().logpdf(u, v, *Gaussian().params_at(self.tau(theta, psi)))
        return np.minimum(self.logpdf(u, v, theta, psi), gaussian)

    def conditional_cdf(self, u: Array, v: Array, theta: Values, psi: Values) -> Array:
        x = -off_zero(psi) * np.log(u)
        growth = log_growth(np.log(-np.log(v) / x), theta)
        return np.exp(-x * np.expm1(growth)) * (1 - psi + psi * np.exp((1 - theta) * growth))

    def conditional_ppf(self, u: Array, w: Array, theta: Values, psi: Values) -> Array:
        # Newton's method from below, in t − x. Each term of `conditional_cdf` gives a bound.
        x = -off_zero(psi) * np.log(u)
        target = -np.log(w)
        rise = np.maximum(x * np.expm1(solve_growth(x, target, theta)), target + np.log1p(-psi))
        for _ in range(MIXTURE_STEPS):
            joint = psi * np.exp((1 - theta) * np.log1p(rise / x))
            slope = 1 + (theta - 1) / (x + rise) * joint / (1 - psi + joint)
            rise = np.maximum(rise, rise + (target - rise + np.log1p(joint - psi)) / slope)
        return _v_at(x, np.log1p(rise / x), theta)

    def conditional_rule(
        self, u: Array, w: Array, weights: Array, theta: Values, psi: Values
    ) -> tuple[Array, Array]:
        """Give a rule for integrating over V given U.

        V given U is a mixture, whose quantiles leap from one part to the other.
        """
        x = -off_zero(psi) * np.log(u)
        target = -np.log(w)
        growths = np.broadcast_arrays(np.log1p(target / x), solve_growth(x, target, theta))
        shares = np.concatenate([(1 - psi) * weights, psi * weights], axis=-1)
        return _v_at(x, np.concatenate(growths, axis=-1), theta), shares

    def draw(
        self, n: int, rng: np.random.Generator, theta: Values, psi: Values
    ) -> tuple[Array, Array]:
        u, v = Gumbel().draw(n, rng, theta)
        return inside(np.maximum(u ** (1 / off_zero(psi)), rng.random(n) ** (1 / (1 - psi)))), v


class Tawn2(Tawn):
    name = "tawn2"
    label = "Tawn type 2"
    vinecopulib_name = "tawn"

    def to_vinecopulib(self, *params: float) -> tuple[float, ...]:
        theta, psi = params
        return 1.0, psi, theta

    def from_vinecopulib(self, *theirs: float) -> tuple[float, ...]:
        _, psi, theta = theirs
        return theta, psi

    def transposed(self, *params: Values) -> tuple[Family, tuple[Values, ...]]:
        return Tawn(), params

    def cdf(self, u: Array, v: Array, theta: Values, psi: Values) -> Array:
        return super().cdf(v, u, theta, psi)

    def logpdf(self, u: Array, v: Array, theta: Values, psi: Values) -> Array:
        return super().logpdf(v, u, theta, psi)

    def conditional_cdf(self, u: Array, v: Array, theta: Values, psi: Values) -> Array:
        return v ** (1 - psi) * Gumbel().conditional_cdf(u, inside(v**psi), theta)

    def conditional_ppf(self, u: Array, w: Array, theta: Values, psi: Values) -> Array:
        # Newton's method from above, in log(−ln v). Each factor of `conditional_cdf` gives a bound.
        x = -np.log(u)
        target = -np.log(w)
        shift = np.log(off_zero(psi) / x)
        by_gumbel = log_ratio_at(solve_growth(x, target, theta), theta) - shift
        log_y = np.minimum(by_gumbel, np.log(target / (1 - psi)))
        for _ in range(NEWTON_STEPS):
            growth = log_growth(log_y + shift, theta)
            alone = (1 - psi) * np.exp(log_y)
            error = alone + x * np.expm1(growth) + (theta - 1) * growth - target
            slope = alone - np.expm1(-theta * growth) * (x * np.exp(growth) + theta - 1)
            log_y = log_y - error / slope
        return np.exp(-np.exp(log_y))

    def conditional_rule(
        self, u: Array, w: Array, weights: Array, theta: Values, psi: Values
    ) -> tuple[Array, Array]:
        return self.conditional_ppf(u, w, theta, psi), weights

    def draw(
        self, n: int, rng: np.random.Generator, theta: Values, psi: Values
    ) -> tuple[Array, Array]:
        return super().draw(n, rng, theta, psi)[::-1]


def _v_at(x: Array, growth: Array, theta: Values) -> Array:
    """Find v from the growth, which is log(t/x)."""
    return np.exp(-x * np.exp(log_ratio_at(growth, theta)))
