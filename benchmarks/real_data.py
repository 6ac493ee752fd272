"""Times for tied data, and for what a busy core would delay."""

import time
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np

import mmdcop
from benchmarks.library import fresh
from benchmarks.results import PAPER_FAMILIES, Result
from mmdcop.estimators.registry import METHODS
from tests.helpers import TIES, member

SLOW_FAMILIES = ("gaussian", "gumbel", "student", "bb1", "tawn")
ROUNDINGS = {
    "none": lambda x: x,
    "5 levels": lambda x: np.floor(5 * x),
    "50 levels": lambda x: np.floor(50 * x),
    "floor": lambda x: np.maximum(x, 0.05),
}


def measure() -> Iterator[Result]:
    for method in ("mmd", "cml"):
        families = PAPER_FAMILIES if method == "mmd" else PAPER_FAMILIES[:4]
        times = [_tied(family, ties, method) for family, ties in product(families, TIES)]
        fits, intervals = zip(*times, strict=True)
        yield Result(f"ties, {method}: the slowest fit", max(fits), 0.3, "s")
        yield Result(f"ties, {method}: the slowest default interval", max(intervals), 3, "s")
    for method in METHODS:
        cases = product(SLOW_FAMILIES, (0.5, 0.97), ROUNDINGS)
        slowest = max(_summary(method, *case) for case in cases)
        yield Result(f"{method}: the slowest summary", slowest, 10, "s")
    cases = product((*PAPER_FAMILIES, "student"), ("identity", "probit"))
    most = max(fresh(_on_other_threads, *case, runs=1) for case in cases)
    yield Result("a first fit: the most work on other threads", 1e3 * most, 1, "ms")


def _tied(family: str, ties: str, method: str) -> tuple[float, float]:
    x = TIES[ties](member(family).rvs(1000, rng=0))
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
        fit = mmdcop.fit(x, family, method=method)
    fitted = time.perf_counter()
    fit.uncertainty(rng=0)
    return fitted - started, time.perf_counter() - fitted


def _summary(method: str, family: str, tau: float, rounding: str) -> float:
    x = ROUNDINGS[rounding](mmdcop.copula(family, tau=tau).rvs(1000, rng=1))
    with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
        fit = mmdcop.fit(x, family, method=method)
    started = time.perf_counter()
    fit.summary()
    return time.perf_counter() - started


def _on_other_threads(family: str, transform: str) -> float:
    """Measure the processor seconds that a first fit spends on other threads.

    A fit that has any waits for those threads when a core is busy.
    """
    x = member(family).rvs(1000, rng=0)
    time.sleep(0.5)  # BLAS's threads spin for a while after they start
    before = time.process_time() - time.thread_time()
    mmdcop.fit(x, family, transform=transform)
    time.sleep(0.1)
    return time.process_time() - time.thread_time() - before
