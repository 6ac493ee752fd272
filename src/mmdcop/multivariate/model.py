"""What a vine and an elliptical copula both offer, so that they can be compared and used alike."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array, Seed
from mmdcop.copulas.family import inside
from mmdcop.data.margins import Margins, Scales
from mmdcop.screening.verdicts import JudgedRows


class ManyColumns(JudgedRows):
    @property
    @abstractmethod
    def loglik(self) -> float:
        """The log-likelihood at the ranks of the data that are kept."""

    @property
    @abstractmethod
    def parameter_count(self) -> int:
        """The number of parameters that were estimated."""

    @property
    def bic(self) -> float:
        """k·ln n − 2·`loglik`, for k parameters and n kept rows.

        Two models that set aside different data have BICs of different data. If that is more than
        a few rows, compare their `logpdf` on the same rows instead.
        """
        return self.parameter_count * math.log(self.n - len(self.outliers)) - 2 * self.loglik

    def logpdf(self, points: ArrayLike) -> Array:
        """The logarithm of the copula's density.

        Parameters
        ----------
        points : array_like of shape (..., d)
            In the unit cube, as ranks over n + 1 are.

        Returns
        -------
        ndarray of shape (...)

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> bool(mmdcop.fit_elliptical(x).logpdf([0.5, 0.5, 0.5]) > 0)
        True
        """
        u = unit_points(points, len(self.columns))
        return self._logpdf(u.reshape(-1, u.shape[-1])).reshape(u.shape[:-1])

    def rvs(
        self,
        n: int,
        *,
        given: Mapping[Any, Any] | None = None,
        margins: Margins = "all",
        rng: Seed = None,
    ) -> Array:
        """Draw rows on the scale of the data, perhaps given the values of some columns.

        Parameters
        ----------
        n : int
        given : dict, optional
            Values on the scale of the data, by the name of their column or its position from 0.
        margins : optional
            As in `Fit.rvs`.
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray of shape (n, d)

        Warns
        -----
        FitWarning
            If a given value lies beyond the data or in a large tied block, and if a vine's draws
            repeat because the given values are unlikely together.

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> mmdcop.fit_elliptical(x).rvs(2, given={0: 1.5}, rng=0)[:, 0]
        array([1.5, 1.5])
        """
        scales = Scales(self.data, self._kept_cells, margins)
        values = {self._position(key): value for key, value in (given or {}).items()}
        levels = {k: scales.level(k, value) for k, value in values.items()}
        u, notes = self._draw(n, {k: level for k, (level, _) in levels.items()}, rng)
        warn([*notes, *(note for _, note in levels.values() if note)])
        drawn = scales.quantiles(u)
        for k, value in values.items():
            drawn[:, k] = value
        return drawn

    @abstractmethod
    def _logpdf(self, u: Array) -> Array: ...

    @abstractmethod
    def _draw(self, n: int, given: dict[int, float], rng: Seed) -> tuple[Array, list[str]]:
        """Points in the unit cube, and any notes on them."""

    def _position(self, key: Any) -> int:
        if isinstance(key, Integral) and 0 <= int(key) < len(self.columns):
            return int(key)
        return self.columns.index(choose(str(key), self.columns, "column"))


def unit_points(points: ArrayLike, d: int) -> Array:
    array = np.asarray(points, dtype=float)
    if array.shape[-1:] != (d,):
        raise ValueError(f"points must have shape (..., {d}), not {array.shape}")
    if not np.all((array >= 0) & (array <= 1)):
        raise ValueError("points must lie in the unit cube, as ranks do, with no missing values")
    return inside(array)
