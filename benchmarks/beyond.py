"""Our own methods: how often `select` is right, the test of fit, and the reweighted interval."""

import time
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
from joblib import Parallel, delayed

import mmdcop
from benchmarks.library import fresh
from benchmarks.results import PAPER_FAMILIES, Result
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import make_estimator
from mmdcop.inference.simulation import simulate
from tests.helpers import contaminated, member

FIRST_SEED, FIRST_SELECTION_SEED = 500_000, 600_000  # none of these helped to settle a method
FAMILIES = PAPER_FAMILIES[:4]
TRUTHS = (*FAMILIES, "student")
EIGHT = (*TRUTHS, "joe", "clayton_180", "gumbel_180")
SELECTIONS, TESTS, INTERVALS = 60, 100, 300  # replicates of each case
TEST_RESAMPLES = 99


def measure() -> Iterator[Result]:
    yield Result("select: from a cold start", fresh(_seconds, "select", "gumbel"), 3, "s")
    for what in ("confint", "gof"):
        slowest = max(fresh(_seconds, what, family, runs=1) for family in FAMILIES)
        yield Result(f"reweighted: {what}, the slowest of four families", slowest, 3, "s")
        yield Result(
            f"reweighted: {what}, Student", fresh(_seconds, what, "student", runs=1), 3, "s"
        )
    with Parallel(-1) as parallel:
        yield from _selection(parallel)
        yield from _flexible_families(parallel)
        yield from _tests(parallel)
        cases = list(product(FAMILIES, (0, 0.05)))
        misses = parallel(delayed(_misses)(*case) for case in cases)
        for (family, epsilon), rate in zip(cases, misses, strict=True):
            yield Result(f"reweighted, {family}, ε = {epsilon}: the interval misses", rate, 8, "%")


def _seconds(what: str, family: str) -> float:
    x, started = contaminated(member(family)), time.perf_counter()
    if what == "select":
        mmdcop.select(x)
    else:
        getattr(mmdcop.fit(x, family, method="reweighted"), what)(rng=0)
    return time.perf_counter() - started


def _selection(parallel: Parallel) -> Iterator[Result]:
    cases = [("eight", epsilon, 0.5, 1000, 5) for epsilon in (0, 0.01, 0.05)]
    cases += [("all", 0.05, 0.5, 1000, 9), ("eight", 0.05, 0.2, 1000, None)]
    for among, epsilon, tau, n, goal in [*cases, ("eight", 0.05, 0.5, 150, None)]:
        jobs = (delayed(_choices)(truth, among, epsilon, tau, n) for truth in TRUTHS)
        wrong, absent, plain = 100 * np.mean(parallel(jobs), axis=0)
        what = f"select among {among}, ε = {epsilon}, τ = {tau}, n = {n}"
        yield Result(f"{what}: wrong", wrong, goal, "%")
        yield Result(f"{what}: truth not a leader", absent, None, "%")
        yield Result(f"{what}: plain BIC wrong", plain, None, "%")


def _choices(truth: str, among: str, epsilon: float, tau: float, n: int) -> np.ndarray:
    warnings.simplefilter("ignore", mmdcop.FitWarning)
    faults = []
    for seed in range(FIRST_SELECTION_SEED, FIRST_SELECTION_SEED + SELECTIONS):
        x = contaminated(member(truth, tau), n, epsilon, seed)
        chosen = mmdcop.select(x, families=EIGHT if among == "eight" else None)
        plain = min(chosen.table, key=lambda row: mmdcop.fit(x, row.family, method="cml").bic)
        wrong = chosen.best.copula.name != truth
        faults.append([wrong, truth not in chosen.leaders, plain.family != truth])
    return np.mean(faults, axis=0)


def _flexible_families(parallel: Parallel) -> Iterator[Result]:
    truths = ("bb1", "tawn")
    found = parallel(delayed(_choices)(truth, "all", 0.05, 0.5, 1000) for truth in truths)
    for truth, (wrong, absent, _) in zip(truths, 100 * np.array(found), strict=True):
        yield Result(f"select among all, on {truth} data: wrong", wrong, None, "%")
        yield Result(f"select among all, on {truth} data: truth not a leader", absent, None, "%")


def _tests(parallel: Parallel) -> Iterator[Result]:
    """At n = 300 and τ = 0.4. A goal allows two Monte Carlo standard errors."""
    for method in ("mmd", "reweighted"):
        pairs = list(product(TRUTHS, FAMILIES))
        found = parallel(delayed(_rejections)(*pair, method) for pair in pairs)
        rejected = {pair: 100 * np.array(rows) for pair, rows in zip(pairs, found, strict=True)}
        level = np.vstack([rejected.pop((family, family)) for family in FAMILIES])
        power = np.vstack(list(rejected.values()))
        error = 2 * np.sqrt(5 * 95 / len(level))
        yield Result(f"gof after {method}: level", level[:, 0].mean(), 5 + error, "%")
        yield Result(f"gof after {method}: mean power", power[:, 0].mean(), None, "%")
        gaps = power[:, 1] - power[:, 0]
        error = 2 * gaps.std() / np.sqrt(len(gaps))
        yield Result("  Cramér–von Mises after CML has more by", gaps.mean(), error, "%")
        gap, (truth, family) = max((np.diff(rows).mean(), pair) for pair, rows in rejected.items())
        yield Result(f"  and at most, for {family} on {truth} data", gap, None, "%")


def _rejections(truth: str, family: str, method: str) -> list[tuple[bool, bool]]:
    warnings.simplefilter("ignore", mmdcop.FitWarning)
    found = []
    for seed in range(FIRST_SEED, FIRST_SEED + TESTS * (3 if truth == family else 1)):
        x = member(truth, 0.4).rvs(300, rng=seed)
        test = mmdcop.fit(x, family, method=method).gof(
            n_resamples=TEST_RESAMPLES, rng=seed + 10**6
        )
        found.append(
            (test.pvalue <= 0.05, truth != family and _cramer_von_mises(x, family, seed) <= 0.05)
        )
    return found


def _cramer_von_mises(x: np.ndarray, family: str, seed: int) -> float:
    """The p-value of Σ (Cₙ − C)², by the parametric bootstrap."""
    estimator = make_estimator(family, method="cml")

    def statistic(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
        found = estimator.fit(Batch(samples, [None] * len(samples))).coordinates
        model = estimator.family.cdf(samples.u, samples.v, *estimator.family.params_at(found))
        earlier = np.tri(samples.n, dtype=bool)  # points are sorted by u
        below = [np.count_nonzero(earlier & (v[:, None] >= v), axis=1) for v in samples.v]
        return np.sum((np.array(below) / samples.n - model) ** 2, axis=1), found[0]

    sample, rng = Samples.rank(x[None]), np.random.default_rng(seed + 10**6)
    observed, estimate = statistic(sample)
    resampled, _ = statistic(
        simulate(estimator.family, estimate, sample, TEST_RESAMPLES, len(x), rng)
    )
    return (np.sum(resampled >= observed) + 1) / (TEST_RESAMPLES + 1)


def _misses(family: str, epsilon: float) -> float:
    misses = []
    for seed in range(FIRST_SEED, FIRST_SEED + INTERVALS):
        x = contaminated(member(family), 1000, epsilon, seed)
        fit = mmdcop.fit(x, family, method="reweighted")
        low, high = fit.confint(rng=seed + 10**6)
        misses.append(not low <= 0.5 <= high)
    return 100 * np.mean(misses)
