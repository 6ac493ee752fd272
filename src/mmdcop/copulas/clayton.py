"""The Clayton copula, C = (u^−θ + v^−θ − 1)^(−1/θ), with τ = θ/(θ + 2)."""

import numpy as np

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import PositiveFamily, Tails, inside
from mmdcop.copulas.special import off_zero, softplus


class Clayton(PositiveFamily):
    name = "clayton"
    label = "Clayton"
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
        theta = off_zero(theta)
        x = -np.log(u)
        y = -np.log(v)
        return np.log1p(theta) + (1 + theta) * (x + y) - (2 + 1 / theta) * _log_sum(x, y, theta)

    def score(self, u: Array, v: Array, tau: Values) -> Array:
        theta = off_zero(*self.params_at(tau))
        x = -np.log(u)
        y = -np.log(v)
        low, high = np.minimum(x, y), np.maximum(x, y)
        ratio = np.exp(theta * (low - high))
        excess = -ratio * np.expm1(-theta * low)  # so `_log_sum` is θ·high + log(1 + excess)
        slope = (high + low * ratio) / (1 + excess)  # of `_log_sum`
        in_theta = x + y + high / theta + np.log1p(excess) / theta**2 - (2 + 1 / theta) * slope
        return (in_theta + 1 / (1 + theta)) * (2 / (1 - tau) ** 2)

    def conditional_cdf(self, u: Array, v: Array, theta: Values) -> Array:
        theta = off_zero(theta)
        x = -np.log(u)
        return np.exp((1 + theta) * (x - _log_sum(x, -np.log(v), theta) / theta))

    def conditional_ppf(self, u: Array, w: Array, theta: Values) -> Array:
        theta = off_zero(theta)
        return np.exp(-softplus(_log_excess(u, w, theta)) / theta)

    def draw_ranks(self, n: int, rng: np.random.Generator, theta: Values) -> tuple[Array, Array]:
        u, w = inside(rng.random((2, n)))
        return u, -_log_excess(u, w, off_zero(theta))


def _log_excess(u: Array, w: Array, theta: Values) -> Array:
    """Compute log(v^−θ − 1), for the w-quantile v of V given U = u."""
    return np.log(np.expm1(-theta / (1 + theta) * np.log(w))) - theta * np.log(u)


def _log_sum(x: Array, y: Array, theta: Values) -> Array:
    """Compute log(e^θx + e^θy − 1), accurately for a θ that is tiny or huge."""
    low, high = np.minimum(x, y), np.maximum(x, y)
    return theta * high + np.log1p(-np.exp(theta * (low - high)) * np.expm1(-theta * low))
