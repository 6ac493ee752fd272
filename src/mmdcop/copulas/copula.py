"""One copula: a family with its parameters fixed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mmdcop._utils.names import unknown
from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array, Seed
from mmdcop.copulas import export, stored
from mmdcop.copulas.family import Family, Tails, inside
from mmdcop.copulas.registry import get_family
from mmdcop.copulas.special import normal_rule
from mmdcop.copulas.survival import survival

SAME_TAU = 1e-8  # the accuracy with which a family inverts its τ
LARGEST_PARAMETER = 1e6  # stands for an infinite end of a range, in a search for a root
RULE_STEP = 0.05  # in the normal score, for Spearman's ρ; finer than any fit needs


@dataclass(frozen=True)
class Copula:
    """A bivariate copula, made by `mmdcop.copula` or found as `Fit.copula`.

    Attributes
    ----------
    name : str
        Of its family.
    values : tuple of float
        Its parameters, in the order of `params`.

    Examples
    --------
    >>> import mmdcop
    >>> model = mmdcop.copula("clayton", theta=2)
    >>> model.tau, model.params, round(model.spearman_rho, 4)
    (0.5, {'theta': 2.0}, 0.6822)
    >>> round(model.tail_dependence.lower, 4)
    0.7071
    """

    name: str
    values: tuple[float, ...]

    @property
    def family(self) -> Family:
        """The formulas and ranges of its family."""
        return get_family(self.name)

    @property
    def params(self) -> dict[str, float]:
        """The parameters, by name."""
        return dict(zip(self.family.param_ranges, self.values, strict=True))

    @property
    def tau(self) -> float:
        """Kendall's τ of this copula."""
        return float(self.family.tau(*self.values))

    @property
    def spearman_rho(self) -> float:
        """Spearman's ρ, which is 12·E[UV] − 3."""
        u, weights = normal_rule(RULE_STEP)
        v, shares = self.family.conditional_rule(u[:, None], u, weights, *self.values)
        return float(12 * (weights * (u - 0.5)) @ np.sum(shares * (v - 0.5), axis=1))

    @property
    def tail_dependence(self) -> Tails:
        """The tail dependence is a named tuple: `lower`, `upper`, `top_left` and `bottom_right`."""
        return Tails(*map(float, self.family.tail_dependence(*self.values)))

    def rvs(self, n: int, *, rng: Seed = None, serial: float = 0.0) -> Array:
        """Draw points.

        Parameters
        ----------
        n : int
        rng : int or numpy.random.Generator, optional
        serial : float, default 0
            An AR(1) coefficient. Then u, and the quantile of V given u, each follow a Gaussian
            series through Φ, so that every row has this copula exactly.

        Returns
        -------
        ndarray of shape (n, 2)

        Examples
        --------
        >>> import mmdcop
        >>> mmdcop.copula("frank", tau=0.5).rvs(5, rng=0).shape
        (5, 2)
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

    def cdf(self, points: ArrayLike) -> Array:
        """Give the distribution function, P(U ≤ u, V ≤ v).

        Parameters
        ----------
        points : array_like of shape (..., 2)
            In the unit square.

        Returns
        -------
        ndarray of shape (...)

        Examples
        --------
        >>> import mmdcop
        >>> round(float(mmdcop.copula("gaussian", tau=0.5).cdf([0.5, 0.5])), 4)
        0.375
        """
        u, v = _coordinates(points)
        mass = self.family.cdf(inside(u), inside(v), *self.values)
        return np.minimum(np.maximum(mass, np.maximum(u + v - 1, 0)), np.minimum(u, v))

    def sf(self, points: ArrayLike) -> Array:
        """Give P(U > u, V > v), the chance that both coordinates are above the point's.

        It keeps three digits down to a chance of 10⁻¹², where a formula from `cdf` keeps none.

        Parameters
        ----------
        points : array_like of shape (..., 2)
            In the unit square.

        Returns
        -------
        ndarray of shape (...)

        Examples
        --------
        >>> import mmdcop
        >>> f"{mmdcop.copula('gaussian', tau=-0.2).sf([0.9999, 0.9999]):.3g}"
        '1.08e-11'
        """
        return survival(self.family, self.values, *_coordinates(points))

    def logpdf(self, points: ArrayLike) -> Array:
        """Give the logarithm of `pdf`, which stays finite where that underflows.

        Parameters
        ----------
        points : array_like of shape (..., 2)

        Returns
        -------
        ndarray of shape (...)

        Examples
        --------
        >>> import mmdcop
        >>> round(float(mmdcop.copula("gaussian", rho=0.6).logpdf([0.5, 0.5])), 4)
        0.2231
        """
        u, v = _coordinates(points)
        return self.family.logpdf(inside(u), inside(v), *self.values)

    def pdf(self, points: ArrayLike) -> Array:
        """Give the density, which on a Marshall–Olkin copula's curve is that of its singular part.

        Parameters
        ----------
        points : array_like of shape (..., 2)

        Returns
        -------
        ndarray of shape (...)

        Examples
        --------
        >>> import mmdcop
        >>> round(float(mmdcop.copula("gaussian", rho=0.6).pdf([0.5, 0.5])), 4)
        1.25
        """
        return np.exp(self.logpdf(points))

    def score(self, points: ArrayLike) -> Array:
        """Give the derivative of `logpdf` in τ, or in α for Marshall–Olkin. It needs one parameter.

        Parameters
        ----------
        points : array_like of shape (..., 2)

        Returns
        -------
        ndarray of shape (...)

        Examples
        --------
        >>> import mmdcop
        >>> round(float(mmdcop.copula("gaussian", tau=0.5).score([0.5, 0.5])), 4)
        1.5708
        """
        if len(self.values) != 1:
            count = "two" if self.values else "none"
            raise ValueError(
                f"the score needs a family with one parameter; {self.name} has {count}"
            )
        u, v = _coordinates(points)
        return self.family.score(inside(u), inside(v), *self.family.coordinates(*self.values))

    def conditional_cdf(
        self, x: ArrayLike, *, u: ArrayLike | None = None, v: ArrayLike | None = None
    ) -> Array:
        """Give the conditional distribution function, P(V ≤ x | U = u) or P(U ≤ x | V = v).

        Parameters
        ----------
        x : array_like
        u, v : array_like
            Give one of them. It broadcasts with `x`.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> import mmdcop
        >>> round(float(mmdcop.copula("clayton", theta=2).conditional_cdf(0.1, u=0.1)), 4)
        0.3562
        """
        family, params, given, free = self._given(u, v, x)
        return np.clip(family.conditional_cdf(given, free, *params), 0, 1)

    def conditional_ppf(
        self, q: ArrayLike, *, u: ArrayLike | None = None, v: ArrayLike | None = None
    ) -> Array:
        """Give the q-quantile of V given U = u, or of U given V = v.

        Parameters
        ----------
        q : array_like
        u, v : array_like
            Give one of them. It broadcasts with `q`.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> import mmdcop
        >>> mmdcop.copula("gumbel", tau=0.5).conditional_ppf([0.05, 0.95], u=0.99).round(3)
        array([0.843, 0.997])
        """
        family, params, given, level = self._given(u, v, q)
        return inside(family.conditional_ppf(given, level, *params))

    def conditional_rvs(
        self,
        n: int | None = None,
        *,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        rng: Seed = None,
    ) -> Array:
        """Draw V given U = u, or U given V = v.

        Parameters
        ----------
        n : int, optional
            Draws for each given value. By default there is one, and no axis for it.
        u, v : array_like
            Give one of them.
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray of shape (n, ...), where ... is the shape of the given values

        Examples
        --------
        >>> import mmdcop
        >>> mmdcop.copula("gumbel", tau=0.5).conditional_rvs(100, u=[0.1, 0.9], rng=0).shape
        (100, 2)
        """
        shape = np.shape(np.asarray(v if u is None else u))
        levels = np.random.default_rng(rng).random(shape if n is None else (n, *shape))
        return self.conditional_ppf(levels, u=u, v=v)

    def to_statsmodels(self) -> Any:
        """Make the same copula in statsmodels, which is in the ``statsmodels`` extra.

        Returns
        -------
        statsmodels.distributions.copula.copulas.Copula

        Warns
        -----
        FitWarning
            If a method of that object does not work at these parameters.

        Examples
        --------
        >>> import mmdcop
        >>> type(mmdcop.copula("frank", tau=0.5).to_statsmodels()).__name__
        'FrankCopula'
        """
        theirs, broken = export.to_statsmodels(self.family, self.values)
        if broken:
            fault = f"In statsmodels, {' and '.join(broken)} will fail or be wrong for {self!r}."
            warn([f"{fault} Use the methods of mmdcop's copula."])
        return theirs

    def to_pyvinecopulib(self) -> Any:
        """Make the same copula in pyvinecopulib, which is in the ``vines`` extra.

        Returns
        -------
        pyvinecopulib.Bicop

        Raises
        ------
        ValueError
            For Marshall–Olkin, and for a parameter beyond that library's range.

        Examples
        --------
        >>> import mmdcop
        >>> mmdcop.copula("clayton_90", tau=-0.5).to_pyvinecopulib().rotation
        90
        """
        return export.to_pyvinecopulib(self.family, self.values)

    def to_json(self) -> str:
        """Write the family and its parameters, with a format version, for `mmdcop.from_json`.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop
        >>> '"family": "frank"' in mmdcop.copula("frank", tau=0.5).to_json()
        True
        """
        return stored.write({"family": self.name, "params": self.params})

    def _given(
        self, u: ArrayLike | None, v: ArrayLike | None, other: ArrayLike
    ) -> tuple[Family, tuple[float, ...], Array, Array]:
        """Give the family, its parameters and both arrays, as seen from the given coordinate."""
        if (u is None) == (v is None):
            raise ValueError("give the value to condition on as u= or as v=, and not both")
        pairs = np.stack(np.broadcast_arrays(np.asarray(v if u is None else u), other), axis=-1)
        given, free = (inside(values) for values in _coordinates(pairs))
        if u is None:
            return *self.family.transposed(*self.values), given, free
        return self.family, self.values, given, free

    def __repr__(self) -> str:
        params = "".join(f", {name}={value:.12g}" for name, value in self.params.items())
        return f"copula({self.name!r}{params})"


def copula(family: str, *, tau: float | None = None, **params: float) -> Copula:
    """Make a copula, from Kendall's τ or from its parameters.

    Parameters
    ----------
    family : str
        A name in `mmdcop.FAMILIES`, or "independence".
    tau : float, optional
        A family with two parameters may take one of them too. By default Student has `df` = 4,
        "marshall_olkin_2" has α = β, BB1 has δ = 1/√(1 − τ), and Tawn has θ = 2/(1 − τ).
    **params : float
        `rho`, `df`, `theta`, `delta`, `psi`, `alpha` or `beta`, as the family has them.

    Returns
    -------
    Copula

    See Also
    --------
    fit : Estimates one from data.
    from_json : Reads a saved one.

    Examples
    --------
    >>> import mmdcop
    >>> mmdcop.copula("clayton", tau=0.5)
    copula('clayton', theta=2)
    >>> round(mmdcop.copula("student", rho=0.5, df=3).tau, 4)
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
        params = _member_with(chosen, tau, given)
    if params.keys() != ranges.keys():
        raise ValueError(f"{chosen.name} needs tau, or else {' and '.join(ranges)}")
    for name, (low, high) in ranges.items():
        value = params[name]
        if not (low <= value < high and (value > low or low >= 0)):
            span = _span(low, high)
            raise ValueError(f"{name} = {value:g} is outside the range of {chosen.name}, {span}")
    result = Copula(chosen.name, tuple(float(params[name]) for name in ranges))
    if tau is not None and given and abs(result.tau - tau) > SAME_TAU:
        raise ValueError(f"tau = {tau:g} conflicts with {given}; give one or the other")
    return result


