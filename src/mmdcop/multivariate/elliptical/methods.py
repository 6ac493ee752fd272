"""The methods of estimation in d dimensions, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.shared_block import shared_rows
from mmdcop.multivariate.elliptical import joint, pairwise
from mmdcop.multivariate.elliptical.em import Em
from mmdcop.multivariate.elliptical.gibbs import StochasticEm, untied
from mmdcop.multivariate.elliptical.lasso import usual_penalty
from mmdcop.multivariate.elliptical.matrices import repaired
from mmdcop.multivariate.elliptical.pilot import Inspection, Pilot
from mmdcop.multivariate.elliptical.polychoric import rough_correlation
from mmdcop.multivariate.elliptical.scores import RankedTable
from mmdcop.multivariate.elliptical.shifts import NO_SHIFTS, Shifts
from mmdcop.screening.rare_rows import most_lost_without_suspicion

ROWS_PER_COLUMN = 3  # with fewer, a matrix is too noisy to judge entries by


@dataclass(frozen=True)
class MatrixRequest:
    family: str | None  # None to have it chosen
    df: float | None
    penalty: float | str  # a number, or "auto"

    def first_penalty(self, table: RankedTable) -> float:
        return usual_penalty(*table.values.shape) if self.penalty == "auto" else float(self.penalty)


@dataclass(frozen=True)
class FittedMatrix:
    correlation: Array
    df: float | None
    penalty: float
    status: str = "ok"
    shifts: Shifts = NO_SHIFTS
    pilot: Pilot | None = None

    @classmethod
    def of(cls, em: Em, status: str) -> Self:
        return cls(em.correlation, em.df, em.penalty, status, em.shifts)


def reweighted(table: RankedTable, request: MatrixRequest) -> FittedMatrix:
    pilot = _pilot_of(table, request)
    status = pilot.em.converge(pilot.is_kept)
    return replace(FittedMatrix.of(pilot.em, status), pilot=pilot)


def _pilot_of(table: RankedTable, request: MatrixRequest) -> Pilot:
    inspection = Inspection(table)
    smooth = untied(table, rough_correlation(table)) if any(table.is_tied) else table
    start = repaired(pairwise.by_mmd(smooth, inspection.is_free))
    em = _em_for(table, start, request)
    pilot = Pilot(em, inspection)
    pilot.run(partial(_settle, em, request))
    _look_beside_a_block(pilot, table, request)
    return pilot


def _look_beside_a_block(pilot: Pilot, table: RankedTable, request: MatrixRequest) -> None:
    """Bring back what passes without the rows that are alike in every column, as zeros may be.

    Such a block draws the correlations far above those of the other rows, whose entries then fail.
    """
    is_free = pilot.inspection.is_free
    lost = np.sum(is_free & ~pilot.is_kept)
    if not all(table.is_tied) or lost <= most_lost_without_suspicion(is_free.size):
        return
    rows = np.flatnonzero(~shared_rows(table.values))
    others = table.values[rows]
    n, d = table.values.shape
    if ROWS_PER_COLUMN * d < len(rows) < n and all(map(_varies, others.T)):
        pilot.bring_back(rows, _pilot_of(RankedTable(others, table.is_tied), request))


def _varies(column: Array) -> bool:
    return len(np.unique(column[~np.isnan(column)])) > 1


def cml(table: RankedTable, request: MatrixRequest) -> FittedMatrix:
    start = rough_correlation(table) if table.is_coarse.any() else np.eye(len(table.is_tied))
    em = _em_for(table, start, request)
    status = em.converge(table.is_seen)
    if _settle(em, request, table.is_seen):
        status = em.converge(table.is_seen)
    return FittedMatrix.of(em, status)


def itau(table: RankedTable, request: MatrixRequest) -> FittedMatrix:
    matrix = repaired(pairwise.by_kendall(table))
    em = Em(table, matrix, request.first_penalty(table))
    _settle(em, request, table.is_seen)
    return FittedMatrix(em.lasso(matrix, em.penalty) if em.penalty else matrix, em.df, em.penalty)


def by_pairs(table: RankedTable, request: MatrixRequest) -> FittedMatrix:
    """Estimate the matrix by MMD, one pair of columns at a time.

    Pairs say little of the family, df or λ, so any that is left open is the reweighted fit's.
    """
    is_open = request.penalty == "auto" or (request.family != "gaussian" and not request.df)
    settled = reweighted(table, request) if is_open else None
    df, penalty = (
        (settled.df, settled.penalty) if settled else (request.df, request.first_penalty(table))
    )
    matrix = repaired(pairwise.by_mmd(table, table.is_seen, df))
    return FittedMatrix(Em(table, matrix, penalty).correlation, df, penalty)


def mmd(table: RankedTable, request: MatrixRequest) -> FittedMatrix:
    start = by_pairs(table, request)
    table = untied(table, start.correlation)
    criterion = joint.JointCriterion(table.scores(table.is_seen), table.is_seen)
    if start.penalty:
        matrix, status = joint.minimise_with_penalty(criterion, start.correlation, start.penalty)
    else:
        matrix, status = joint.minimise(criterion, start.correlation)
    return replace(start, correlation=matrix, status=status)


METHODS: dict[str, Callable[[RankedTable, MatrixRequest], FittedMatrix]] = {
    "reweighted": reweighted,
    "mmd": mmd,
    "pairwise": by_pairs,
    "cml": cml,
    "itau": itau,
}


def _em_for(table: RankedTable, start: Array, request: MatrixRequest) -> Em:
    kind = StochasticEm if table.is_coarse.any() else Em
    return kind(table, start, request.first_penalty(table))


def _settle(em: Em, request: MatrixRequest, is_kept: Array) -> bool:
    """Give a Gaussian fit its final family and penalty. Returns whether either changed."""
    if request.penalty == "auto":
        em.penalty = em.chosen_penalty(is_kept)
        return True
    if request.family is None:
        em.df = em.student_df(is_kept)
    elif request.family == "student":
        em.df = request.df or em.best_df(is_kept)
    em.fits_df = em.df is not None and request.df is None
    return em.df is not None
