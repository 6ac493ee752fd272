"""A Gaussian or Student copula of any dimension."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from mmdcop._utils.names import column_at
from mmdcop._utils.types import Array, Seed
from mmdcop.copulas import FAMILIES, Copula, stored
from mmdcop.copulas.family import inside
from mmdcop.data.frames import Frame, as_frame
from mmdcop.inference.fitted import checked_points, unit_points
from mmdcop.multivariate.elliptical.matrices import checked_correlation
from mmdcop.multivariate.elliptical.orthant import below


@dataclass(frozen=True, eq=False, repr=False)
class EllipticalCopula:
    """A Gaussian or Student copula, found as `EllipticalFit.copula` or made by `mmdcop.from_json`.

    Parameters
    ----------
    correlation : array_like or data frame, of shape (d, d)
        Symmetric and positive definite, with ones on its diagonal.
    df : float, optional
        Student's degrees of freedom; None for the Gaussian family.
    columns : sequence of str, optional
        By default, those of a data frame.

    Raises
    ------
    ValueError
        If the matrix is no correlation matrix, or df is not positive.

    Examples
    --------
    >>> import mmdcop, numpy as np
    >>> mmdcop.EllipticalCopula(np.eye(3), df=4)
    <student copula of 3 columns, df = 4>
    """

    correlation: Array
    df: float | None = None
    columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        frame = as_frame(self.correlation)
        columns = tuple(map(str, self.columns))
        if not columns and not isinstance(self.correlation, np.ndarray | list | tuple):
            columns = frame.names
        object.__setattr__(self, "correlation", checked_correlation(frame.values))
        object.__setattr__(self, "columns", columns)
        if columns and len(columns) != len(frame.values):
            raise ValueError(f"{len(columns)} names were given for {len(frame.values)} columns")
        if not (self.df is None or (isinstance(self.df, Real) and 0 < self.df < np.inf)):
            raise ValueError(f"df must be a positive number, or None, not {self.df!r}")
        if isinstance(self.df, np.generic):  # which JSON cannot hold
            object.__setattr__(self, "df", self.df.item())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EllipticalCopula) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[Any, ...]:
        return (self.correlation + 0.0).tobytes(), self.df, self.columns  # −0 + 0 is 0

    @property
    def family(self) -> str:
        """The family is either "gaussian" or "student"."""
        return "gaussian" if self.df is None else "student"

    def logpdf(self, points: ArrayLike) -> Array:
        """Give the logarithm of the density.

        Parameters
        ----------
        points : array_like of shape (..., d)
            In the unit cube.

        Returns
        -------
        ndarray of shape (...)

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> model = mmdcop.EllipticalCopula(np.array([[1, 0.6], [0.6, 1]]))
        >>> round(float(model.logpdf([0.5, 0.5])), 4)
        0.2231
        """
        d = len(self.correlation)
        x = quantiles(unit_points(points, d), self.df)
        squares = np.sum(x @ np.linalg.inv(self.correlation) * x, axis=-1)
        joint = log_density(squares, d, self.df) - np.linalg.slogdet(self.correlation)[1] / 2
        return joint - log_density(x**2, 1, self.df).sum(axis=-1)

    def cdf(self, points: ArrayLike, *, rng: Seed = 0, return_error: bool = False) -> Any:
        """Give the chance that every coordinate is at most the point's.

        Parameters
        ----------
        points : array_like of shape (..., d)
            In the unit cube. A coordinate of 1 leaves its column free.
        rng : int or numpy.random.Generator, default 0
            It seeds the simulation, which three columns or more need.
        return_error : bool, default False
            If true, also give the Monte Carlo standard errors.

        Returns
        -------
        ndarray of shape (...), or two of them

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> model = mmdcop.EllipticalCopula(0.5 + 0.5 * np.eye(3))
        >>> round(float(model.cdf([0.5, 0.5, 0.5])), 3)
        0.25
        """
        levels = checked_points(points, len(self.correlation))
        return self._chances(levels, rng, return_error)

    def sf(self, points: ArrayLike, *, rng: Seed = 0, return_error: bool = False) -> Any:
        """Give the chance that every coordinate is above the point's.

        Parameters
        ----------
        points : array_like of shape (..., d)
            In the unit cube. A coordinate of 0 leaves its column free.
        rng : int or numpy.random.Generator, default 0
            It seeds the simulation, which three columns or more need.
        return_error : bool, default False
            If true, also give the Monte Carlo standard errors.

        Returns
        -------
        ndarray of shape (...), or two of them

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> model = mmdcop.EllipticalCopula(0.5 + 0.5 * np.eye(3))
        >>> round(float(model.sf([0.5, 0.5, 0.5])), 3)
        0.25
        """
        levels = 1 - checked_points(points, len(self.correlation))  # the copula is symmetric
        return self._chances(levels, rng, return_error)

    def rvs(self, n: int, *, given: Mapping[Any, float] | None = None, rng: Seed = None) -> Array:
        """Draw points in the unit cube.

        Parameters
        ----------
        n : int
        given : dict, optional
            Values between 0 and 1 to condition on, by the label of their column or its position.
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray of shape (n, d)

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> mmdcop.EllipticalCopula(np.eye(3)).rvs(2, given={0: 0.9}, rng=0)[:, 0]
        array([0.9, 0.9])
        """
        generator = np.random.default_rng(rng)
        matrix = self.correlation
        names = self.columns or Frame.of(matrix).names
        items = [] if given is None else given.items()
        given = {column_at(key, names): level for key, level in items}
        fixed = [*given]
        levels = unit_points([*given.values()], len(given))
        free = [k for k in range(len(matrix)) if k not in given]
        x = quantiles(levels, self.df)
        inverse = np.linalg.inv(matrix[fixed][:, fixed])
        slopes = matrix[free][:, fixed] @ inverse
        spread = np.linalg.cholesky(matrix[free][:, free] - slopes @ matrix[fixed][:, free])
        noise = generator.standard_normal((n, len(free))) @ spread.T
        if self.df is not None:  # extreme given values make the whole row more volatile
            chi_square = generator.chisquare(self.df + len(fixed), (n, 1))
            noise *= np.sqrt((self.df + x @ inverse @ x) / chi_square)
        u = np.empty((n, len(matrix)))
        u[:, fixed] = levels
        u[:, free] = inside(probabilities(slopes @ x + noise, self.df))
        return u

    def to_json(self) -> str:
        """Write the family, the matrix and the names of the columns, for `mmdcop.from_json`.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> mmdcop.from_json(mmdcop.EllipticalCopula(np.eye(3), df=4).to_json()).df
        4
        """
        about = {"family": self.family, "df": self.df, "columns": self.columns}
        return stored.write(about | {"correlation": self.correlation.tolist()})

    def _chances(self, levels: Array, rng: Seed, return_error: bool) -> Any:
        generator = np.random.default_rng(rng)
        found = np.empty((2, *levels.shape[:-1]))
        for index in np.ndindex(levels.shape[:-1]):
            found[:, *index] = self._below(levels[index], generator)
        return tuple(found) if return_error else found[0]

    def _below(self, levels: Array, rng: np.random.Generator) -> tuple[float, float]:
        limited = np.flatnonzero(levels < 1)
        if len(limited) == 2:
            pair = pair_at(self, self.correlation[*limited])
            return float(pair.sf(1 - levels[limited])), 0.0
        return below(levels, self.correlation, self.df, rng)

    def __repr__(self) -> str:
        shape = "" if self.df is None else f", df = {self.df:.3g}"
        return f"<{self.family} copula of {len(self.correlation)} columns{shape}>"


def pair_at(model: EllipticalCopula, rho: float) -> Copula:
    """Give the copula of two columns of a model, which have this correlation."""
    return Copula(model.family, (rho,) if model.df is None else (rho, float(model.df)))


def pair_cdfs(model: EllipticalCopula, rhos: Array, points: Array) -> Array:
    """Give the distribution functions of many pairs at once.

    Each has a correlation, and points of shape (rows, columns, 2).
    """
    u, v = np.moveaxis(inside(points), -1, 0)
    shapes = () if model.df is None else (float(model.df),)
    return FAMILIES[model.family].cdf(u, v, rhos[:, None, None], *shapes)


def quantiles(u: Array, df: float | None) -> Array:
    return ndtri(u) if df is None else stdtrit(df, u)


def probabilities(x: Array, df: float | None) -> Array:
    return ndtr(x) if df is None else stdtr(df, x)


def log_density(squares: Array, d: int | Array, df: float | None) -> Array:
    """Give the log density of a spherical normal or Student law, at this squared length."""
    if df is None:
        return -(squares + d * np.log(2 * np.pi)) / 2
    constant = gammaln((df + d) / 2) - gammaln(df / 2) - d / 2 * np.log(df * np.pi)
    return constant - (df + d) / 2 * np.log1p(squares / df)
