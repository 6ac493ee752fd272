"""The methods of estimation in d dimensions, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical import joint, pairwise
from mmdcop.multivariate.elliptical.em import Em
from mmdcop.multivariate.elliptical.lasso import usual_penalty
from mmdcop.multivariate.elliptical.matrices import repaired
from mmdcop.multivariate.elliptical.reweighted import Screening
from mmdcop.multivariate.elliptical.scores import Table


@dataclass(frozen=True)
class Request:
    family: str | None  # None to have it chosen
    df: float | None
    penalty: float | str  # a number, or "auto"

    def first_penalty(self, table: Table) -> float:
        return usual_penalty(*table.values.shape) if self.penalty == "auto" else float(self.penalty)


@dataclass(frozen=True)
class Estimate:
    correlation: Array
    df: float | None
    penalty: float
    status: str = "ok"
    screening: Screening | None = None


def reweighted(table: Table, request: Request) -> Estimate:
    """The Gaussian family screens first, since Student's would take outliers for its own tails."""
    screening = Screening(table, request.first_penalty(table))
    screening.run()
    em = screening.em
    if _settle(em, screening.is_kept, request):
        screening.forget()
        screening.run()
    status = em.converge(screening.is_kept)
    return Estimate(em.correlation, em.df, em.penalty, status, screening)


def cml(table: Table, request: Request) -> Estimate:
    em = Em(table, np.eye(len(table.is_tied)), request.first_penalty(table))
    status = em.converge(table.is_seen)
    if _settle(em, table.is_seen, request):
        status = em.converge(table.is_seen)
    return Estimate(em.correlation, em.df, em.penalty, status)


def itau(table: Table, request: Request) -> Estimate:
    matrix = repaired(pairwise.by_kendall(table))
    em = Em(table, matrix, request.first_penalty(table))
    _settle(em, table.is_seen, request)
    return Estimate(em.lasso(matrix, em.penalty) if em.penalty else matrix, em.df, em.penalty)


def by_pairs(table: Table, request: Request) -> Estimate:
    """Pairs say little of the family, df or λ, so any that is left open is the reweighted fit's."""
    is_open = request.penalty == "auto" or (request.family != "gaussian" and not request.df)
    settled = reweighted(table, request) if is_open else None
    df, penalty = (
        (settled.df, settled.penalty) if settled else (request.df, request.first_penalty(table))
    )
    matrix = repaired(pairwise.by_mmd(table, table.is_seen, df))
    return Estimate(Em(table, matrix, penalty).correlation, df, penalty)


def mmd(table: Table, request: Request) -> Estimate:
    table = table.with_ties_broken()
    start = by_pairs(table, request)
    criterion = joint.JointCriterion(table.scores(table.is_seen), table.is_seen)
    if start.penalty:
        matrix, status = joint.minimise_with_penalty(criterion, start.correlation, start.penalty)
    else:
        matrix, status = joint.minimise(criterion, start.correlation)
    return replace(start, correlation=matrix, status=status)


METHODS: dict[str, Callable[[Table, Request], Estimate]] = {
    "reweighted": reweighted,
    "mmd": mmd,
    "pairwise": by_pairs,
    "cml": cml,
    "itau": itau,
}


def _settle(em: Em, is_kept: Array, request: Request) -> bool:
    """Give a Gaussian fit its final family and penalty. Returns whether either changed."""
    if request.penalty == "auto":
        em.penalty = em.chosen_penalty(is_kept)
        return True
    if request.family is None:
        em.df = em.student_df(is_kept)
    elif request.family == "student":
        gaps, scores = em.view(is_kept)
        em.df = request.df or gaps.best_df(scores)
    em.fits_df = em.df is not None and request.df is None
    return em.df is not None
