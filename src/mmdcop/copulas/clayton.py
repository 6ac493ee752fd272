"""The Clayton copula, C = (u^−θ + v^−θ − 1)^(−1/θ), with τ = θ/(θ + 2)."""

import numpy as np

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import PositiveFamily, Tails
from mmdcop.copulas.special import off_zero, softplus


class Clayton(PositiveFamily):
    name, label = "clayton", "Clayton"
    param_ranges = {"theta": (0.0, np.inf)}
    authors_cap = 28

    def tau(self, theta: Values) -> Values:
        return theta / (theta + 2)

    def params_at(self, tau: Values) -> tuple[Values]:
        return (2 * tau / (1 - tau),)

    def tail_dependence(self, theta: Values) -> Tails:
        return Tails(lower=2 ** (-1 / off_zero(theta)))

    def cdf(self, u: Array, v: Array, theta: Values) -> Array:
        theta = off_zero(theta)
        return np.exp(-_log_sum(-np.log(u), -np.log(v), theta) / theta)

    def logpdf(self, u: Array, v: Array, theta: Values) -> Array:
        theta, x, y = off_zero(theta), -np.log(u), -np.log(v)
        return np.log1p(theta) + (1 + theta) * (x + y) - (2 + 1 / theta) * _log_sum(x, y, theta)

    def score(self, u: Array, v: Array, tau: float) -> Array:
        theta, x, y = off_zero(*self.params_at(tau)), -np.log(u), -np.log(v)
        log_sum = _log_sum(x, y, theta)
        slope = x * np.exp(theta * x - log_sum) + y * np.exp(theta * y - log_sum)
        in_theta = 1 / (1 + theta) + x + y + log_sum / theta**2 - (2 + 1 / theta) * slope
        return in_theta * (2 / (1 - tau) ** 2)

    def conditional_cdf(self, u: Array, v: Array, theta: Values) -> Array:
        theta, x = off_zero(theta), -np.log(u)
        return np.exp((1 + theta) * (x - _log_sum(x, -np.log(v), theta) / theta))

    def conditional_ppf(self, u: Array, w: Array, theta: Values) -> Array:
        theta = off_zero(theta)
        log_excess = np.log(np.expm1(-theta / (1 + theta) * np.log(w))) - theta * np.log(u)
        return np.exp(-softplus(log_excess) / theta)


def _log_sum(x: Array, y: Array, theta: Values) -> Array:
    """log(e^θx + e^θy − 1), accurate for θ tiny or huge."""
    low, high = np.minimum(x, y), np.maximum(x, y)
    return theta * high + np.log1p(-np.exp(theta * (low - high)) * np.expm1(-theta * low))
