"""Times for tied data, for large files, and for what a busy core would delay."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import pandas as pd

import mmdcop
from benchmarks.library import fresh
from benchmarks.results import PAPER_FAMILIES, Result
from tests.helpers import TIES, member


def measure() -> Iterator[Result]:
    for method in ("mmd", "cml"):
        families = PAPER_FAMILIES if method == "mmd" else PAPER_FAMILIES[:4]
        times = [_tied(family, ties, method) for family, ties in product(families, TIES)]
        fits, intervals = zip(*times, strict=True)
        yield Result(f"ties, {method}: the slowest fit", max(fits), 0.3, "s")
        yield Result(f"ties, {method}: the slowest default interval", max(intervals), 3, "s")
    for millions in (1, 10):
        elapsed, megabytes = fresh(_command, millions * 10**6, runs=1)
        yield Result(f"command: {millions} million rows", elapsed, 4 * millions, "s")
        yield Result("command: its peak memory", megabytes, 400 * millions, "MB")
    for rows, goal in ((10**5, 10), (10**6, 40)):
        elapsed, megabytes = fresh(_command, rows, (), runs=1)
        yield Result(f"command with no family: {rows:,} rows", elapsed, goal, "s")
        yield Result("command with no family: its peak memory", megabytes, 1000, "MB")
    cases = product((*PAPER_FAMILIES, "student"), ("identity", "probit"))
    most = max(fresh(_on_other_threads, *case, runs=1) for case in cases)
    yield Result("a first fit: the most work on other threads", 1e3 * most, 1, "ms")


def _tied(family: str, ties: str, method: str) -> tuple[float, float]:
    x, started = TIES[ties](member(family).rvs(1000, rng=0)), time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
        fit = mmdcop.fit(x, family, method=method)
    fitted = time.perf_counter()
    fit.uncertainty(rng=0)
    return fitted - started, time.perf_counter() - fitted


def _command(rows: int, flags: tuple[str, ...] = ("--family", "clayton")) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for part in range(rows // 10**5):  # in parts, as a child starts with its parent's memory
            frame = pd.DataFrame(member("clayton").rvs(10**5, rng=part), columns=["x", "y"])
            frame.to_csv(path, mode="a", header=part == 0, index=False)
        command = [Path(sys.executable).parent / "mmdcop", "fit", path, *flags]
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def _on_other_threads(family: str, transform: str) -> float:
    """Seconds of processor time. A fit that has any waits for those threads when a core is busy."""
    x = member(family).rvs(1000, rng=0)
    time.sleep(0.5)  # BLAS's threads spin for a while after they start
    before = time.process_time() - time.thread_time()
    mmdcop.fit(x, family, transform=transform)
    time.sleep(0.1)
    return time.process_time() - time.thread_time() - before