def _member_with(family: Family, tau: float, given: dict[str, float]) -> dict[str, float]:
    """Find the family's usual member at this τ.

    If a given parameter moves τ, the other makes up for it.
    """
    usual = family.params_at(*family.coordinates_from_tau(tau))
    params = dict(zip(family.param_ranges, map(float, usual), strict=True)) | given
    free = params.keys() - given.keys()
    with np.errstate(all="ignore"):  # a given value may be out of range, which the caller reports
        if not (given and free and abs(family.tau(*np.array([*params.values()])) - tau) > SAME_TAU):
            return params
        from scipy.optimize import brentq  # slow to import

        (name,) = free
        low, high = np.clip(family.param_ranges[name], -LARGEST_PARAMETER, LARGEST_PARAMETER)

        def gap(value: float) -> float:
            return float(family.tau(*np.array([*(params | {name: value}).values()])) - tau)

        is_reached = gap(low) * gap(high) <= 0
        return params | {name: brentq(gap, low, high)} if is_reached else params


def _span(low: float, high: float) -> str:
    return f"{'[' if low >= 0 else '('}{low:g}, {high:g}{']' if high == 0 else ')'}"


def _coordinates(points: ArrayLike) -> tuple[Array, Array]:
    array = np.asarray(points, dtype=float)
    if array.shape[-1:] != (2,):
        raise ValueError(f"points must have shape (..., 2), not {array.shape}")
    if not np.all((array >= 0) & (array <= 1)):
        raise ValueError("points must lie in the unit square, with no missing values")
    return array[..., 0], array[..., 1]
