"""The margins of columns with missing cells.

If a column is missing whenever another is high, the values that are seen are no fair sample of it,
and their ranks are wrong. So each missing cell counts in the ranks too, by its chance of lying
below a value given the rest of its row. That shifts the normal scores of the cells that are seen.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array
from mmdcop.copulas.family import inside
from mmdcop.multivariate.elliptical.scores import on_scale

KNOTS = np.linspace(-4, 4, 17)  # a shift is smooth, so lines between these err by under 0.01
NOTABLE_SHIFT = 0.1  # it changes the share of a column that is in its tail by about a fifth


@dataclass(frozen=True, eq=False)
class Shifts:
    """A shift, by column and knot, is added to a score that comes from the seen cells alone."""

    at_knots: Array

    @classmethod
    def none(cls, d: int) -> Self:
        return cls(np.zeros((d, len(KNOTS))))

    def applied(self, scores: Array) -> Array:
        if not self.at_knots.any():
            return scores
        by_column = zip(scores.T, self.at_knots, strict=True)
        return np.column_stack([z + np.interp(z, KNOTS, shift) for z, shift in by_column])

    def undone(self, scores: Array) -> Array:
        if not self.at_knots.any():
            return scores
        by_column = zip(scores.T, self.at_knots, strict=True)
        return np.column_stack([z - np.interp(z, KNOTS + shift, shift) for z, shift in by_column])

    def fair_columns(self, d: int) -> Array:
        """List the columns whose seen cells are about a fair sample of their margin."""
        middle = self.at_knots[:, np.abs(KNOTS) <= 1]
        return np.delete(np.arange(d), np.flatnonzero(np.abs(middle).max(axis=1) > NOTABLE_SHIFT))

    def updated(
        self, kept: Array, is_missing: Array, means: Array, spreads: Array, df: float | None = None
    ) -> Self:
        """Give the shifts after one more step of EM.

        `kept` counts the cells of each column. The missing ones are normal, on df's scale.
        """
        at_knots = self.at_knots.copy()
        for k in np.flatnonzero(is_missing.any(axis=0)):
            mean = means[is_missing[:, k], k]
            spread = spreads[is_missing[:, k], k]
            limits = on_scale(KNOTS + at_knots[k], df)[:, None]
            missing_below = sum(
                ndtr((limits - mean[some]) / spread[some]).sum(axis=1)
                for some in row_blocks(len(mean), len(KNOTS))
            )
            levels = ((kept[k] + 1) * ndtr(KNOTS) + missing_below) / (kept[k] + len(mean) + 1)
            at_knots[k] = ndtri(inside(levels)) - KNOTS
        return type(self)(at_knots)


NO_SHIFTS = Shifts.none(0)  # of a method that ranks the seen cells alone
