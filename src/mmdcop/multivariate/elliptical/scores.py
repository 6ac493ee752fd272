"""The normal scores of a table in which some cells are missing or set aside."""

import numpy as np
from scipy.special import ndtri

from mmdcop._utils.types import Array
from mmdcop.copulas.elliptical import student_quantiles
from mmdcop.data.ranks import Ordering


class Table:
    """Values of shape (n, d), with NaN for a missing cell."""

    def __init__(self, values: Array, is_tied: tuple[bool, ...]) -> None:
        self.values, self.is_tied, self.is_seen = values, is_tied, ~np.isnan(values)
        self._ordering = Ordering(np.ascontiguousarray(values.T))

    def ranks(self, is_kept: Array) -> Array:
        """Each column among its kept cells. Others are placed on that scale; missing ones at ½."""
        return np.where(self.is_seen, self._ordering.ranks(is_kept.T).T, 0.5)

    def scores(self, is_kept: Array) -> Array:
        return ndtri(self.ranks(is_kept))

    def with_ties_broken(self) -> "Table":
        """At random, with a fixed seed. A kernel would take a tied block for a cluster."""
        if not any(self.is_tied):
            return self
        noise = np.random.default_rng(0).random(self.values.shape)
        places = np.lexsort((noise, self.values), axis=0).argsort(axis=0)
        return Table(np.where(self.is_seen, places, np.nan), (False,) * len(self.is_tied))

    def attenuation(self) -> Array:
        """By column, the correlation of its scores with those that it would have without ties."""
        if not any(self.is_tied):
            return np.ones(len(self.is_tied))
        tied, free = (table.scores(self.is_seen) for table in (self, self.with_ties_broken()))
        tied = (tied - tied.sum(axis=0) / self.is_seen.sum(axis=0)) * self.is_seen
        return np.sum(tied * free, axis=0) / np.sqrt(np.sum(tied**2, 0) * np.sum(free**2, 0))


def on_scale(scores: Array, df: float | None) -> Array:
    """Student's quantiles at the same levels as these normal scores."""
    if df is None:
        return scores
    return student_quantiles(np.array([df]), scores.ravel())[0].reshape(scores.shape)
