"""Times of our own methods: the choice of family, the reweighted fit, vines and matrices."""

import resource
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pyvinecopulib as pv

import mmdcop
from benchmarks.library import fresh
from benchmarks.results import PAPER_FAMILIES, Result
from mmdcop.examples.populations import random_vine
from mmdcop.study.populations.matrices import banded
from tests.helpers import SPOILERS, contaminated, member

N = 1000
FAULTS = {
    "five-point ratings": lambda u, rng: np.ceil(5 * u),
    "10 % of cells missing": lambda u, rng: np.where(rng.random(u.shape) < 0.1, np.nan, u),
}


def measure() -> Iterator[Result]:
    yield Result("select: from a cold start", fresh(_select), 3, "s")
    for what in ("confint", "gof", "contamination"):
        for families in (PAPER_FAMILIES[:4], ("student",)):
            slowest = max(fresh(_reweighted, what, family, runs=1) for family in families)
            yield Result(f"reweighted: {what}, {' or '.join(families)}", slowest, 3, "s")

    theirs = fresh(_vine, 10, N, is_ours=False, runs=1)
    yield Result(
        "a vine, d = 10; the goal is pyvinecopulib", fresh(_vine, 10, N, runs=1), theirs, "s"
    )
    for d, n in ((5, N), (20, N), (40, N), (10, 4 * N)):
        yield Result(f"a vine, d = {d}, n = {n}", fresh(_vine, d, n, runs=1), None, "s")

    for d, n, goal in ((20, N, 1), (100, N, 10), (500, 2 * N, 180)):
        for df, times in ((None, 1), (4, 3)):
            seconds, megabytes = fresh(_matrix, d, n, df, runs=1)
            what = f"a matrix, d = {d}, n = {n}, {'Student' if df else 'Gaussian'}"
            yield Result(what, seconds, times * goal, "s")
            yield Result("  its peak memory", megabytes, 2000, "MB")

    for fault in FAULTS:
        seconds, megabytes = fresh(_incomplete, fault, 10 * N, runs=1)
        yield Result(f"a matrix, d = 20, n = {10 * N}, with {fault}", seconds, 5, "s")
        yield Result("  its peak memory", megabytes, 500, "MB")
        longer = fresh(_incomplete, fault, 100 * N, runs=1)[0]
        yield Result("  with ten times the rows, over that time", longer / seconds, 12, "")


def _seconds(work: Callable[[], object]) -> float:
    warnings.simplefilter("ignore", mmdcop.FitWarning)
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _select() -> float:
    x = contaminated(member("gumbel"))
    return _seconds(lambda: mmdcop.select(x))


def _reweighted(what: str, family: str) -> float:
    x = contaminated(member(family), epsilon=0 if what == "contamination" else 0.05)

    def work() -> object:
        fit = mmdcop.fit(x, family, method="reweighted")
        if what == "gof":
            return fit.gof(rng=0)
        return fit.confint(contamination=0.05 if what == "contamination" else None, rng=0)

    return _seconds(work)


def _vine(d: int, n: int, is_ours: bool = True) -> float:
    rng = np.random.default_rng(0)
    x = SPOILERS["5 % in a corner"](random_vine(n, rng, d)[0], rng)
    if is_ours:
        return _seconds(lambda: mmdcop.fit_vine(x))
    return _seconds(lambda: pv.Vinecop.from_data(pv.to_pseudo_obs(x)))


def _matrix(d: int, n: int, df: float | None) -> tuple[float, float]:
    rng = np.random.default_rng(0)
    x = SPOILERS["2 % of cells"](mmdcop.EllipticalCopula(banded(d, 0.7), df).rvs(n, rng=rng), rng)
    seconds = _seconds(lambda: mmdcop.fit_elliptical(x, "student" if df else "gaussian"))
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _incomplete(fault: str, n: int) -> tuple[float, float]:
    rng = np.random.default_rng(0)
    x = FAULTS[fault](mmdcop.EllipticalCopula(banded(20, 0.7)).rvs(n, rng=rng), rng)
    seconds = _seconds(lambda: mmdcop.fit_elliptical(x, missing="keep"))
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
