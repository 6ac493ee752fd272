"""Detect clusters in a corner: rows that hold the most extreme ranks of two columns at once.

A copula finds each such row plausible. What gives the cluster away is that no other row is mixed in
with it. An *escape* is a row that is among the k most extreme of one column, but not of the other,
and a cluster has almost none.

In ranks, a wrong unit and a common shock look alike. So a cluster is certain only if the values
break at its edge, and is else doubtful.
"""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import bdtr, gammaln, ndtri, xlogy

from mmdcop._utils.numerics import NEAR_ZERO, ROUNDING
from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES
from mmdcop.data import breaks
from mmdcop.data.findings import Finding, rows_of
from mmdcop.data.kendall import tau_from_spearman
from mmdcop.data.ranks import Samples
from mmdcop.data.shared_block import shared_block
from mmdcop.likelihood.maximum import mean_at, scan

# By name, whether each of the two columns is high there.
CORNERS = {
    "lower": (False, False),
    "upper": (True, True),
    "top_left": (False, True),
    "bottom_right": (True, False),
}
HEAVIEST = FAMILIES["joe_180"]  # at any τ, no family has a heavier tail than its lower one
LEAST_ROWS = 5  # fewer have no escapes by chance, under any heavy tail
LARGEST_SHARE = 0.3  # of the rows; a larger cluster cannot be told from the data
MOST_ESCAPES = 0.75  # of the k rows: no family is assumed to give more, in any corner
# A candidate keeps most of its k rows, and has well under half the escapes that are expected.
LEAST_KEPT = 0.7
LEAST_SHORTFALL = 2.5
# Chances of so few escapes. The first makes a candidate. The second settles the matter where no
# likelihood can be had, and the last is never reached by the k that a clean sample happens on.
POSSIBLE = 0.05
UNLIKELY = 1e-4
DECISIVE = 1e-9
LEAST_GAIN = 7.0  # in log-likelihood; the odds are then a thousand to one
MOST_ROWS_TO_CONFIRM = 20_000  # more would take long, and their chance is clear anyway
RIVALS = [
    f
    for f in FAMILIES.values()
    if f.unrotated.name in ("gaussian", "frank", "clayton", "gumbel", "joe")
]
MOST_PAIRS = 200  # of columns; beyond them, each column is tried with a few partners
# A few honest rows may lie at the edge, so a break is sought this far either way: in places, or
# as a share of the cluster if that is more.
EDGE_PLACES = 2
EDGE_SHARE = 0.04
STANDARD_ERRORS = 3  # of τ, so that noise alone seldom gives the other rows a sign
HEAVIEST_TAUS = (0.001, 0.9999)  # within which its θ is above 1, and finite
LEAST_SPREAD = 0.001  # added to 1 − ρ² of a cluster, so that one on a line has a finite likelihood


@dataclass(frozen=True, kw_only=True)
class Cluster(Finding):
    corner: str
    escapes: int
    chance: float  # of so few escapes, under the heaviest tail that this dependence allows

    reason = "cluster"


def find_clusters(sample: Samples, tests: int = 1) -> list[Cluster]:
    """Find the clusters of one sample, the clearest first.

    `tests` is the number of pairs of columns searched.
    """
    whole = sample
    left = np.arange(sample.n)
    found = list[Cluster]()
    while True:
        real = [each for each in _candidates(sample) if _is_real(each, sample, tests)]
        cluster = next((each for each in real if _is_an_error(each, sample, whole, tests)), None)
        if cluster is None:
            return found + [replace(each.among(left), is_certain=False) for each in real]
        found.append(cluster.among(left))
        if len(found) == len(CORNERS) or 2 * sum(len(each.rows) for each in found) > len(left):
            return found
        left = np.delete(left, cluster.rows)
        sample = sample.only(~np.isin(sample.order[0], cluster.rows))


