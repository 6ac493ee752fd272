"""The Frank copula, C = −log(1 + (e^−θu − 1)(e^−θv − 1)/(e^−θ − 1))/θ.

Formulas are written for θ > 0. A negative θ mirrors u.
"""

import numpy as np
from scipy.special import spence

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import SignedFamily
from mmdcop.copulas.special import TauInverse, log1mexp, off_zero, softplus

SERIES_REACH = 0.3  # in |θ|; the first term that the series of τ leaves out is then under 1e-15


class Frank(SignedFamily):
    name = "frank"
    label = "Frank"
    param_ranges = {"theta": (-np.inf, np.inf)}
    bounds = ((-0.96, 0.96),)
    negates_by_mirror = True
    authors_cap = 35

    def __init__(self) -> None:
        self._theta = TauInverse(self.tau, independence=0.0)

    def tau(self, theta: Values) -> Values:
        # The closed form, through the Debye function, cancels near 0; its series does not.
        size = np.maximum(np.abs(theta), SERIES_REACH)
        integral = np.pi**2 / 6 + size * log1mexp(size) - spence(-np.expm1(-size))
        series = theta * np.polyval(
            [1 / 131725440, -1 / 2721600, 1 / 52920, -1 / 900, 1 / 9], theta**2
        )
        closed = np.sign(theta) * (1 - 4 / size + 4 * integral / size**2)
        return np.where(np.abs(theta) < SERIES_REACH, series, closed)

    def params_at(self, tau: Values) -> tuple[Values]:
        return (np.sign(tau) * self._theta(np.abs(tau)),)

    def cdf(self, u: Array, v: Array, theta: Values) -> Array:
        u, size = _mirror(u, theta)
        ratio = _rise(size * u) * _rise(size * v) / _rise(size)
        weak = -np.log1p(-np.minimum(ratio, 0.5)) / size
        strong = np.minimum(u, v) - np.log(_denominator(u, v, size) / _rise(size)) / size
        positive = np.where(ratio < 0.5, weak, strong)
        return np.where(theta < 0, v - positive, positive)

    def logpdf(self, u: Array, v: Array, theta: Values) -> Array:
        u, size = _mirror(u, theta)
        return np.log(size * _rise(size) / _denominator(u, v, size) ** 2) - size * np.abs(u - v)

    def score(self, u: Array, v: Array, tau: Values) -> Array:
        u, size = _mirror(u, *self.params_at(tau))
        high = np.maximum(u, v)
        gap = np.abs(u - v)
        below = _rise(size * high)
        above = _rise(size * (1 - high))
        decay = np.exp(-size * gap)
        slope = high * (1 - below) + decay * ((1 - high) * (1 - above) - gap * above)
        in_size = 1 / size + np.exp(-size) / _rise(size) - gap - 2 * slope / (below + decay * above)
        return in_size * (self._theta.slope(np.abs(tau)) * np.where(tau < 0, -1, 1))

    def conditional_cdf(self, u: Array, v: Array, theta: Values) -> Array:
        u, size = _mirror(u, theta)
        return np.exp(-size * np.maximum(u - v, 0)) * _rise(size * v) / _denominator(u, v, size)

    def conditional_ppf(self, u: Array, w: Array, theta: Values) -> Array:
        u, size = _mirror(u, theta)
        odds = w * _rise(size) / (1 - w + w * np.exp(-size * (1 - u)))
        return softplus(size * u + np.log(odds)) / size


def _mirror(u: Array, theta: Values) -> tuple[Array, Values]:
    return np.where(theta < 0, 1 - u, u), off_zero(theta)


def _rise(z: Values) -> Array:
    """Compute 1 − e⁻ᶻ."""
    return -np.expm1(-z)


def _denominator(u: Array, v: Array, size: Values) -> Array:
    """Give the root of the density's denominator, times e^(θ·min(u, v)).

    It is a sum of positive terms.
    """
    high = np.maximum(u, v)
    return _rise(size * high) + np.exp(-size * np.abs(u - v)) * _rise(size * (1 - high))
