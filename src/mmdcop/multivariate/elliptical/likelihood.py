"""The likelihood of a table with gaps, and the EM algorithm that climbs it.

With P the inverse of the correlation matrix, a row's missing scores m have the covariance
(P_mm)⁻¹ given its other scores o, and the mean −(P_mm)⁻¹ P_mo x_o.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical.copula import log_density
from mmdcop.multivariate.elliptical.matrices import normalised
from mmdcop.multivariate.elliptical.scores import on_scale
from mmdcop.screening.bad_cells import NORMAL_DF

DF_RANGE = (2.0, 50.0)  # as for two columns
AT_AN_END = 0.02  # in ln df; twice the accuracy of the search
DF_ACCURACY = 0.01  # in ln df, which is far within its standard error
BLOCK_VALUES = 2**21  # of the rows' small matrices at a time, which bounds the memory


class Expected(NamedTuple):
    """The law of the missing scores, given the rest of their rows."""

    filled: Array  # the scores, with each gap at its mean
    spreads: Array  # by cell, the standard deviation of a gap
    uncertainty: Array  # the sum over the rows of their gaps' covariances


class Gaps:
    """A correlation matrix, seen through the cells that each row has."""

    def __init__(self, correlation: Array, is_there: Array) -> None:
        self.is_there = is_there
        self.counts = is_there.sum(axis=1)
        self.precision = np.linalg.inv(correlation)

    @cached_property
    def log_dets(self) -> Array:
        """Give the log determinant of each row's R_oo."""
        log_dets = np.full(len(self.counts), -np.linalg.slogdet(self.precision)[1])
        for rows, _, block in self._blocks():
            log_dets[rows] += np.linalg.slogdet(block)[1]
        return log_dets

    def expected(self, x: Array) -> Expected:
        x = x * self.is_there
        d = x.shape[1]
        pulls = x @ self.precision
        spreads = np.zeros_like(x)
        uncertainty = np.zeros(d * d)
        for rows, gone, block in self._blocks():
            cells = (rows[:, None], gone)
            covariances = np.linalg.inv(block)
            x[cells] = -(covariances @ pulls[cells][..., None])[..., 0]
            spreads[cells] = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
            places = d * gone[:, :, None] + gone[:, None]
            uncertainty += np.bincount(places.ravel(), covariances.ravel(), d * d)
        return Expected(x, spreads, uncertainty.reshape(d, d))

    def filled(self, x: Array) -> Array:
        """Fill each gap with its conditional mean."""
        x = x * self.is_there
        pulls = x @ self.precision
        for rows, gone, block in self._blocks():
            x[rows[:, None], gone] = -np.linalg.solve(block, pulls[rows[:, None], gone, None])[
                ..., 0
            ]
        return x

    def distances(self, filled: Array) -> Array:
        """Give the squared Mahalanobis length of each row's own cells."""
        return np.sum(filled @ self.precision * filled, axis=1)

    def rarity(self, x: Array, df: float | None) -> Array:
        """Give each row's rarity, by the F law of its squared Mahalanobis length per cell."""
        counts = np.maximum(self.counts, 1)
        distances = self.distances(self.filled(x))
        return fdtrc(counts, df or NORMAL_DF, np.maximum(distances, 0) / counts)

    def log_densities(self, scores: Array, df: float | None) -> Array:
        """Give the log density of the copula of each row's own cells."""
        x = on_scale(scores, df)
        joint = log_density(self.distances(self.filled(x)), self.counts, df) - self.log_dets / 2
        return joint - np.sum(log_density(x**2, 1, df) * self.is_there, axis=1)

    def next_matrix(self, expected: Expected, df: float | None) -> Array:
        """Give the next matrix of the EM algorithm. Student's gives a volatile row less weight."""
        weighted = x = expected.filled
        if df is not None:
            weighted = x * ((df + self.counts) / (df + self.distances(x)))[:, None]
        return normalised(weighted.T @ x + expected.uncertainty)

    def best_df(self, scores: Array) -> float:
        from scipy.optimize import minimize_scalar  # slow to import

        def loss(log_df: float) -> float:
            return -self.log_densities(scores, np.exp(log_df)).sum()

        highest = np.log(DF_RANGE[1])
        if loss(highest) < loss(highest - AT_AN_END):  # as on Gaussian data; it spares the search
            return DF_RANGE[1]
        found = minimize_scalar(loss, bounds=np.log(DF_RANGE), options={"xatol": DF_ACCURACY}).x
        return next(
            (end for end in DF_RANGE if abs(np.log(end) - found) < AT_AN_END), float(np.exp(found))
        )

    def _blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """Give rows with equally many gaps, the columns of those gaps, and each row's P_mm."""
        gaps = self.is_there.shape[1] - self.counts
        for count in np.unique(gaps[gaps > 0]):
            alike = np.flatnonzero(gaps == count)
            for some in row_blocks(len(alike), count**2, BLOCK_VALUES):
                gone = np.nonzero(~self.is_there[alike[some]])[1].reshape(-1, count)
                yield alike[some], gone, self.precision[gone[:, :, None], gone[:, None]]
