"""What every fitted model offers, with one meaning: a pair, a vine and a matrix alike."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array, Seed
from mmdcop.copulas.family import inside
from mmdcop.data.margins import Margins, Scales
from mmdcop.data.remarks import on_series
from mmdcop.inference.corners import Corner
from mmdcop.inference.exceedance import Chance, Exceedance, exceedance_of
from mmdcop.likelihood.choice import bic_of
from mmdcop.screening import remarks
from mmdcop.screening.judged import JudgedRows


class FittedModel(JudgedRows):
    if TYPE_CHECKING:  # one model has it as a field, which a real property would block

        @property
        def copula(self) -> Any:
            """The model without its data, as `from_json` gives it back."""

    @property
    @abstractmethod
    def corners(self) -> list[Corner]:
        """The joint exceedances in the data, beside those that the model expects."""

    @property
    @abstractmethod
    def notes(self) -> list[str]:
        """The notes say what to know about the data and the fit."""

    @property
    @abstractmethod
    def loglik(self) -> float:
        """The log-likelihood at the ranks of the data that are kept."""

    @property
    @abstractmethod
    def parameter_count(self) -> int:
        """The number of parameters that were estimated."""

    @abstractmethod
    def to_json(self) -> str:
        """Write the fitted copula as versioned JSON, without the data."""

    @property
    def aic(self) -> float:
        """The AIC is 2k − 2·`loglik`, for k parameters. It compares models as `bic` does."""
        return 2 * self.parameter_count - 2 * self.loglik

    @property
    def bic(self) -> float:
        """The BIC is k·ln n − 2·`loglik`, for k parameters and n kept rows.

        Every kind of model counts a tied value as its interval of ranks, so their BICs compare.
        But two models that set aside different data have BICs of different data. If that is more
        than a few rows, compare their `logpdf` on the same rows instead.
        """
        return bic_of(self.loglik, self.parameter_count, self.n - len(self.outliers))

    def logpdf(self, points: ArrayLike) -> Array:
        """Give the logarithm of the fitted copula's density.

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
        rows = np.asfortranarray(u.reshape(-1, u.shape[-1]))
        return np.reshape(self.copula.logpdf(rows), u.shape[:-1])

    def exceedance(
        self, levels: Mapping[Any, Any], *, margins: Margins = "all", rng: Seed = 0
    ) -> Chance:
        """Give the chance that some columns are all above their levels, on the scale of the data.

        Parameters
        ----------
        levels : dict or pandas.Series
            A level for each of those columns, by its label or its position from 0.
        margins : optional
            As in `Fit.rvs`.
        rng : int or numpy.random.Generator, default 0
            It seeds the simulation, which a vine needs, and a matrix for three columns or more.

        Returns
        -------
        float
            Its attribute `standard_error` is the Monte Carlo error, or 0 if nothing was simulated.
            That leaves out the error of the fit itself.

        Warns
        -----
        FitWarning
            If a level lies beyond the data, or the chance is too small to simulate well.

        Examples
        --------
        >>> import mmdcop
        >>> x = 100 * mmdcop.copula("gumbel", tau=0.5).rvs(2000, rng=0)
        >>> round(mmdcop.fit(x, "gumbel").exceedance({0: 90, 1: 90}), 2)
        0.06
        """
        found = joint_exceedance(self, levels, margins, rng)
        warn(found.notes)
        return found.chance

    @abstractmethod
    def _survival(self, point: Array, rng: Seed) -> tuple[float, float]:
        """Give the copula's chance of being above this point, and its Monte Carlo error."""

    @abstractmethod
    def _effect_of_outliers(self) -> str:
        """Write a sentence on the estimate with the rows that are set aside, and without them."""

    @abstractmethod
    def _effect_of_doubtful(self) -> str:
        """Write a sentence on the estimate with the doubtful rows, and without them."""

    @property
    @abstractmethod
    def _ranks_in_order(self) -> Array:
        """Give the ranks of the rows that were fitted, in the order of the data."""

    def _doubts_matter(self) -> bool:
        """Say whether the doubtful rows deserve a warning, and not only a place in the list."""
        return True

    def _notes_on_doubts_and_order(self) -> list[str]:
        notes = on_series(self._ranks_in_order)
        if self.data.doubtful == "warn" and self._doubts and self._doubts_matter():
            notes.insert(0, remarks.on_doubts(self.data, self._doubts, self._effect_of_doubtful()))
        return notes


def joint_exceedance(
    model: FittedModel, levels: Mapping[Any, Any], margins: Margins = "all", rng: Seed = 0
) -> Exceedance:
    """Give a model's `exceedance`, with its notes and the data's own count."""
    scales = Scales(model.data, model._kept_cells, margins)
    return exceedance_of(scales, levels, model._survival, rng)


def unit_points(points: ArrayLike, d: int) -> Array:
    """Check points of the unit cube, and move them off its faces."""
    return inside(checked_points(points, d))


def checked_points(points: ArrayLike, d: int) -> Array:
    array = np.asarray(points, dtype=float)
    if array.shape[-1:] != (d,):
        raise ValueError(f"points must have shape (..., {d}), not {array.shape}")
    if not np.all((array >= 0) & (array <= 1)):
        raise ValueError("points must lie in the unit cube, as ranks do, with no missing values")
    return array
