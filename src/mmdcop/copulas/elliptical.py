"""The Gaussian and Student copulas. For both, ρ = sin(πτ/2)."""

from collections.abc import Callable

import numpy as np
from scipy.special import betaln, expit, ndtr, ndtri, stdtr, stdtrit

from mmdcop.copulas.family import SignedFamily, inside
from mmdcop.types import Array, Values


class Gaussian(SignedFamily):
    name, label = "gaussian", "Gaussian"
    param_ranges = {"rho": (-1.0, 1.0)}

    def tau(self, rho: Values) -> Values:
        return 2 / np.pi * np.arcsin(rho)

    def params(self, tau: Values) -> tuple[Values]:
        return (np.sin(np.pi / 2 * tau),)

    def cdf(self, u: Array, v: Array, rho: Values) -> Array:
        return _elliptical_cdf(u, v, ndtri(u), ndtri(v), rho, lambda q: np.exp(-q / 2))

    def logpdf(self, u: Array, v: Array, rho: Values) -> Array:
        x, y = ndtri(u), ndtri(v)
        return _gaussian_logpdf((x + y) ** 2, (x - y) ** 2, rho)

    def score(self, u: Array, v: Array, tau: float) -> Array:
        (rho,) = self.params(tau)
        x, y = ndtri(u), ndtri(v)
        in_rho = rho / (1 - rho**2) + (((x + y) / (1 + rho)) ** 2 - ((x - y) / (1 - rho)) ** 2) / 4
        return in_rho * (np.pi / 2 * np.cos(np.pi / 2 * tau))

    def conditional_cdf(self, u: Array, v: Array, rho: Values) -> Array:
        return ndtr((ndtri(v) - rho * ndtri(u)) / np.sqrt(1 - rho**2))

    def conditional_ppf(self, u: Array, w: Array, rho: Values) -> Array:
        return ndtr(rho * ndtri(u) + np.sqrt(1 - rho**2) * ndtri(w))

    def draw(self, n: int, rng: np.random.Generator, rho: Values) -> tuple[Array, Array]:
        x, noise = rng.standard_normal((2, n))
        return inside(ndtr(x)), inside(ndtr(rho * x + np.sqrt(1 - rho**2) * noise))

    def log_likelihood(self, u: Array, v: Array, weights: Array) -> Callable[..., Array]:
        # The log-density is linear in two statistics, so the data are read only once.
        x, y = ndtri(u), ndtri(v)
        along, across = ((weights * z**2).mean(axis=-1, keepdims=True) for z in (x + y, x - y))
        return lambda rows, rho: _gaussian_logpdf(along[rows], across[rows], rho)


class Student(SignedFamily):
    """Searched in (τ, 1/df), with df from 2 to 50."""

    name, label = "student", "Student"
    param_ranges = {"rho": (-1.0, 1.0), "df": (1.0, np.inf)}
    bounds = ((-0.999, 0.999), (1 / 50, 1 / 2))
    nodes = (48, 14)

    def tau(self, rho: Values, df: Values) -> Values:
        return 2 / np.pi * np.arcsin(rho)

    def params(self, tau: Values, inverse_df: Values) -> tuple[Values, Values]:
        return np.sin(np.pi / 2 * tau), 1 / inverse_df

    def x_from_tau(self, tau: Values) -> tuple[Values, Values]:
        return tau, np.full_like(tau, 1 / 4, dtype=float)

    def cdf(self, u: Array, v: Array, rho: Values, df: Values) -> Array:
        x, y = stdtrit(df, u), stdtrit(df, v)
        return _elliptical_cdf(u, v, x, y, rho, lambda q: np.exp(-df / 2 * np.log1p(q / df)))

    def logpdf(self, u: Array, v: Array, rho: Values, df: Values) -> Array:
        x, y = stdtrit(df, u), stdtrit(df, v)
        q = ((x + y) ** 2 / (1 + rho) + (x - y) ** 2 / (1 - rho)) / 2
        joint = -np.log(2 * np.pi * np.sqrt(1 - rho**2)) - (df + 2) / 2 * np.log1p(q / df)
        margins = -(df + 1) / 2 * (np.log1p(x**2 / df) + np.log1p(y**2 / df))
        return joint - margins + np.log(df) + 2 * betaln(df / 2, 0.5)

    def conditional_cdf(self, u: Array, v: Array, rho: Values, df: Values) -> Array:
        x = stdtrit(df, u)
        return stdtr(df + 1, (stdtrit(df, v) - rho * x) / _student_spread(x, rho, df))

    def conditional_ppf(self, u: Array, w: Array, rho: Values, df: Values) -> Array:
        x = stdtrit(df, u)
        return stdtr(df, rho * x + _student_spread(x, rho, df) * stdtrit(df + 1, w))


def _gaussian_logpdf(along: Array, across: Array, rho: Values) -> Array:
    """In terms of (x + y)² and (x − y)², which do not cancel as |ρ| → 1."""
    return rho / 4 * (along / (1 + rho) - across / (1 - rho)) - np.log1p(-(rho**2)) / 2


def _student_spread(x: Array, rho: Values, df: Values) -> Array:
    return np.sqrt((df + x**2) * (1 - rho**2) / (df + 1))


def _elliptical_cdf(
    u: Array, v: Array, x: Array, y: Array, rho: Values, tail: Callable[[Array], Array]
) -> Array:
    """Integrate ∂C/∂ρ up from ρ = −1, in the angle arccos(−ρ), by the tanh-sinh rule.

    `tail(q)` is the probability that the squared Mahalanobis radius exceeds q.
    """
    end, step = np.arccos(-rho), 1 / 40
    along, across = (x + y) ** 2 / 4, (x - y) ** 2 / 4
    total = np.maximum(u + v - 1, 0)
    for t in np.arange(-3.2, 3.2, step):
        share = expit(np.pi * np.sinh(t))
        weight = step * end * np.cosh(t) * share * (1 - share) / 2
        half_angle = end * share / 2
        q = along / np.sin(half_angle) ** 2 + across / np.cos(half_angle) ** 2
        total = total + weight * tail(q)
    return total
