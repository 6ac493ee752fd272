"""Find clusters in a corner: rows that hold the most extreme ranks of two columns at once.

A wrong unit makes one, and so can a real second regime. A copula finds each such row plausible.
What gives the cluster away is that no other row is mixed in with it. An *escape* is a row that is
among the k most extreme of one column, but not of the other, and a cluster has almost none.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import bdtr, gammaln, ndtri, xlogy

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES
from mmdcop.data.ranks import Samples
from mmdcop.likelihood.maximum import mean_at, scan

# By name, whether each of the two columns is high there.
CORNERS = {
    "lower": (False, False),
    "upper": (True, True),
    "top_left": (False, True),
    "bottom_right": (True, False),
}
HEAVIEST = FAMILIES["joe_180"]  # at any τ, no family has a heavier tail than its lower one
LEAST_ROWS, LARGEST_SHARE = 5, 0.3
MOST_ESCAPES = 0.75  # of the k rows: no family is assumed to give more, in any corner
# Chances of so few escapes: one that makes a candidate, and two that settle the matter.
DOUBTFUL, UNLIKELY, DECISIVE = 0.05, 1e-4, 1e-9
LEAST_GAIN = 7.0  # in log-likelihood, which confirms a candidate
MOST_ROWS_TO_CONFIRM = 20_000
RIVALS = [
    f
    for f in FAMILIES.values()
    if f.unrotated.name in ("gaussian", "frank", "clayton", "gumbel", "joe")
]
MOST_PAIRS = 200  # of columns; beyond them, each column is tried with a few partners


@dataclass(frozen=True)
class Cluster:
    rows: Array  # positions in the data as given
    corner: str
    escapes: int
    chance: float  # of so few escapes, under the heaviest tail that this dependence allows
    columns: tuple[int, int] = (0, 1)


def are_in(clusters: Sequence[Cluster], positions: Array) -> Array:
    return np.isin(positions, [row for cluster in clusters for row in cluster.rows])


def find_clusters(sample: Samples, tests: int = 1) -> list[Cluster]:
    """In one sample, the clearest first. `tests` is the number of pairs of columns searched."""
    left, found = np.arange(sample.n), list[Cluster]()
    while cluster := next((c for c in _candidates(sample) if _is_real(c, sample, tests)), None):
        found.append(replace(cluster, rows=left[cluster.rows]))
        if len(found) == len(CORNERS) or 2 * sum(len(c.rows) for c in found) > len(left):
            break
        left = np.delete(left, cluster.rows)
        sample = sample.only(~np.isin(sample.order[0], cluster.rows))
    return found


def find_clusters_among(values: Array, is_tied: tuple[bool, ...]) -> list[Cluster]:
    """In the pairs of many columns, which may have NaN. No row is in two clusters."""
    pairs, found, is_free = _pairs(values), [], np.ones(len(values), dtype=bool)
    # Among many pairs, a few days of crisis form a small cluster somewhere.
    least = LEAST_ROWS if len(pairs) == 1 else max(2 * LEAST_ROWS, len(values) / 100)
    for a, b in pairs:
        rows = np.flatnonzero(is_free & ~np.isnan(values[:, a] + values[:, b]))
        if 2 * is_free.sum() > len(values) and len(rows) >= LEAST_ROWS:
            sample = Samples.rank(values[:, [a, b]][None, rows], is_tied[a] or is_tied[b])
            for cluster in find_clusters(sample, len(pairs)):
                if len(cluster.rows) >= least:
                    found.append(replace(cluster, rows=rows[cluster.rows], columns=(a, b)))
                    is_free[found[-1].rows] = False
    return found


def _pairs(values: Array) -> list[tuple[int, int]]:
    """The least correlated come first, since a cluster stands out most there."""
    ranks = np.argsort(np.argsort(values, axis=0), axis=0)
    strength, d = np.abs(np.corrcoef(ranks, rowvar=False)), values.shape[1]
    pairs = set(combinations(range(d), 2))
    if len(pairs) > MOST_PAIRS:
        partners = np.argsort(strength)[:, [0, d // 2, -3, -2]]
        pairs &= {(min(a, b), max(a, b)) for a in range(d) for b in partners[a].tolist()}
    return sorted(pairs, key=lambda pair: (strength[pair], pair))


def _candidates(sample: Samples) -> list[Cluster]:
    """For each corner, the square whose escapes fall furthest short of the heaviest tail's."""
    n, found = sample.n, []
    tau, largest = _rough_tau(sample), int(LARGEST_SHARE * n)
    ranks = [np.rint(each[0] * (n + 1)).astype(np.intp) for each in (sample.u, sample.v)]
    for corner, are_high in CORNERS.items():
        a, b = (n + 1 - r if is_high else r for r, is_high in zip(ranks, are_high, strict=True))
        depth = np.maximum(a, b)
        in_a, in_b, in_both = (
            np.bincount(r, minlength=n + 2)[:largest].cumsum() for r in (a, b, depth)
        )
        fewer, more = np.minimum(in_a, in_b), np.maximum(in_a, in_b)  # ties make them differ
        is_tight = (in_both >= LEAST_ROWS) & (in_both > 0.7 * more) & (more <= largest)
        if not len(k := np.flatnonzero(is_tight)):
            continue
        toward = np.clip(tau if are_high[0] == are_high[1] else -tau, 0.001, 0.9999)
        shared = n * HEAVIEST.cdf(in_a[k] / n, in_b[k] / n, *HEAVIEST.params_at(toward))
        expected = np.clip(fewer[k] - shared, 1e-9, MOST_ESCAPES * fewer[k])
        escapes = fewer[k] - in_both[k]
        deviance = xlogy(escapes, escapes / expected) + expected - escapes
        best = np.argmax(deviance := np.where(escapes <= expected / 2.5, deviance, 0))
        chance = bdtr(escapes[best], fewer[k[best]], expected[best] / fewer[k[best]])
        if deviance[best] > 0 and chance < DOUBTFUL:
            rows = np.sort(sample.order[0, depth <= k[best]])
            found.append((-deviance[best], Cluster(rows, corner, escapes[best], float(chance))))
    return [cluster for _, cluster in sorted(found, key=lambda pair: pair[0])]


