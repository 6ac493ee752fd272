"""Estimate a correlation matrix one pair of columns at a time. It need not be positive definite."""

from itertools import combinations

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.progress import counted
from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.missing import MIN_ROWS
from mmdcop.data.ranks import Samples
from mmdcop.mmd import solvers
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.placed_samples import PlacedSamples
from mmdcop.mmd.table import FeatureTable, tabulate
from mmdcop.multivariate.elliptical.matrices import from_pairs
from mmdcop.multivariate.elliptical.scores import RankedTable
from mmdcop.screening.nearest import PILOT_KERNEL

# These bound the memory: pairs whose features are summed at a time, and points that are ranked.
BLOCK_PAIRS = 4000
BLOCK_POINTS = 2**19


def by_mmd(table: RankedTable, is_kept: Array, df: float | None = None) -> Array:
    """Fit each pair of columns by MMD, under the probit transform.

    The matrices M of all pairs are one product of features.
    """
    family = FAMILIES["gaussian" if df is None else "student"]
    n, d = table.values.shape
    model = tabulate(family, PILOT_KERNEL)
    scores = table.scores(is_kept)
    assert isinstance(model, FeatureTable)
    size = model.features.count
    taus = np.zeros((d, d))
    features = np.empty((d, size, n), dtype=np.float32)
    for k in range(d):
        features[k] = model.features(scores[:, k]).T * is_kept[:, k]
    shared = is_kept.T @ is_kept.astype(float)
    for some in counted(row_blocks(d - 1, d, BLOCK_PAIRS), "Pairs"):
        sums = features[some].reshape(-1, n) @ features[some.start :].reshape(-1, n).T
        sums = sums.reshape(-1, size, d - some.start, size).transpose(0, 2, 1, 3)
        means = sums.reshape(-1, size**2) / np.maximum(shared[some, some.start :], 1).reshape(-1, 1)
        curves = Curves.of(model.self_term - 2 * means @ model.embedding, model.axes)
        taus[some, some.start :] = _minimisers(curves, df).reshape(len(sums), -1)

    tied = [(a, b) for a, b in combinations(range(d), 2) if table.is_tied[a] or table.is_tied[b]]
    for a, b in counted([pair for pair in tied if shared[pair] >= MIN_ROWS], "Tied pairs"):
        sample = Samples.rank(table.values[:, [a, b]][None, is_kept[:, a] & is_kept[:, b]], True)
        if not sample.has_constant_column()[0]:
            taus[a, b] = _minimisers(PlacedSamples(sample).curves(family, PILOT_KERNEL), df)[0]
    return _matrix(np.where(shared >= MIN_ROWS, taus, 0)[np.triu_indices(d, 1)], d)


def by_kendall(table: RankedTable) -> Array:
    n, d = table.values.shape
    taus = []
    pairs = np.transpose(np.triu_indices(d, 1))
    is_whole = table.is_seen.all()
    for some in counted(row_blocks(len(pairs), n, BLOCK_POINTS if is_whole else 1), "Pairs"):
        data = table.values.T[pairs[some]].transpose(0, 2, 1)
        data = data[:, ~np.isnan(data[0]).any(axis=1)]
        taus.append(kendall_tau(Samples.rank(data)) if data.shape[1] >= MIN_ROWS else [0.0])
    return _matrix(np.concatenate(taus), d)


def _minimisers(curves: Curves, df: float | None) -> Array:
    if df is not None:
        at_df = curves.axes[1].basis(np.clip([1 / df], *curves.bounds[1]))[0]
        curves = Curves(curves.coefficients @ at_df, curves.axes[:1])
    return solvers.exact(curves)[:, 0]


def _matrix(taus: Array, d: int) -> Array:
    return from_pairs(np.sin(np.pi / 2 * np.nan_to_num(taus)), d)
