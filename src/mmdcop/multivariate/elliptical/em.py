"""Fit a Gaussian or Student copula to the kept cells of a table, by the EM algorithm."""

import numpy as np

from mmdcop._utils.fixed_point import fixed_point
from mmdcop._utils.types import Array
from mmdcop.likelihood.choice import CLOSE_BIC, Contender, winner
from mmdcop.multivariate.elliptical.lasso import Lasso, cross_validated_penalty
from mmdcop.multivariate.elliptical.likelihood import DF_RANGE, Gaps
from mmdcop.multivariate.elliptical.matrices import from_pairs, is_definite, repaired
from mmdcop.multivariate.elliptical.scores import RankedTable, on_scale
from mmdcop.multivariate.elliptical.shifts import KNOTS, Shifts

TOLERANCE = 1e-3  # in a correlation; its standard error is larger in under a million rows
MOST_STEPS = 200  # it bounds the time; a column that is mostly missing may need more
DF_TOLERANCE = 0.02  # in ln df, which is about its standard error in a million cells
MOST_DF_TURNS = 10  # of fitting df and the matrix in turn; each hardly moves the other
KNOT_WEIGHTS = np.exp(-(KNOTS**2) / 2)  # a shift matters where the scores are


class Em:
    """This EM algorithm counts every cell that is seen as a point.

    It starts as a Gaussian copula.
    """

    def __init__(self, table: RankedTable, start: Array, penalty: float = 0.0) -> None:
        self.table = table
        self.penalty = penalty
        self.lasso = Lasso(len(start))
        self.correlation = self.lasso(start, penalty) if penalty else start
        self.shifts = Shifts.none(len(start))
        self.df: float | None = None
        self.fits_df = False
        self._has_df_settled = False

    def step(self, is_kept: Array) -> None:
        if self.fits_df and not self._has_df_settled:  # its search is most of a step
            self._has_df_settled = not self._refit_df(is_kept)
        self._advance(is_kept, self.table.scores(is_kept))

    def converge(self, is_kept: Array) -> str:
        """Take steps until the fit stops moving, and give its status."""
        for _ in range(MOST_DF_TURNS):
            has_converged = self._fit_matrix(is_kept)
            if not (self.fits_df and self._refit_df(is_kept)):
                return "ok" if has_converged else "failed"
        return "failed"

    def best_df(self, is_kept: Array) -> float:
        gaps, scores = self._view(is_kept)
        return gaps.best_df(scores)

    def student_df(self, is_kept: Array) -> float | None:
        """Give the df, if Student's copula is clearly better than the Gaussian one."""
        gaps, scores = self._view(is_kept)
        if (df := gaps.best_df(scores)) == DF_RANGE[1]:
            return None
        gaussian = Contender(gaps.log_densities(scores, None).sum(), 0)
        student = Contender(gaps.log_densities(scores, df).sum(), 1, handicap=CLOSE_BIC)
        return df if winner([gaussian, student], len(scores)) else None

    def chosen_penalty(self, is_kept: Array) -> float:
        gaps, scores = self._view(is_kept)
        expected = gaps.expected(scores)
        return float(cross_validated_penalty(expected.filled, expected.uncertainty))

    def _refit_df(self, is_kept: Array) -> bool:
        """Estimate the degrees of freedom again, and say whether they moved."""
        assert self.df is not None
        before = self.df
        self.df = self.best_df(is_kept)
        return bool(abs(np.log(self.df / before)) >= DF_TOLERANCE)

    def _view(self, is_kept: Array) -> tuple[Gaps, Array]:
        """Give the current matrix and the normal scores, for the rows that have a kept cell."""
        rows = is_kept.any(axis=1)
        scores = self.shifts.applied(self.table.scores(is_kept)[rows])
        return Gaps(self.correlation, is_kept[rows]), scores

    def _advance(self, is_kept: Array, unshifted: Array) -> None:
        """Take one step of EM, for the matrix and for the margins."""
        rows = is_kept.any(axis=1)
        gaps = Gaps(self.correlation, is_kept[rows])
        scores = self.shifts.applied(unshifted[rows])
        expected = gaps.expected(on_scale(scores, self.df))
        self._adopt(gaps.next_matrix(expected, self.df))
        if (is_missing := ~self.table.is_seen[rows]).any():
            # Student's conditional laws are slow to compute, and shift the margins much alike.
            means = gaps.filled(scores) if self.df else expected.filled
            counts = is_kept.sum(axis=0)
            self.shifts = self.shifts.updated(counts, is_missing, means, expected.spreads)

    def _adopt(self, matrix: Array) -> None:
        self.correlation = self.lasso(matrix, self.penalty) if self.penalty else repaired(matrix)

    def _fit_matrix(self, is_kept: Array) -> bool:
        """Fit the matrix at the current df, and say whether that converged."""
        unshifted = self.table.scores(is_kept)
        d = len(self.correlation)
        upper = np.triu_indices(d, 1)

        def packed() -> Array:
            return np.append(self.correlation[upper], self.shifts.at_knots * KNOT_WEIGHTS)

        def unpacked(state: Array) -> tuple[Array, Shifts]:
            pairs, shifts = np.split(state, [len(upper[0])])
            return from_pairs(pairs, d), Shifts(shifts.reshape(d, -1) / KNOT_WEIGHTS)

        def step(state: Array) -> Array:
            self.correlation, self.shifts = unpacked(state)
            self._advance(is_kept, unshifted)
            return packed()

        def is_allowed(state: Array) -> bool:
            matrix, shifts = unpacked(state)
            return is_definite(matrix) and bool((np.diff(KNOTS + shifts.at_knots) > 0).all())

        return fixed_point(step, packed(), is_allowed, TOLERANCE, MOST_STEPS)
