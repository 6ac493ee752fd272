"""Numerical helpers of the families."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, ndtr

from mmdcop._utils.numerics import DIFFERENCE_STEP
from mmdcop._utils.types import Array, Values

LARGEST_SCORE = 5.8  # beyond it lies a mass of 7e-9
LEAST_THETA = 1e-8  # the error that it makes is of the same size
TABLE_POINTS = 20_000  # of τ(θ); the error of reading between them falls as their square


def off_zero(theta: Values) -> Values:
    """Give |θ|, kept off the removable singularity at independence."""
    return np.maximum(np.abs(theta), LEAST_THETA)


def softplus(z: Array) -> Array:
    """Compute log(1 + eᶻ) without overflow, in half the time of `np.logaddexp`."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def log1mexp(z: Array) -> Array:
    """Compute log(1 − e⁻ᶻ) for z > 0."""
    return np.log(-np.expm1(-z))


class TauInverse:
    """This gives θ as a function of τ ≥ 0, for a family where only τ(θ) has a closed form.

    (θ − θ₀)(1 − τ)/τ is smooth and bounded on [0, 1], so a fine table gives it to about 1e-8.
    """

    def __init__(self, tau_of: Callable[[Array], Array], independence: float) -> None:
        excess = (
            4 * np.tan(np.linspace(0, np.pi / 2, TABLE_POINTS)[1:-1]) ** 2
        )  # dense at both ends
        tau = tau_of(independence + excess)
        self.independence = independence
        self.taus = tau
        self.ratios = excess * (1 - tau) / tau

    def __call__(self, tau: Values) -> Values:
        return self.independence + np.interp(tau, self.taus, self.ratios) * tau / (1 - tau)

    def slope(self, tau: Values) -> Values:
        """Give the derivative dθ/dτ."""
        return (self(tau + DIFFERENCE_STEP) - self(tau - DIFFERENCE_STEP)) / (2 * DIFFERENCE_STEP)


def normal_rule(step: float) -> tuple[Array, Array]:
    """Give points and weights for a uniform variable: the trapezoid rule in its normal score."""
    scores = np.linspace(-LARGEST_SCORE, LARGEST_SCORE, int(2 * LARGEST_SCORE / step) + 2)
    density = np.exp(-(scores**2) / 2)
    return ndtr(scores), density / density.sum()


def tanh_sinh_rule(points: int, reach: float) -> tuple[Array, Array]:
    """Give points and weights on [0, 1] that are dense at both ends."""
    steps = np.linspace(-reach, reach, points)
    nodes = expit(np.pi * np.sinh(steps))
    weights = np.cosh(steps) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()
