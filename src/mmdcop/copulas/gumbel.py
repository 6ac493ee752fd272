"""The Gumbel copula, C = e^−t with t = (x^θ + y^θ)^(1/θ), x = −ln u, y = −ln v; τ = 1 − 1/θ."""

import numpy as np

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import PositiveFamily, Tails, inside
from mmdcop.copulas.special import log1mexp, softplus


class Gumbel(PositiveFamily):
    name = "gumbel"
    label = "Gumbel"
    param_ranges = {"theta": (1.0, np.inf)}
    authors_cap = 17

    def tau(self, theta: Values) -> Values:
        return 1 - 1 / theta

    def params_at(self, tau: Values) -> tuple[Values]:
        return (1 / (1 - tau),)

    def tail_dependence(self, theta: Values) -> Tails:
        return Tails(upper=2 - 2 ** (1 / theta))

    def cdf(self, u: Array, v: Array, theta: Values) -> Array:
        x, y = -np.log(u), -np.log(v)
        return np.exp(-x * np.exp(log_growth(np.log(y) - np.log(x), theta)))

    def logpdf(self, u: Array, v: Array, theta: Values) -> Array:
        x, y = -np.log(u), -np.log(v)
        log_ratio = np.log(y / x)
        growth = log_growth(log_ratio, theta)
        t = x * np.exp(growth)
        return x + y - t + (theta - 1) * (log_ratio - 2 * growth) + np.log1p((theta - 1) / t)

    def score(self, u: Array, v: Array, tau: Values) -> Array:
        (theta,) = self.params_at(tau)
        x = -np.log(u)
        log_ratio = np.log(-np.log(v) / x)
        growth = log_growth(log_ratio, theta)
        t = x * np.exp(growth)
        slope = (np.exp(theta * (log_ratio - growth)) * log_ratio - growth) / theta  # of log t
        in_theta = log_ratio - 2 * growth - (t + 2 * (theta - 1)) * slope
        return (in_theta + (1 - (theta - 1) * slope) / (t + (theta - 1))) * theta**2

    def conditional_cdf(self, u: Array, v: Array, theta: Values) -> Array:
        x, y = -np.log(u), -np.log(v)
        growth = log_growth(np.log(y) - np.log(x), theta)
        return np.exp(-x * np.expm1(growth) - (theta - 1) * growth)

    def conditional_ppf(self, u: Array, w: Array, theta: Values) -> Array:
        x = -np.log(u)
        return np.exp(-x * np.exp(log_ratio_at(solve_growth(x, -np.log(w), theta), theta)))

    def draw(self, n: int, rng: np.random.Generator, theta: Values) -> tuple[Array, Array]:
        # No root to find: t is a mixture of Gamma(1) and Gamma(2), and (x/t)^θ is uniform.
        first, second = rng.standard_exponential((2, n))
        coin, share = inside(rng.random((2, n)))
        t = first + second * (coin < 1 / theta)
        u, v = (inside(np.exp(-t * np.exp(np.log(part) / theta))) for part in (share, 1 - share))
        return u, v


def log_growth(log_ratio: Array, theta: Values) -> Array:
    """Compute log(t/x) from log(y/x)."""
    return softplus(theta * log_ratio) / theta


def log_ratio_at(growth: Array, theta: Values) -> Array:
    """Compute log(y/x) from log(t/x), which inverts `log_growth`."""
    return growth + log1mexp(theta * growth) / theta


def solve_growth(x: Array, target: Array, theta: Values) -> Array:
    """Find the g = log(t/x) at which x(eᵍ − 1) + (θ − 1)g meets the target, by Halley's method."""
    growth = np.minimum(np.log1p(target / x), target / (x + (theta - 1)))
    for _ in range(4):
        rise = x * np.expm1(growth)
        error = rise + (theta - 1) * growth - target
        t = x + rise
        slope = t + (theta - 1)
        growth = growth - error / (slope - error * t / (2 * slope))
    return growth
