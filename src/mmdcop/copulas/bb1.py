"""Joe's BB1 copula, C = (1 + [(u^−θ − 1)^δ + (v^−θ − 1)^δ]^(1/δ))^(−1/θ).

It is Clayton's at δ = 1 and Gumbel's as θ → 0, and has its own dependence in each tail. Below,
a = log(u^−θ − 1), b is the same for v, and s = log(e^δa + e^δb)/δ, so that C = (1 + eˢ)^(−1/θ).
"""

import numpy as np

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import PositiveFamily, Tails
from mmdcop.copulas.gumbel import log_growth, log_ratio_at
from mmdcop.copulas.special import log1mexp, off_zero, softplus

NEWTON_STEPS = 6  # from a bound on the root, they reach it but for rounding


class BB1(PositiveFamily):
    """BB1 has 1 − τ = 2/(θ + 2) · 1/δ. It is searched in τ, and in δ's share of log(1 − τ)."""

    name = "bb1"
    label = "BB1"
    param_ranges = {"theta": (0.0, np.inf), "delta": (1.0, np.inf)}
    bounds = ((0.001, 0.999), (0.001, 0.999))
    nodes = (32, 8)
    steep_ends = ((False, True), (False, False))
    screens_after_gaussian = needs_clear_lead = True

    def tau(self, theta: Values, delta: Values) -> Values:
        return 1 - 2 / (delta * (theta + 2))

    def params_at(self, tau: Values, share: Values) -> tuple[Values, Values]:
        total = -np.log1p(-tau)
        return 2 * np.expm1((1 - share) * total), np.exp(share * total)

    def coordinates(self, theta: Values, delta: Values) -> tuple[Values, Values]:
        total = np.log(delta) + np.log1p(off_zero(theta) / 2)
        return self.tau(theta, delta), np.log(delta) / total

    def coordinates_from_tau(self, tau: Values) -> tuple[Values, Values]:
        return tau, np.full_like(tau, 0.5, dtype=float)

    def scaled_at(self, tau: Values, share: Values) -> tuple[Values, Values]:
        """Give the τ of Clayton's copula at θ, and of Gumbel's at δ."""
        return 1 - (1 - tau) ** (1 - share), 1 - (1 - tau) ** share

    def unscaled(self, clayton: Values, gumbel: Values) -> tuple[Values, Values]:
        return 2 * clayton / (1 - clayton), 1 / (1 - gumbel)

    def tail_dependence(self, theta: Values, delta: Values) -> Tails:
        return Tails(lower=2 ** (-1 / off_zero(theta * delta)), upper=2 - 2 ** (1 / delta))

    def cdf(self, u: Array, v: Array, theta: Values, delta: Values) -> Array:
        theta = off_zero(theta)
        a, b = _log_excess(u, theta), _log_excess(v, theta)
        return np.exp(-softplus(a + log_growth(b - a, delta)) / theta)

    def logpdf(self, u: Array, v: Array, theta: Values, delta: Values) -> Array:
        theta = off_zero(theta)
        a, b = _log_excess(u, theta), _log_excess(v, theta)
        s = a + log_growth(b - a, delta)
        powers = (delta - 1) * (a + b - 2 * s) - (theta + 1) * (np.log(u) + np.log(v))
        factor = theta * delta + 1 + theta * (delta - 1) * np.exp(-s)
        return powers - (1 / theta + 2) * softplus(s) + np.log(factor)

    def conditional_cdf(self, u: Array, v: Array, theta: Values, delta: Values) -> Array:
        theta = off_zero(theta)
        a = _log_excess(u, theta)
        growth = log_growth(_log_excess(v, theta) - a, delta)
        rise = softplus(a + growth) - softplus(a)
        return np.exp(-(1 / theta + 1) * rise - (delta - 1) * growth)

    def conditional_ppf(self, u: Array, w: Array, theta: Values, delta: Values) -> Array:
        # Newton's method from above on k·log(1 + p(eᵍ − 1)) + (δ − 1)g = −ln w, for g = s − a.
        theta = off_zero(theta)
        target = -np.log(w)
        k = 1 / theta + 1
        p = -np.expm1(theta * np.log(u))
        growth = np.minimum(np.log1p(np.expm1(target / k) / p), target / (k * p + delta - 1))
        for _ in range(NEWTON_STEPS):
            rise = p * np.expm1(growth)
            error = k * np.log1p(rise) + (delta - 1) * growth - target
            growth = growth - error / (k * (p + rise) / (1 + rise) + delta - 1)
        return np.exp(-softplus(_log_excess(u, theta) + log_ratio_at(growth, delta)) / theta)


def _log_excess(u: Array, theta: Values) -> Array:
    """Compute log(u^−θ − 1) without overflow."""
    power = -theta * np.log(u)
    return power + log1mexp(power)
