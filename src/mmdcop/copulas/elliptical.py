"""The Gaussian and Student copulas. For both, ρ = sin(πτ/2)."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import betaln, ndtr, ndtri, roots_sh_legendre, stdtr, stdtrit

from mmdcop._utils.blocks import mean_by_sample, one_row_if_alike
from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import SignedFamily, Tails, inside

# Gauss's rule for the fifth root of an angle, since the integrand of the cdf climbs steeply at 0.
_ROOTS, _WEIGHTS = roots_sh_legendre(64)
_ANGLE_RULE = _ROOTS**5, 5 * _ROOTS**4 * _WEIGHTS

# Student's quantiles are interpolated in the normal score, which a rank keeps within this.
_LARGEST_SCORE = 6.0
_SCORE_NODES = chebyshev.chebpts1(20)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_SCORE_NODES, len(_SCORE_NODES) - 1))
LEAST_EXPONENT = -600  # a result that underflows is very slow


class Elliptical(SignedFamily):
    """This is the copula of (R cos a, R cos(a − arccos ρ)), for a uniform angle a and a radius R.

    `shape` stands for the parameters after ρ.
    """

    angles = 64  # on a half circle, for a quadrature; heavier tails need more
    negates_by_mirror = True

    def tau(self, rho: Values, *shape: Values) -> Values:
        return 2 / np.pi * np.arcsin(rho)

    @abstractmethod
    def radius(self, w: Array, *shape: Values) -> Array:
        """Give the radius that is exceeded with probability w."""

    @abstractmethod
    def margin(self, x: Array, *shape: Values) -> Array:
        """Give the cdf of either coordinate."""


class Gaussian(Elliptical):
    name = "gaussian"
    label = "Gaussian"
    param_ranges = {"rho": (-1.0, 1.0)}
    has_sufficient_statistics = True

    def radius(self, w: Array) -> Array:
        return np.sqrt(-2 * np.log(w))

    def margin(self, x: Array) -> Array:
        return ndtr(x)

    def params_at(self, tau: Values) -> tuple[Values]:
        return (np.sin(np.pi / 2 * tau),)

    def cdf(self, u: Array, v: Array, rho: Values) -> Array:
        return _elliptical_cdf(u, v, ndtri(u), ndtri(v), rho, _gaussian_tail)

    def logpdf(self, u: Array, v: Array, rho: Values) -> Array:
        x, y = ndtri(u), ndtri(v)
        return _gaussian_logpdf((x + y) ** 2, (x - y) ** 2, rho)

    def score(self, u: Array, v: Array, tau: Values) -> Array:
        (rho,) = self.params_at(tau)
        x, y = ndtri(u), ndtri(v)
        in_rho = rho / (1 - rho**2) + (((x + y) / (1 + rho)) ** 2 - ((x - y) / (1 - rho)) ** 2) / 4
        return in_rho * (np.pi / 2 * np.cos(np.pi / 2 * tau))

    def conditional_cdf(self, u: Array, v: Array, rho: Values) -> Array:
        return ndtr((ndtri(v) - rho * ndtri(u)) / np.sqrt(1 - rho**2))

    def conditional_ppf(self, u: Array, w: Array, rho: Values) -> Array:
        return ndtr(rho * ndtri(u) + np.sqrt(1 - rho**2) * ndtri(w))

    def draw(self, n: int, rng: np.random.Generator, rho: Values) -> tuple[Array, Array]:
        x, y = self.draw_ranks(n, rng, rho)
        return inside(ndtr(x)), inside(ndtr(y))

    def draw_ranks(self, n: int, rng: np.random.Generator, rho: Values) -> tuple[Array, Array]:
        x, noise = rng.standard_normal((2, n))
        return x, rho * x + np.sqrt(1 - rho**2) * noise

    def log_likelihood(self, u: Array, v: Array, weights: Array) -> Callable[..., Array]:
        # The log-density is linear in two statistics, so the data are read only once.
        x, y = ndtri(one_row_if_alike(u)), ndtri(v)
        along, across = ((weights * z**2).mean(axis=-1, keepdims=True) for z in (x + y, x - y))
        return lambda rows, rho: _gaussian_logpdf(along[rows], across[rows], rho)


class Student(Elliptical):
    """Student's family is searched in (τ, 1/df), with df from 2 to 50."""

    name = "student"
    label = "Student"
    param_ranges = {"rho": (-1.0, 1.0), "df": (1.0, np.inf)}
    bounds = ((-0.999, 0.999), (1 / 50, 1 / 2))
    nodes = (48, 7)
    angles = 192
    screens_after_gaussian = True
    steep_ends = ((True, True), (False, False))

    def radius(self, w: Array, df: Values) -> Array:
        return np.sqrt(df * np.expm1(-2 / df * np.log(w)))

    def margin(self, x: Array, df: Values) -> Array:
        return stdtr(df, x)

    def params_at(self, tau: Values, inverse_df: Values) -> tuple[Values, Values]:
        return np.sin(np.pi / 2 * tau), 1 / inverse_df

    def coordinates(self, rho: Values, df: Values) -> tuple[Values, Values]:
        return self.tau(rho), 1 / df

    def coordinates_from_tau(self, tau: Values) -> tuple[Values, Values]:
        return tau, np.full_like(tau, 1 / 4, dtype=float)

    def cdf(self, u: Array, v: Array, rho: Values, df: Values) -> Array:
        x, y = stdtrit(df, u), stdtrit(df, v)
        return _elliptical_cdf(u, v, x, y, rho, lambda q: np.exp(-df / 2 * np.log1p(q / df)))

    def logpdf(self, u: Array, v: Array, rho: Values, df: Values) -> Array:
        return _student_logpdf(stdtrit(df, u), stdtrit(df, v), rho, df)

    def log_likelihood(self, u: Array, v: Array, weights: Array) -> Callable[..., Array]:
        def term(first: Array, second: Array, rho: Array, df: Array) -> Array:
            x, y = student_quantiles(df, first, second)
            return _student_logpdf(x, y, rho, df)

        return mean_by_sample(term, (ndtri(u), ndtri(v)), weights)

    def tail_dependence(self, rho: Values, df: Values) -> Tails:
        along, across = (
            2 * stdtr(df + 1, -np.sqrt((df + 1) * (1 - r) / (1 + r))) for r in (rho, -rho)
        )
        return Tails(along, along, across, across)

    def plausibility(self, u: Array, v: Array, rho: Values, df: Values) -> Array:
        # Its own density is large in all four corners, so it would find no fault with any.
        return Gaussian().logpdf(u, v, rho)

    def conditional_cdf(self, u: Array, v: Array, rho: Values, df: Values) -> Array:
        x = stdtrit(df, u)
        return stdtr(df + 1, (stdtrit(df, v) - rho * x) / _student_spread(x, rho, df))

    def conditional_ppf(self, u: Array, w: Array, rho: Values, df: Values) -> Array:
        x = stdtrit(df, u)
        return stdtr(df, rho * x + _student_spread(x, rho, df) * stdtrit(df + 1, w))


