"""`fit_vine` beside pyvinecopulib's default fit, by Kullback–Leibler divergence from the truth."""

import time
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
import pyvinecopulib as pv
from joblib import Parallel, delayed

import mmdcop
from benchmarks.library import fresh
from benchmarks.results import Result
from tests.helpers import SPOILERS, random_vine

FIRST_SEED = 600_000  # none of these helped to settle the method
N, DRAWS = 1000, 20_000
# (d, the decay of τ from tree to tree, spoilers, replicates). Each replicate has its own vine.
# At a decay of 2, the strongest pairs are often not the true ones, whoever fits them.
CASES = [
    (5, 4, [*SPOILERS], 8),
    (10, 4, [*SPOILERS], 3),
    (20, 4, ["2 % of cells"], 2),
    (5, 2, ["clean", "2 % of cells"], 6),
]


def measure() -> Iterator[Result]:
    for d, decay, spoilers, count in CASES:
        jobs = product(range(FIRST_SEED, FIRST_SEED + count), spoilers)
        found = Parallel(-1)(delayed(divergences)(d, decay, *job) for job in jobs)
        means = np.reshape(found, (count, len(spoilers), 3)).mean(axis=0)
        for spoiler, (theirs, by_mmd, ours) in zip(spoilers, means, strict=True):
            goals = {"clean": 1.3 * theirs, "2 % of cells": theirs / 4}
            goal = goals.get(spoiler, 2 * means[0, -1]) if len(spoilers) == len(SPOILERS) else None
            what = f"d = {d}, decay {decay}, {spoiler}"
            yield Result(f"{what}: pyvinecopulib", theirs, None, "")
            yield Result(f"{what}: mmd", by_mmd, None, "")
            yield Result(f"{what}: reweighted", ours, goal, "")
    theirs = fresh(_seconds, 10, N, is_ours=False, runs=1)
    yield Result("d = 10; the goal is pyvinecopulib", fresh(_seconds, 10, N, runs=1), theirs, "s")
    for d, n in ((5, N), (20, N), (40, N), (10, 4 * N)):
        yield Result(f"d = {d}, n = {n}", fresh(_seconds, d, n, runs=1), None, "s")


def divergences(d: int, decay: float, seed: int, spoiler: str) -> list[float]:
    warnings.simplefilter("ignore", mmdcop.FitWarning)
    rng = np.random.default_rng(seed)
    truth = random_vine(d, rng, decay)
    clean, draws = (truth.inverse_rosenblatt(rng.random((n, d))) for n in (N, DRAWS))
    x = SPOILERS[spoiler](clean, rng)
    vines = [pv.Vinecop.from_data(pv.to_pseudo_obs(x))]
    vines += [mmdcop.fit_vine(x, method=method).vinecop for method in ("mmd", "reweighted")]
    return [np.mean(truth.logpdf(draws) - vine.logpdf(draws)) for vine in vines]


def _seconds(d: int, n: int, is_ours: bool = True) -> float:
    """In a new process, so our tables count."""
    warnings.simplefilter("ignore", mmdcop.FitWarning)
    rng = np.random.default_rng(FIRST_SEED)
    x = SPOILERS["5 % in a corner"](random_vine(d, rng).inverse_rosenblatt(rng.random((n, d))), rng)
    started = time.perf_counter()
    _ = mmdcop.fit_vine(x) if is_ours else pv.Vinecop.from_data(pv.to_pseudo_obs(x))
    return time.perf_counter() - started
