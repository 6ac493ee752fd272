"""The Joe copula, C = 1 − S^(1/θ) with S = a + b − ab, a = (1 − u)^θ, b = (1 − v)^θ."""

import numpy as np
from scipy.special import digamma, polygamma

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import PositiveFamily, Tails
from mmdcop.copulas.special import TauInverse, log1mexp, softplus

NEAR_TWO = 1e-4  # in 2/θ − 1; there the difference quotient in τ is 0/0, and its series is used
LEAST_EXCESS = 1e-30  # of θ over 1, so that it has a logarithm


class Joe(PositiveFamily):
    name = "joe"
    label = "Joe"
    param_ranges = {"theta": (1.0, np.inf)}

    def __init__(self) -> None:
        self._theta = TauInverse(self.tau, independence=1.0)

    def tau(self, theta: Values) -> Values:
        gap = 2 / theta - 1
        near_two = np.abs(gap) < NEAR_TWO
        quotient = (digamma(2 + gap) - digamma(2)) / np.where(near_two, 1, gap)
        return 1 - 2 / theta * np.where(near_two, polygamma(1, 2 + gap / 2), quotient)

    def params_at(self, tau: Values) -> tuple[Values]:
        return (self._theta(tau),)

    def tail_dependence(self, theta: Values) -> Tails:
        return Tails(upper=2 - 2 ** (1 / theta))

    def cdf(self, u: Array, v: Array, theta: Values) -> Array:
        log_a = theta * np.log1p(-u)
        log_b = theta * np.log1p(-v)
        return -np.expm1((log_a + _log_s_over_a(log_a, log_b)) / theta)

    def logpdf(self, u: Array, v: Array, theta: Values) -> Array:
        log_a = theta * np.log1p(-u)
        log_b = theta * np.log1p(-v)
        log_s = log_a + _log_s_over_a(log_a, log_b)
        last = np.log(theta - 1 + np.exp(log_s))
        return (1 / theta - 2) * log_s + (1 - 1 / theta) * (log_a + log_b) + last

    def conditional_cdf(self, u: Array, v: Array, theta: Values) -> Array:
        log_a = theta * np.log1p(-u)
        log_b = theta * np.log1p(-v)
        return -np.expm1(log_b) * np.exp((1 / theta - 1) * _log_s_over_a(log_a, log_b))

    def conditional_ppf(self, u: Array, w: Array, theta: Values) -> Array:
        # Halley's method on (θ − 1)·softplus(z − ln a) + softplus(z) = −θ ln w, for z = logit b.
        # Either term alone gives a start above the root.
        log_a = theta * np.log1p(-u)
        target = -theta * np.log(w)
        excess = np.maximum(theta - 1, LEAST_EXCESS)
        z = np.minimum(
            target + log1mexp(target), log_a + target / excess + log1mexp(target / excess)
        )
        for _ in range(4):
            first, second = softplus(z - log_a), softplus(z)
            p = np.exp(z - log_a - first)
            q = np.exp(z - second)
            error = excess * first + second - target
            slope = excess * p + q
            z = z - error / (slope - error * (excess * p * (1 - p) + q * (1 - q)) / (2 * slope))
        return -np.expm1(-softplus(-z) / theta)


def _log_s_over_a(log_a: Array, log_b: Array) -> Array:
    return softplus(log_b - log_a + log1mexp(-log_a))