def _is_real(cluster: Cluster, sample: Samples, tests: int) -> bool:
    """A doubtful candidate must explain the ranks better than any one of the `RIVALS` does."""
    is_in, size = np.isin(sample.order[0], cluster.rows), len(cluster.rows)
    if sample.is_tied and _is_shared_floor_or_cap(cluster, sample, is_in):
        return False
    if sample.is_tied or sample.n > MOST_ROWS_TO_CONFIRM:
        return cluster.chance * tests < UNLIKELY
    if cluster.chance * tests < DECISIVE:
        return True
    inner = sample.only(is_in)
    if inner.has_constant_column()[0]:
        return cluster.chance * tests < UNLIKELY
    within = -size / 2 * np.log(1.001 - np.corrcoef(ndtri(inner.points()).T)[0, 1] ** 2)
    # The cluster takes the same rows in both columns, apart from the escapes.
    placing = _log_choose(sample.n, size) - 2 * _log_choose(size + cluster.escapes, size)
    gain = placing + within + _best_loglik(sample.only(~is_in)) - _best_loglik(sample)
    return bool(gain > LEAST_GAIN + math.log(tests))


def _is_shared_floor_or_cap(cluster: Cluster, sample: Samples, is_in: Array) -> bool:
    """Such as days that are dry at both gauges. They are data, if the other rows agree in sign."""
    counts = np.unique(sample.points()[is_in], axis=0, return_counts=True)[1]
    first_is_high, second_is_high = CORNERS[cluster.corner]
    is_along = (_rough_tau(sample.only(~is_in)) > -0.05) == (first_is_high == second_is_high)
    return bool(is_along and counts.max() > is_in.sum() / 2)


def _best_loglik(sample: Samples) -> float:
    sign, best = np.sign(_rough_tau(sample)), 0.0
    for family in (family for family in RIVALS if family.sign in (0, sign)):
        mean = family.log_likelihood(sample.u, sample.v, sample.weights)
        best = np.fmax(best, mean_at(mean, family.params_at(*scan(mean, family, 1).T)).item())
    return sample.n * best


def _rough_tau(sample: Samples) -> float:
    """From Spearman's ρ, as for a Gaussian copula."""
    u, v = sample.u[0] - 0.5, sample.v[0] - 0.5
    spearman = np.sum(u * v) / max(np.sqrt(np.sum(u * u) * np.sum(v * v)), 1e-12)
    return 2 / np.pi * np.arcsin(np.clip(2 * np.sin(np.pi / 6 * spearman), -1, 1))


def _log_choose(n: int, k: int) -> float:
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
