"""Fit a Gaussian or Student copula to the kept cells of a table, one EM step at a time."""

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.likelihood.choice import CLOSE_BIC
from mmdcop.multivariate.elliptical.lasso import Lasso, cross_validated_penalty
from mmdcop.multivariate.elliptical.likelihood import DF_RANGE, Gaps
from mmdcop.multivariate.elliptical.matrices import repaired
from mmdcop.multivariate.elliptical.scores import Table

MAX_STEPS, TOLERANCE = 200, 3e-4


class Em:
    """It starts as a Gaussian copula."""

    def __init__(self, table: Table, start: Array, penalty: float = 0.0) -> None:
        self.table, self.penalty, self.lasso = table, penalty, Lasso(len(start))
        self.correlation = self.lasso(start, penalty) if penalty else start
        self.df: float | None = None
        self.fits_df, self.steps = False, 0

    def step(self, is_kept: Array) -> None:
        gaps, scores = self.view(is_kept)
        if self.fits_df:
            self.df = gaps.best_df(scores)
        matrix = gaps.step(scores, self.df)
        self.correlation = self.lasso(matrix, self.penalty) if self.penalty else repaired(matrix)
        self.steps += 1

    def converge(self, is_kept: Array) -> str:
        """Returns a status."""
        for _ in range(MAX_STEPS):
            before = self.correlation
            self.step(is_kept)
            if np.abs(self.correlation - before).max() < TOLERANCE:
                return "ok"
        return "failed"

    def student_df(self, is_kept: Array) -> float | None:
        """Its degrees of freedom, if Student's copula is clearly better by BIC."""
        gaps, scores = self.view(is_kept)
        df = gaps.best_df(scores)
        gain = 2 * np.sum(gaps.log_densities(scores, df) - gaps.log_densities(scores, None))
        return df if df < DF_RANGE[1] and gain > np.log(len(scores)) + CLOSE_BIC else None

    def chosen_penalty(self, is_kept: Array) -> float:
        gaps, scores = self.view(is_kept)
        return float(cross_validated_penalty(gaps.filled(scores), gaps.uncertainty))

    def view(self, is_kept: Array) -> tuple[Gaps, Array]:
        """The current matrix and the normal scores, for the rows that have a kept cell."""
        rows = is_kept.any(axis=1)
        return Gaps(self.correlation, is_kept[rows]), self.table.scores(is_kept)[rows]
