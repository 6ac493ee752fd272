"""Times of single calls, each in a new process with nothing cached, and of CML in a batch."""

import multiprocessing
import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

import numpy as np
import pyvinecopulib as pv

import mmdcop
from benchmarks.results import PAPER_FAMILIES, Result
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import make_estimator

RUNS = 5


def measure() -> Iterator[Result]:
    for family in PAPER_FAMILIES:
        yield Result(f"{family}: one fit", 1e3 * fresh(seconds, family, 1000), 100, "ms")
        probit = fresh(seconds, family, 1000, transform="probit")
        yield Result(f"{family}: one fit, probit", 1e3 * probit, 100, "ms")
        yield Result(f"{family}: one sgd fit", fresh(seconds, family, 1000, solver="sgd"), 0.4, "s")
    for family in ("gaussian", "clayton"):
        sandwich, bootstrap = (fresh(seconds, family, 1000, m) for m in ("sandwich", "bootstrap"))
        yield Result(f"{family}: fit and sandwich", 1e3 * sandwich, 100, "ms")
        yield Result(f"{family}: fit and 999 bootstrap resamples", bootstrap, 2, "s")
    for n, goal in ((10**4, None), (10**5, None), (10**6, 3)):
        yield Result(f"gaussian: one fit, n = {n:,}", fresh(seconds, "gaussian", n), goal, "s")
        yield Result(f"gaussian: its peak memory, n = {n:,}", fresh(_megabytes, n), None, "MB")
    for transform in ("identity", "probit"):
        yield Result(f"MMD in a batch, {transform}", 1e6 * _mmd_seconds(transform), None, "µs")
        for tau in (0.2, 0.8):  # under weak dependence it fits twice
            ours, usual = (_mmd_seconds(transform, tau, gamma) for gamma in ("minimax", None))
            yield Result(f"minimax over that, {transform}, τ = {tau}", ours / usual, 3, "")
    for family in PAPER_FAMILIES[:4]:
        ours, theirs = _cml_seconds(family)
        yield Result(
            f"{family}: CML in a batch; the goal is pyvinecopulib", 1e3 * ours, 1e3 * theirs, "ms"
        )


def fresh(function: Callable[..., Any], *args: Any, runs: int = RUNS, **options: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        values = [pool.apply(function, args, options) for _ in range(runs)]
    return median(values)


def seconds(family: str, n: int, interval: str | None = None, **options: Any) -> float:
    x = mmdcop.copula(family, tau=0.5).rvs(n, rng=0)
    time.sleep(0.2)  # for the process before this one to end
    started = time.perf_counter()
    fit = mmdcop.fit(x, family, rng=0, **options)
    if interval:
        fit.confint(interval, n_resamples=999, rng=0)
    return time.perf_counter() - started


def _megabytes(n: int) -> float:
    x = mmdcop.copula("gaussian", tau=0.5).rvs(n, rng=0)
    tracemalloc.start()
    mmdcop.fit(x, "gaussian")
    return tracemalloc.get_traced_memory()[1] / 1e6


def _mmd_seconds(
    transform: str, tau: float = 0.5, gamma: str | None = None, count: int = 1000
) -> float:
    """Time one MMD fit within a batch, starting from ranks."""
    model = mmdcop.copula("gaussian", tau=tau)
    estimator = make_estimator("gaussian", transform=transform, gamma=gamma)
    ranks = Samples.rank(np.array([model.rvs(1000, rng=k) for k in range(count)]))
    return (
        min(timeit.repeat(lambda: estimator.fit(Batch(ranks[:], range(count))), number=1)) / count
    )


def _cml_seconds(family: str, count: int = 200) -> tuple[float, float]:
    """Time one CML fit within a batch, starting from the same ranks."""
    model = mmdcop.copula(family, tau=0.5)
    samples = Samples.rank(np.array([model.rvs(1000, rng=k) for k in range(count)]))
    points = [samples[k : k + 1].points() for k in range(count)]
    started = time.perf_counter()
    make_estimator(family, method="cml").fit(Batch(samples, range(count)))
    between = time.perf_counter()
    for u in points:
        pv.Bicop(family=getattr(pv.BicopFamily, family)).fit(u)
    return (between - started) / count, (time.perf_counter() - between) / count
