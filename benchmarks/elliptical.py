"""`fit_elliptical` beside scikit-learn and our vine, by Kullback–Leibler divergence."""

import resource
import time
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from scipy import stats
from sklearn.covariance import GraphicalLassoCV, MinCovDet

import mmdcop
from benchmarks import dirt
from benchmarks.library import fresh
from benchmarks.results import Result
from mmdcop import EllipticalCopula, fit_elliptical
from mmdcop.multivariate.elliptical.matrices import normalised
from tests.helpers import CELL_SPOILERS, banded, factor, gaussian_divergence

N, REPLICATIONS, DRAWS = 1000, 6, 20_000
means = partial(dirt.means, first_seed=900_000)  # none of these helped to settle the method
GOALS = {"clean": 1.2, "5 % of cells": 1.8}  # and 1.5 for the rest


def measure() -> Iterator[Result]:
    for part in (_quality, _student, _penalty, _speed, _vine):
        yield from part()


def _scores(x: np.ndarray) -> np.ndarray:
    return stats.norm.ppf(stats.rankdata(x, axis=0) / (len(x) + 1))


def _samples(seed: int, model: EllipticalCopula, how: str, n: int = N) -> list[np.ndarray]:
    """A clean one, and the same one spoilt."""
    rng = np.random.default_rng(seed)
    return [clean := model.rvs(n, rng=rng), CELL_SPOILERS[how](clean, rng)]


def _by_mcd(x: np.ndarray) -> np.ndarray:
    """It needs complete rows, so a missing score is set to 0."""
    ranks = stats.rankdata(x, axis=0, nan_policy="omit") / (np.sum(~np.isnan(x), axis=0) + 1)
    return normalised(
        MinCovDet(random_state=0).fit(np.nan_to_num(stats.norm.ppf(ranks))).covariance_
    )


def _quality() -> Iterator[Result]:
    def judge(seed: int, truth: np.ndarray, how: str) -> list[float]:
        clean, x = _samples(seed, EllipticalCopula(truth), how)
        fit, by_pairs = (
            fit_elliptical(x, *way, missing="keep") for way in ((), ("gaussian", "pairwise"))
        )
        found = np.corrcoef(_scores(clean).T), fit.correlation, by_pairs.correlation, _by_mcd(x)
        return [*(gaussian_divergence(truth, each) for each in found), fit.outlying_cells.mean()]

    cases = list(product((20, 50), (banded, factor), CELL_SPOILERS))
    found = means(judge, [(kind(d), how) for d, kind, how in cases], REPLICATIONS)
    for (d, kind, how), (best, ours, by_pairs, mcd, flagged) in zip(cases, found, strict=True):
        what = f"d = {d}, {kind.__name__}, {how}"
        yield Result(f"{what}: reweighted", ours / best, GOALS.get(how, 1.5), "")
        yield Result("  pairwise", by_pairs / best, None, "")
        yield Result("  MinCovDet", mcd / best, None, "")
        if how == "clean":
            yield Result("  cells flagged", 100 * flagged, 0.3, "%")


def _vine() -> Iterator[Result]:
    """It is slow, so it has one sample of each kind, at d = 20."""

    def judge(seed: int, truth: np.ndarray, how: str) -> float:
        clean, x = _samples(seed, model := EllipticalCopula(truth), how)
        draws, vine = model.rvs(DRAWS, rng=seed + 10**6), mmdcop.fit_vine(x, missing="drop")
        best = gaussian_divergence(truth, np.corrcoef(_scores(clean).T))
        return np.mean(model.logpdf(draws) - vine.logpdf(draws)) / best

    cases = list(product((banded, factor), CELL_SPOILERS))
    for (kind, how), ratio in zip(
        cases, means(judge, [(k(20), h) for k, h in cases], 1), strict=True
    ):
        yield Result(f"d = 20, {kind.__name__}, {how}: the vine", ratio, None, "")


def _student() -> Iterator[Result]:
    def judge(seed: int, truth: np.ndarray, how: str) -> list[float]:
        fit = fit_elliptical(_samples(seed, EllipticalCopula(truth, 4), how)[1])
        return [abs((fit.df or np.inf) / 4 - 1), fit.outlying_cells.mean()]

    for how in ("clean", "2 % of cells"):
        cases = [(kind(d), how) for kind, d in product((banded, factor), (20, 50))]
        error, flagged = 100 * means(judge, cases, 3).max(axis=0)
        yield Result(f"Student, {how}: mean error of df, at worst", error, 25, "%")
        yield Result("  cells flagged", flagged, 0.3 if how == "clean" else None, "%")


def _penalty() -> Iterator[Result]:
    def judge(seed: int, how: str) -> list[float]:
        x = _samples(seed, EllipticalCopula(banded(40)), how, 200)[1]
        with warnings.catch_warnings(action="ignore"):  # of the lasso's convergence
            found = [normalised(GraphicalLassoCV().fit(_scores(x)).covariance_), _by_mcd(x)]
        found += [
            fit_elliptical(x, None, m, penalty="auto").correlation for m in ("reweighted", "mmd")
        ]
        return [gaussian_divergence(banded(40), each) for each in found]

    cases = [("clean",), ("2 % of cells",)]
    for (how,), (lasso, mcd, *ours) in zip(cases, means(judge, cases, 8), strict=True):
        yield Result(f"d = 40, n = 200, {how}: GraphicalLassoCV", lasso, None, "")
        yield Result("  MinCovDet", mcd, None, "")
        for method, value in zip(("reweighted", "mmd"), ours, strict=True):
            yield Result(
                f"  {method}, penalty='auto'", value, None if how == "clean" else lasso, ""
            )


def _speed() -> Iterator[Result]:
    for d, n, goal in ((20, N, 1), (100, N, 10), (500, 2 * N, 180)):
        for df, times in ((None, 1), (4, 3)):
            seconds, megabytes = fresh(_cost, d, n, df, runs=1)
            what = f"d = {d}, n = {n}, {'Student' if df else 'Gaussian'}"
            yield Result(what, seconds, times * goal, "s")
            yield Result("  its peak memory", megabytes, 2000, "MB")


def _cost(d: int, n: int, df: float | None) -> tuple[float, float]:
    warnings.simplefilter("ignore", mmdcop.FitWarning)
    x, started = (
        _samples(0, EllipticalCopula(banded(d), df), "2 % of cells", n)[1],
        time.perf_counter(),
    )
    fit_elliptical(x, "student" if df else "gaussian")
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
