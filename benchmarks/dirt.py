"""Real errors: clusters in a corner, floors, heavy tails, and unseen outliers."""

import time
import warnings
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

import mmdcop
from benchmarks.results import PAPER_FAMILIES, Result
from mmdcop.data.ranks import Samples
from mmdcop.screening.clusters import CORNERS, find_clusters
from mmdcop.study.config import load
from tests.helpers import CONFIG, WITH_DENSITY, clustered, member

FIRST_SEED = 800_000  # none of these helped to settle a method
FAMILIES, N = PAPER_FAMILIES[:4], 1000


def measure() -> Iterator[Result]:
    for part in (_false_clusters, _bottom_left, _any_corner, _floors, _clean_vines, _intervals):
        yield from part()


def means(
    score: Callable[..., object], cases: list[tuple], count: int, first_seed: int = FIRST_SEED
) -> np.ndarray:
    """By case, the mean of score(seed, *case) over `count` seeds of its own."""
    seeds = first_seed + np.arange(len(cases) * count).reshape(-1, count)
    jobs = zip(cases, seeds.tolist(), strict=True)
    return np.array(Parallel(-1)(delayed(_mean)(score, *job) for job in jobs))


def _mean(score: Callable[..., object], case: tuple, seeds: list[int]) -> np.ndarray:
    warnings.simplefilter("ignore", mmdcop.FitWarning)
    return np.mean([score(seed, *case) for seed in seeds], axis=0)


def _false_clusters() -> Iterator[Result]:
    def has_one(seed: int, name: str, strength: float) -> bool:
        return bool(find_clusters(Samples.rank(member(name, strength).rvs(N, rng=seed)[None])))

    # A rotation has the same clusters as its family, in another corner.
    cases = list(product([n for n in WITH_DENSITY if "_" not in n], (0.2, 0.5, 0.7, 0.8, 0.9)))
    rates = 100 * means(has_one, cases, 500)
    yield Result(f"a false cluster, at worst {cases[rates.argmax()]}", rates.max(), 2, "%")
    yield Result("a false cluster, on average", rates.mean(), None, "%")


def _bottom_left() -> Iterator[Result]:
    def squared_errors(seed: int, name: str) -> np.ndarray:
        clean = mmdcop.fit(member(name).rvs(N, rng=seed), name, method="cml")
        ours = mmdcop.fit(clustered(member(name), 0.05, rng=seed), name, method="reweighted")
        return (np.array([ours.tau, clean.tau]) - 0.5) ** 2

    def is_wrong(seed: int, name: str, share: float) -> bool:
        return mmdcop.select(clustered(member(name), share, rng=seed)).best.copula.name != name

    ours, clean = means(squared_errors, [(name,) for name in FAMILIES], 200).T
    yield Result("5 % bottom-left: MSE over clean CML's", stats.gmean(ours / clean), 1.5, "")
    for share in (0.01, 0.03, 0.05):
        wrong = 100 * means(is_wrong, [(name, share) for name in FAMILIES], 25).mean()
        yield Result(
            f"{share:.0%} bottom-left: select is wrong", wrong, 10 if share > 0.01 else None, "%"
        )


def _any_corner() -> Iterator[Result]:
    def error(seed: int, name: str, tau: float, share: float, corner: str) -> float:
        x = clustered(member(name, tau), share, corner, seed)
        return mmdcop.fit(x, name, method="reweighted").tau - tau

    cases = list(product(FAMILIES, (0.2, 0.5), (0.05, 0.15, 0.25), CORNERS))
    biases = np.abs(means(error, cases, 20))
    yield Result(f"a cluster: |bias|, at worst {cases[biases.argmax()]}", biases.max(), 0.03, "")


def _floors() -> Iterator[Result]:
    def is_rejected(seed: int, name: str, floor: float) -> bool:
        x = np.maximum(member(name).rvs(N, rng=seed), floor)
        return mmdcop.fit(x, name).gof(n_resamples=99, rng=seed + 10**6).pvalue <= 0.05

    def differs(seed: int, floor: float) -> bool:
        x = np.maximum(member("clayton").rvs(N, rng=seed), floor)
        return mmdcop.select(x).leaders != mmdcop.select(x, ties="intervals").leaders

    for floor in (0.01, 0.05, 0.15):
        level = 100 * means(is_rejected, [(name, floor) for name in FAMILIES], 150).mean()
        yield Result(f"a floor of {floor:.0%}: the test's level", level, 8, "%")
    share = 100 * means(differs, [(0.01,), (0.13,)], 10).mean()
    yield Result("floors: select's leaders differ from those of ties='intervals'", share, 0, "%")


def _clean_vines() -> Iterator[Result]:
    def share(seed: int, kind: str, d: int) -> float:
        law = stats.multivariate_t(shape=0.6 + 0.4 * np.eye(d), df=4 if kind == "Student" else 1e6)
        x = law.rvs(N, random_state=seed)
        return len(mmdcop.fit_vine(np.maximum(x, 0.5) if kind == "zeros" else x).outliers) / N

    cases = [("Gaussian", 6), ("zeros", 4), ("Student", 4), ("Student", 12)]
    for (kind, d), found in zip(cases, means(share, cases, 4), strict=True):
        yield Result(f"a vine of clean rows, {kind}, d = {d}: set aside", 100 * found, 0.5, "%")


def _intervals() -> Iterator[Result]:
    study = load(CONFIG)

    def judge(seed: int, name: str, scenario: str) -> list[float]:
        cell = {"family": name, "tau": 0.5, "n": N, "outliers": scenario or "uniform"}
        x, own_seed = study.replicate(seed, epsilon=0.05 if scenario else 0, **cell)
        fit = mmdcop.fit(x, name, method="reweighted")
        low, high = fit.confint(contamination=0.05, n_resamples=99, rng=own_seed)
        return [not low <= 0.5 <= high, high - low]

    cases = [("gaussian", scenario) for scenario in ("", *study.config.outliers)]
    for (_, scenario), (misses, length) in zip(cases, means(judge, cases, 150), strict=True):
        yield Result(f"contamination=0.05, {scenario or 'clean'}: misses", 100 * misses, 8, "%")
        yield Result("  its mean length", length, 0.25, "")
    for name in (*FAMILIES, "student"):
        fit = mmdcop.fit(member(name).rvs(N, rng=0), name, method="reweighted")
        started = time.perf_counter()
        low, high = fit.confint(contamination=0.05, rng=0)
        yield Result(f"contamination=0.05, clean {name}", time.perf_counter() - started, 3, "s")
        yield Result("  its length", high - low, 0.25, "")
