"""One copula: a family with its parameters fixed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mmdcop.copulas import export
from mmdcop.copulas.family import Family, inside
from mmdcop.copulas.registry import FAMILIES, get_family
from mmdcop.names import unknown
from mmdcop.notes import warn
from mmdcop.types import Array, Seed


@dataclass(frozen=True)
class Copula:
    """Made by `mmdcop.copula`. Points are given as an array whose last axis holds (u, v)."""

    name: str
    values: tuple[float, ...]

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    @property
    def params(self) -> dict[str, float]:
        return dict(zip(self.family.param_ranges, self.values, strict=True))

    @property
    def tau(self) -> float:
        """Kendall's τ."""
        return float(self.family.tau(*self.values))

    def rvs(self, n: int, *, rng: Seed = None, serial: float = 0.0) -> Array:
        """n draws, of shape (n, 2). They are independent, unless `serial` is an AR(1) coefficient.

        Then u, and the quantile of V given u, each follow a Gaussian AR(1) series through Φ. So
        every row has this copula exactly.
        """
        generator = np.random.default_rng(rng)
        if serial == 0:
            return np.column_stack(self.family.draw(n, generator, *self.values))
        if not abs(serial) < 1:
            raise ValueError(f"serial must lie between -1 and 1, not {serial:g}")
        from scipy.signal import lfilter  # slow to import

        shocks = generator.standard_normal((2, n))
        shocks[:, 1:] *= np.sqrt(1 - serial**2)
        u, level = inside(ndtr(lfilter([1], [1, -serial], shocks)))
        return np.column_stack([u, self.conditional_ppf(level, u=u)])

    def conditional_ppf(
        self, q: ArrayLike, *, u: ArrayLike | None = None, v: ArrayLike | None = None
    ) -> Array:
        """The q-quantile of V given U = u, or of U given V = v. The arguments broadcast."""
        family, params, given, level = self._given(u, v, q)
        return inside(family.conditional_ppf(given, level, *params))

    def cdf(self, points: ArrayLike) -> Array:
        u, v = _coordinates(points)
        mass = self.family.cdf(inside(u), inside(v), *self.values)
        return np.minimum(np.maximum(mass, np.maximum(u + v - 1, 0)), np.minimum(u, v))

    def logpdf(self, points: ArrayLike) -> Array:
        """On the curve of a Marshall–Olkin copula, this is the density of its singular part."""
        u, v = _coordinates(points)
        return self.family.logpdf(inside(u), inside(v), *self.values)

    def pdf(self, points: ArrayLike) -> Array:
        return np.exp(self.logpdf(points))

    def score(self, points: ArrayLike) -> Array:
        """Derivative of `logpdf` in τ, or in α for Marshall–Olkin."""
        if len(self.values) > 1:
            raise ValueError(f"the score needs a family with one parameter; {self.name} has two")
        u, v = _coordinates(points)
        return self.family.score(inside(u), inside(v), *self.family.x_from_tau(self.tau))

    def to_statsmodels(self) -> Any:
        """The same copula as an object of `statsmodels.distributions.copula`.

        A `FitWarning` names any method of that object that does not work at these parameters.
        """
        theirs, notes = export.to_statsmodels(self)
        warn(notes)
        return theirs

    def _given(
        self, u: ArrayLike | None, v: ArrayLike | None, other: ArrayLike
    ) -> tuple[Family, tuple[float, ...], Array, Array]:
        """Seen from the coordinate that is given: the family, its parameters, and both arrays."""
        if (u is None) == (v is None):
            raise ValueError("give the value to condition on as u= or as v=, and not both")
        pairs = np.stack(np.broadcast_arrays(np.asarray(v if u is None else u), other), axis=-1)
        given, free = (inside(values) for values in _coordinates(pairs))
        if u is None:
            return *self.family.transposed(*self.values), given, free
        return self.family, self.values, given, free

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.12g}" for name, value in self.params.items())
        return f"copula({self.name!r}, {params})"


def copula(family: str, *, tau: float | None = None, **params: float) -> Copula:
    """A copula, from Kendall's τ or from its parameters by name.

    With `tau`, Student takes `df` too (4 by default), and `marshall_olkin_2` has α = β.

    >>> copula("clayton", tau=0.5)
    copula('clayton', theta=2)
    >>> round(copula("student", rho=0.5, df=3).tau, 4)
    0.3333
    """
    chosen = get_family(family)
    ranges = chosen.param_ranges
    for name in params.keys() - ranges.keys():
        raise ValueError(unknown(name, ranges, f"{chosen.name} parameter"))
    given = dict(params)
    if tau is not None:
        low, high = chosen.tau_range
        if not (low <= tau <= high and abs(tau) < 1):
            raise ValueError(
                f"tau = {tau:g} is outside the range of {chosen.name}, {_span(low, high)}"
            )
        params = dict(zip(ranges, chosen.params(*chosen.x_from_tau(tau)), strict=True)) | given
    if params.keys() != ranges.keys():
        raise ValueError(f"{chosen.name} needs tau, or else {' and '.join(ranges)}")
    for name, (low, high) in ranges.items():
        value = params[name]
        if not (low <= value < high and (value > low or low >= 0)):
            span = _span(low, high)
            raise ValueError(f"{name} = {value:g} is outside the range of {chosen.name}, {span}")
    result = Copula(chosen.name, tuple(float(params[name]) for name in ranges))
    if tau is not None and given and abs(result.tau - tau) > 1e-8:
        raise ValueError(f"tau = {tau:g} conflicts with {given}; give one or the other")
    return result


def _span(low: float, high: float) -> str:
    return f"{'[' if low >= 0 else '('}{low:g}, {high:g}{']' if high == 0 else ')'}"


def _coordinates(points: ArrayLike) -> tuple[Array, Array]:
    array = np.asarray(points, dtype=float)
    if array.shape[-1:] != (2,):
        raise ValueError(f"points must have shape (..., 2), not {array.shape}")
    if not np.all((array >= 0) & (array <= 1)):
        raise ValueError("points must lie in the unit square, with no missing values")
    return array[..., 0], array[..., 1]
