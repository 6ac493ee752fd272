"""The normal scores of a table in which some cells are missing, tied or set aside."""

from functools import cached_property

import numpy as np
from scipy.special import ndtri

from mmdcop._utils.types import Array
from mmdcop.copulas.elliptical import student_quantiles
from mmdcop.data.ranks import Ordering
from mmdcop.data.ties import LEAST_BLOCK

# Of the variance of a column's normal scores. Average ranks then bias a correlation by under 2 %.
MOST_HIDDEN = 0.02


class RankedTable:
    """Values of shape (n, d), with NaN for a missing cell."""

    def __init__(self, values: Array, is_tied: tuple[bool, ...]) -> None:
        self.values = values
        self.is_tied = is_tied
        self.is_seen = ~np.isnan(values)
        self._ordering = Ordering(np.ascontiguousarray(values.T))

    def ranks(self, is_kept: Array) -> Array:
        """Rank each column among its kept cells.

        Others are placed on that scale; missing ones at ½.
        """
        return np.where(self.is_seen, self._ordering.ranks(is_kept.T).T, 0.5)

    def scores(self, is_kept: Array) -> Array:
        return ndtri(self.ranks(is_kept))

    def bounds(self, is_kept: Array, columns: Array) -> tuple[Array, Array]:
        """Give the least and the greatest score that each cell may have.

        They differ for the tied cells of the columns that are True, and for missing cells.
        """
        below, up_to = (each.T for each in self._ordering.weight_around(is_kept.T))
        total = is_kept.sum(axis=0)
        is_block = columns & (up_to - below > np.maximum(LEAST_BLOCK * total, 1))
        scores = self.scores(is_kept)
        low = np.where(is_block, ndtri(below / total), scores)
        high = np.where(is_block, ndtri(up_to / total), scores)
        return np.where(self.is_seen, low, -np.inf), np.where(self.is_seen, high, np.inf)

    @cached_property
    def column_order(self) -> Array:
        """Order the columns by moments that depend on no order or sign, and seldom tie."""
        scores = self.scores(self.is_seen)
        moments = np.sum((scores.T @ scores) ** 2, axis=1) + np.sum(scores**4, axis=0)
        return np.argsort(moments + np.sum(scores**2, axis=1) @ np.abs(scores))

    @cached_property
    def is_coarse(self) -> Array:
        """Mark the columns whose ties hide so much that average ranks will not do."""
        is_coarse = np.array(self.is_tied)
        for k in np.flatnonzero(is_coarse):
            counts = np.unique(self.values[self.is_seen[:, k], k], return_counts=True)[1]
            edges = ndtri(np.append(0, np.cumsum(counts)) / counts.sum())
            densities = np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
            between_blocks = np.sum(np.diff(densities) ** 2 / counts) * counts.sum()
            is_coarse[k] = 1 - between_blocks > MOST_HIDDEN
        return is_coarse


def on_scale(scores: Array, df: float | None) -> Array:
    """Give Student's quantiles at the same levels as these normal scores, which may be infinite."""
    if df is None:
        return scores
    is_finite = np.isfinite(scores)
    finite = np.where(is_finite, scores, 0).ravel()
    quantiles = student_quantiles(np.array([df]), finite)[0].reshape(scores.shape)
    return np.where(is_finite, quantiles, scores)
