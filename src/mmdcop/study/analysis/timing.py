"""Time the estimators, as the paper's Table 1 does, and compare `sgd` with `descent`.

A time is the processor time of the one thread that fits. It leaves out any wait for a core, so
other jobs may run meanwhile.
"""

import time
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy.fft  # noqa: F401  # else its import would count in the first fit's time
from threadpoolctl import threadpool_limits

from mmdcop._utils.types import Array
from mmdcop.bivariate.result import Fit
from mmdcop.copulas import copula
from mmdcop.data.checks import prepare
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch, batch_size
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.registry import METHODS, make_estimator
from mmdcop.mmd.solvers import SOLVERS
from mmdcop.mmd.table import forget_tables
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Population, Replicates

BATCHES = 3  # that are timed, so that one slow moment of the machine does not count

Rows: TypeAlias = dict[str, list[dict[str, Any]]]  # by table

# Table 1 of the paper: mean and sd in seconds at n = 1000, on a 2.4 GHz i7-3630.
PUBLISHED = pd.DataFrame(
    [
        ("gaussian", "mmd", 4.80, 0.227),
        ("clayton", "mmd", 5.22, 0.177),
        ("gumbel", "mmd", 7.50, 0.199),
        ("frank", "mmd", 72.16, 1.397),
        ("marshall_olkin", "mmd", 4.26, 0.217),
        ("gaussian", "cml", 5.502e-3, 0.73e-3),
        ("clayton", "cml", 6.059e-3, 0.40e-3),
        ("gumbel", "cml", 11.56e-3, 0.23e-3),
        ("frank", "cml", 7.704e-3, 0.86e-3),
    ],
    columns=["family", "method", "published_mean_s", "published_sd_s"],
)


def measure(
    seed: int, family: Sequence[str], tau: float, n: int, replications: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make the table of times, and the table of how the two solvers differ, for every family."""
    return as_tables([measure_family(seed, name, tau, n, replications) for name in family])


def as_tables(families: Sequence[Rows]) -> tuple[pd.DataFrame, pd.DataFrame]:
    times = pd.DataFrame([row for rows in families for row in rows["times"]])
    gaps = pd.DataFrame([row for rows in families for row in rows["gaps"]])
    return times.merge(PUBLISHED, "left"), gaps


def measure_family(seed: int, name: str, tau: float, n: int, replications: int) -> Rows:
    """Measure one family's rows of both tables."""
    model = copula(name, tau=tau)
    source = Replicates(seed, Population(Pairs(model), 0.0, n))
    times = []
    gaps = []
    found = {}
    for method, solver in [*(("mmd", solver) for solver in SOLVERS), ("cml", None)]:
        if METHODS[method].obstacle(model.family, solver or "exact"):
            continue
        estimator = make_estimator(name, method=method, solver=solver or "exact")
        with threadpool_limits(1):
            found[solver], lone = _lone_fits(estimator, source, replications)
            batched = [] if solver == "sgd" else _per_fit_in_batches(estimator, source)
        row = {"family": name, "method": method, "solver": solver, "n": n}
        times.append(row | _mean_and_sd("lone", lone) | _mean_and_sd("batch", batched))
    if "sgd" in found:
        gaps.append({"family": name} | _compare(found["sgd"] - tau, found["descent"] - tau))
    return {"times": times, "gaps": gaps}


def _lone_fits(estimator: Estimator, source: Replicates, count: int) -> tuple[Array, list[float]]:
    """Time fits that each check and rank their data, and build their own table."""
    taus = []
    seconds = []
    for replicate in range(count):
        x = source.as_drawn(replicate)
        forget_tables()
        started = time.thread_time()
        taus.append(Fit.of(prepare(x), estimator, source.seed("fit", replicate)).tau)
        seconds.append(time.thread_time() - started)
    return np.array(taus), seconds


def _per_fit_in_batches(estimator: Estimator, source: Replicates) -> list[float]:
    """Time one fit within a batch, with its ranking, once the table is built."""
    replicates = range(batch_size(source.population.n) // 2 + 1)
    data = np.array([source.as_drawn(replicate) for replicate in replicates])
    seconds = []
    for _ in range(BATCHES):
        started = time.thread_time()
        estimator.fit(Batch(Samples.rank(data), replicates))
        seconds.append((time.thread_time() - started) / len(data))
    return seconds


def _mean_and_sd(kind: str, seconds: list[float]) -> dict[str, float]:
    series = pd.Series(seconds, dtype=float)
    return {
        f"{kind}_runs": len(series),
        f"{kind}_mean_s": series.mean(),
        f"{kind}_sd_s": series.std(),
    }


def _compare(sgd: Array, descent: Array) -> dict[str, float]:
    """Compare the two solvers by their errors in τ, on the same samples and starts."""
    gap = pd.Series(sgd - descent)
    return {
        "replications": len(gap),
        "failures": int(gap.isna().sum()),
        "mean_gap": gap.mean(),
        "mean_gap_se": gap.sem(),
        "sd_gap": gap.std(),
        "largest_gap": gap.abs().max(),
        "mse_sgd": np.nanmean(sgd**2),
        "mse_descent": np.nanmean(descent**2),
        "gap_share_of_mse": (gap**2).mean() / np.nanmean(sgd**2),
    }