def _gaussian_logpdf(along: Array, across: Array, rho: Values) -> Array:
    """Give the log density from (x + y)² and (x − y)², which do not cancel as |ρ| → 1."""
    return rho / 4 * (along / (1 + rho) - across / (1 - rho)) - np.log1p(-(rho**2)) / 2


def _gaussian_tail(q: Array) -> Array:
    return np.exp(np.maximum(q * -0.5, LEAST_EXPONENT))


def _student_logpdf(x: Array, y: Array, rho: Values, df: Values) -> Array:
    q = ((x + y) ** 2 / (1 + rho) + (x - y) ** 2 / (1 - rho)) / 2
    joint = -np.log(2 * np.pi * np.sqrt(1 - rho**2)) - (df + 2) / 2 * np.log1p(q / df)
    margins = -(df + 1) / 2 * (np.log1p(x**2 / df) + np.log1p(y**2 / df))
    return joint - margins + (np.log(df) + 2 * betaln(df / 2, 0.5))


def student_quantiles(df: Array, *scores: Array) -> list[Array]:
    """Give Student's quantile x at each normal score z, to 1e-8, at a twentieth of SciPy's cost.

    log(1 + x²/df)/z² is nearly constant in z, so a short series holds it. Points run along the
    last axis, where `df` has length 1.
    """
    nodes = (_SCORE_NODES + 1) * _LARGEST_SCORE / 2
    ratios = np.log1p(stdtrit(df, ndtr(-nodes)) ** 2 / df) / nodes**2
    series = np.moveaxis(np.sum(_TO_SERIES * ratios[..., None, :], axis=-1), -1, 0)[..., None]
    quantiles = []
    for z in scores:
        ratio = chebyshev.chebval(2 / _LARGEST_SCORE * np.abs(z) - 1, series, tensor=False)
        quantiles.append(np.copysign(np.sqrt(df * np.expm1(ratio * z**2)), z))
    return quantiles


def _student_spread(x: Array, rho: Values, df: Values) -> Array:
    return np.sqrt((df + x**2) * (1 - rho**2) / (df + 1))


def _elliptical_cdf(
    u: Array, v: Array, x: Array, y: Array, rho: Values, tail: Callable[[Array], Array]
) -> Array:
    """Integrate ∂C/∂ρ from the nearer of ρ = ±1, in the angle arccos |ρ|.

    `tail(q)` is the probability that the squared Mahalanobis radius exceeds q.
    """
    sign = np.where(rho < 0, -1, 1)
    end = np.arccos(np.abs(rho))
    across = (x - sign * y) ** 2 / 4
    along = (x + sign * y) ** 2 / 4
    integral = 0.0
    for share, weight in zip(*_ANGLE_RULE, strict=True):
        square = np.sin(end * share / 2) ** 2
        integral += weight * tail(across * (1 / square) + along * (1 / (1 - square)))
    start = np.where(rho < 0, np.maximum(u + v - 1, 0), np.minimum(u, v))
    return start - sign * end / (2 * np.pi) * integral