def find_clusters_among(values: Array, is_tied: tuple[bool, ...]) -> list[Cluster]:
    """Find the clusters in the pairs of many columns, which may have NaN."""
    n = len(values)
    pairs = _pairs(values)
    found = list[Cluster]()
    is_free = np.ones(n, dtype=bool)
    # Among many pairs, a few days of crisis form a small cluster somewhere.
    least = LEAST_ROWS if len(pairs) == 1 else max(2 * LEAST_ROWS, n / 100)
    for a, b in pairs:
        rows = np.flatnonzero(is_free & ~np.isnan(values[:, a] + values[:, b]))
        if 2 * is_free.sum() <= n or len(rows) < LEAST_ROWS:
            continue
        sample = Samples.rank(values[:, [a, b]][None, rows], is_tied[a] or is_tied[b])
        for cluster in find_clusters(sample, len(pairs)):
            cluster = replace(cluster.among(rows), columns=(a, b))
            # A doubtful cluster stays, so the next pairs would find it again.
            is_new = cluster.is_certain or rows_of(found, n)[cluster.rows].mean() < 0.5
            if is_new and len(cluster.rows) >= least:
                found.append(cluster)
                is_free[cluster.rows] = not cluster.is_certain
    return found


def _pairs(values: Array) -> list[tuple[int, int]]:
    """List the pairs of columns to search.

    The least correlated come first, since a cluster stands out most there.
    """
    ranks = np.argsort(np.argsort(values, axis=0), axis=0)
    strength = np.abs(np.corrcoef(ranks, rowvar=False))
    d = values.shape[1]
    pairs = set(combinations(range(d), 2))
    if len(pairs) > MOST_PAIRS:
        partners = np.argsort(strength)[:, [0, d // 2, -3, -2]]
        pairs &= {(min(a, b), max(a, b)) for a in range(d) for b in partners[a].tolist()}
    return sorted(pairs, key=lambda pair: (strength[pair], pair))


def _candidates(sample: Samples) -> list[Cluster]:
    """Find each corner's square whose escapes fall furthest short of the heaviest tail's."""
    n = sample.n
    found = []
    largest = int(LARGEST_SHARE * n)
    of_u, of_v = (_from_each_end(each[0], largest) for each in (sample.u, sample.v))
    for corner, are_high in CORNERS.items():
        a, in_a = of_u[are_high[0]]
        b, in_b = of_v[are_high[1]]
        depth = np.maximum(a, b)
        in_both = np.bincount(depth, minlength=largest)[:largest].cumsum()
        fewer, more = np.minimum(in_a, in_b), np.maximum(in_a, in_b)  # ties make them differ
        is_tight = (in_both >= LEAST_ROWS) & (in_both > LEAST_KEPT * more) & (more <= largest)
        if not len(k := np.flatnonzero(is_tight)):
            continue
        tau = _rough_tau(sample)
        toward = np.clip(tau if are_high[0] == are_high[1] else -tau, *HEAVIEST_TAUS)
        shared = n * HEAVIEST.cdf(in_a[k] / n, in_b[k] / n, *HEAVIEST.params_at(toward))
        expected = np.clip(fewer[k] - shared, ROUNDING, MOST_ESCAPES * fewer[k])
        escapes = fewer[k] - in_both[k]
        deviance = xlogy(escapes, escapes / expected) + expected - escapes
        best = np.argmax(deviance := np.where(escapes <= expected / LEAST_SHORTFALL, deviance, 0))
        chance = bdtr(escapes[best], fewer[k[best]], expected[best] / fewer[k[best]])
        if deviance[best] > 0 and chance < POSSIBLE:
            rows = np.sort(sample.order[0, depth <= k[best]])
            cluster = Cluster(
                rows=rows,
                columns=(0, 1),
                corner=corner,
                escapes=int(escapes[best]),
                chance=float(chance),
            )
            found.append((-deviance[best], cluster))
    return [cluster for _, cluster in sorted(found, key=lambda pair: pair[0])]


def _from_each_end(u: Array, largest: int) -> dict[bool, tuple[Array, Array]]:
    """Give, for each end, each row's rank from it, and the rows up to each rank."""
    ranks = np.rint(u * (len(u) + 1)).astype(np.intp)
    counts = np.bincount(ranks, minlength=len(u) + 2)
    return {
        False: (ranks, counts[:largest].cumsum()),
        True: (len(u) + 1 - ranks, counts[::-1][:largest].cumsum()),
    }


def _is_real(cluster: Cluster, sample: Samples, tests: int) -> bool:
    """Say whether a candidate is a real cluster.

    Unless its chance settles it, it must explain the ranks better than any of the `RIVALS`.
    """
    is_in = np.isin(sample.order[0], cluster.rows)
    size = len(cluster.rows)
    is_block = sample.is_tied and _is_one_point(sample, is_in)
    if is_block and (_is_none_at_all(cluster, sample) or not _is_against(cluster, sample, is_in)):
        return False  # a shared floor or cap, such as days that are dry at both gauges
    if sample.is_tied and 2 * size > np.sum(~shared_block(sample)):
        return False  # these are merely the rows that are not in such a block
    if sample.is_tied or sample.n > MOST_ROWS_TO_CONFIRM:
        return cluster.chance * tests < UNLIKELY
    if cluster.chance * tests < DECISIVE:
        return True
    inner = sample.only(is_in)
    if inner.has_constant_column()[0]:
        return cluster.chance * tests < UNLIKELY
    rho = np.corrcoef(ndtri(inner.points()).T)[0, 1]
    within = -size / 2 * np.log(1 + LEAST_SPREAD - rho**2)
    # The cluster takes the same rows in both columns, apart from the escapes.
    placing = _log_choose(sample.n, size) - 2 * _log_choose(size + cluster.escapes, size)
    gain = placing + within + _best_loglik(sample.only(~is_in)) - _best_loglik(sample)
    return bool(gain > LEAST_GAIN + math.log(tests))


def _is_an_error(cluster: Cluster, sample: Samples, whole: Samples, tests: int) -> bool:
    """Say whether a cluster is certain to be an error.

    `whole` is the sample before any cluster was taken from it.
    """
    assert sample.values is not None and whole.values is not None
    is_in = np.isin(sample.order[0], cluster.rows)
    if _is_one_point(sample, is_in) and _is_against(cluster, sample, is_in):
        return True
    if all(map(breaks.are_ranks, whole.values[0].T)):  # then nothing can speak for the cluster
        return True
    columns = zip(sample.values[0].T, CORNERS[cluster.corner], strict=True)
    chance = min(_chance_of_break(cluster.rows, -x if is_high else x) for x, is_high in columns)
    return chance * tests < breaks.BY_CHANCE


def _chance_of_break(rows: Array, column: Array) -> float:
    """Give the chance of the break at which these rows, the lowest of a column, end."""
    inwards = np.unique(column)
    edge = int(np.searchsorted(inwards, column[rows].max(), "right"))
    reach = max(EDGE_PLACES, int(EDGE_SHARE * edge))
    places = range(max(edge - reach, 1), edge + reach + 1)
    spacings = breaks.spacings(inwards)
    chance = min(breaks.chance_of_break(spacings, count) for count in places)
    return chance * reach / EDGE_PLACES


def _is_one_point(sample: Samples, is_in: Array) -> bool:
    counts = np.unique(sample.points()[is_in], axis=0, return_counts=True)[1]
    return bool(counts.max() > is_in.sum() / 2)


def _is_none_at_all(cluster: Cluster, sample: Samples) -> bool:
    """Say whether most of its rows are zero in both columns, and other values come near zero."""
    assert sample.values is not None
    values = np.abs(sample.values[0])
    if (values[cluster.rows] == 0).all(axis=1).mean() <= 0.5:
        return False
    quartiles = [np.quantile(column[column > 0], [0, 0.25, 0.75]) for column in values.T]
    return any(least < third - first for least, first, third in quartiles)


def _is_against(cluster: Cluster, sample: Samples, is_in: Array) -> bool:
    """Say whether the other rows clearly lean away from a cluster's corner."""
    rest = sample.only(~is_in)
    first_is_high, second_is_high = CORNERS[cluster.corner]
    toward = _rough_tau(rest) * (1 if first_is_high == second_is_high else -1)
    return bool(toward < -STANDARD_ERRORS * 2 / (3 * math.sqrt(rest.n)))


def _best_loglik(sample: Samples) -> float:
    sign = np.sign(_rough_tau(sample))
    best = 0.0
    for family in (family for family in RIVALS if family.sign in (0, sign)):
        mean = family.log_likelihood(sample.u, sample.v, sample.weights)
        best = np.fmax(best, mean_at(mean, family.params_at(*scan(mean, family, 1).T)).item())
    return sample.n * best


def _rough_tau(sample: Samples) -> float:
    u, v = sample.u[0] - 0.5, sample.v[0] - 0.5
    spearman = np.sum(u * v) / max(np.sqrt(np.sum(u * u) * np.sum(v * v)), NEAR_ZERO)
    return float(tau_from_spearman(spearman))


def _log_choose(n: int, k: int) -> float:
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
