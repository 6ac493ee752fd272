"""Random numbers that follow the data.

A cell gets the same ones wherever its row and its column stand, and their mirror image if the
column is negated. So a fit that draws gives one answer, however the table is laid out.
"""

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical.scores import RankedTable


class Noise:
    def __init__(self, table: RankedTable) -> None:
        scores = table.scores(table.is_seen)
        products = scores.T @ scores
        # One seed for all tables would give them all the same error, which is a bias.
        self._rng = np.random.default_rng(np.float32(np.sum(products**2)).view(np.uint32))
        self.columns = table.column_order

        # The first principal component gives each column a sign, and its skewness gives it one.
        loadings = np.linalg.eigh(products)[1][:, -1]
        self._signs = np.where(loadings * np.sum((scores @ loadings) ** 3) < 0, -1, 1)

        # Rows are sorted by a sum that only equal rows share.
        weights = self._rng.random((2, len(self.columns)))
        keys = (scores * self._signs)[:, self.columns] @ weights[0]
        keys += table.is_seen[:, self.columns] @ weights[1]
        self._places = np.argsort(np.argsort(keys))

    def uniforms(self, column: int, copies: int) -> Array:
        """Give a uniform number for each row, in each of so many copies of the table."""
        drawn = self.levels(copies)
        return drawn if self._signs[column] > 0 else 1 - drawn

    def levels(self, copies: int) -> Array:
        """Give uniform levels for what belongs to a row and to no column."""
        return self._rng.random((copies, len(self._places))).take(self._places, axis=1).ravel()
