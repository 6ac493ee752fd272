"""A Gaussian or Student copula of any dimension."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from mmdcop._utils.types import Array, Seed
from mmdcop.copulas import stored
from mmdcop.copulas.family import inside
from mmdcop.multivariate.model import unit_points


@dataclass(frozen=True, eq=False, repr=False)
class EllipticalCopula:
    """A Gaussian or Student copula, found as `EllipticalFit.copula` or made by `mmdcop.from_json`.

    Attributes
    ----------
    correlation : ndarray of shape (d, d)
    df : float or None
        Student's degrees of freedom; None for the Gaussian family.
    columns : tuple of str

    Examples
    --------
    >>> import mmdcop, numpy as np
    >>> mmdcop.EllipticalCopula(np.eye(3), df=4)
    <student copula of 3 columns, df = 4>
    """

    correlation: Array
    df: float | None = None
    columns: tuple[str, ...] = ()

    @classmethod
    def of(cls, saved: dict[str, Any]) -> Self:
        matrix, df = np.array(saved["correlation"], dtype=float), saved["df"]
        is_square = matrix.ndim == 2 and np.array_equal(matrix, matrix.T)
        if not (is_square and (np.diag(matrix) == 1).all() and np.linalg.eigvalsh(matrix)[0] > 0):
            raise TypeError("its correlation matrix is not symmetric and positive definite")
        if not (df is None or df > 0):
            raise TypeError(f"df = {df} is not positive")
        return cls(matrix, df, tuple(saved["columns"]))

    @property
    def family(self) -> str:
        """Either "gaussian" or "student"."""
        return "gaussian" if self.df is None else "student"

    def logpdf(self, points: ArrayLike) -> Array:
        """The logarithm of the density.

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

    def rvs(self, n: int, *, given: dict[int, float] | None = None, rng: Seed = None) -> Array:
        """Draw points in the unit cube.

        Parameters
        ----------
        n : int
        given : dict, optional
            Values between 0 and 1 to condition on, by the position of their column.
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
        generator, matrix, given = np.random.default_rng(rng), self.correlation, given or {}
        fixed, levels = [*given], unit_points([*given.values()], len(given))
        free = [k for k in range(len(matrix)) if k not in given]
        x, inverse = quantiles(levels, self.df), np.linalg.inv(matrix[fixed][:, fixed])
        slopes = matrix[free][:, fixed] @ inverse
        spread = np.linalg.cholesky(matrix[free][:, free] - slopes @ matrix[fixed][:, free])
        noise = generator.standard_normal((n, len(free))) @ spread.T
        if self.df is not None:  # extreme given values make the whole row more volatile
            chi_square = generator.chisquare(self.df + len(fixed), (n, 1))
            noise *= np.sqrt((self.df + x @ inverse @ x) / chi_square)
        u = np.empty((n, len(matrix)))
        u[:, fixed], u[:, free] = levels, inside(probabilities(slopes @ x + noise, self.df))
        return u

    def to_json(self) -> str:
        """The family, the matrix and the names of the columns, for `mmdcop.from_json`.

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

    def __repr__(self) -> str:
        shape = "" if self.df is None else f", df = {self.df:.3g}"
        return f"<{self.family} copula of {len(self.correlation)} columns{shape}>"


def quantiles(u: Array, df: float | None) -> Array:
    return ndtri(u) if df is None else stdtrit(df, u)


def probabilities(x: Array, df: float | None) -> Array:
    return ndtr(x) if df is None else stdtr(df, x)


def log_density(squares: Array, d: int | Array, df: float | None) -> Array:
    """Of a spherical normal or Student law in d dimensions, at this squared length."""
    if df is None:
        return -(squares + d * np.log(2 * np.pi)) / 2
    constant = gammaln((df + d) / 2) - gammaln(df / 2) - d / 2 * np.log(df * np.pi)
    return constant - (df + d) / 2 * np.log1p(squares / df)
