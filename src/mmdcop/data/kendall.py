"""Kendall's τ of many samples at once."""

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples


def kendall_tau(samples: Samples) -> Array:
    """Kendall's τ of each sample; τ-b where there are ties."""
    n, tau = samples.n, np.empty(len(samples))
    untied = np.arange(2, 2 * n + 1, 2)
    for rows in row_blocks(len(samples), n, 2**16):
        block = samples[rows]
        doubled = (block.v * (2 * n + 2) + 0.5).astype(np.int64)  # an average rank may be a half
        tau[rows] = 1 - 4 * _inversions(doubled >> 1) / (n * (n - 1))
        # Counting inversions is ten times faster than SciPy, but knows no ties or weights.
        # Any tie lowers the sum of the squared ranks.
        is_plain = np.vecdot(doubled, doubled) == np.vecdot(untied, untied)
        is_plain &= (block.u[:, 1:] != block.u[:, :-1]).all(axis=1)
        if samples.is_weighted:
            is_plain &= (block.weights == 1).all(axis=1)
        for row in np.flatnonzero(~is_plain):
            tau[rows][row] = _tau_b(block.u[row], block.v[row], block.weights[row])
    return tau


def _inversions(ranks: Array) -> Array:
    """Pairs out of order in each row, as a merge sort would count them.

    Within short runs, every pair is compared. When two neighbouring runs are merged, each element
    of the right one moves left past exactly the larger elements of the left one.
    """
    (count, n), run = ranks.shape, 32
    size = max(run, 2 ** (n - 1).bit_length())
    keys = np.full((count, size), 2 * n + 2, dtype=np.int32)  # the padding is in order
    keys[:, :n] = 2 * ranks
    by_place = np.ascontiguousarray(keys.reshape(-1, run).T)
    larger_before = np.zeros(by_place.shape, dtype=np.uint8)
    for gap in range(1, run):
        larger_before[gap:] += (by_place[:-gap] > by_place[gap:]).view(np.uint8)
    inversions = larger_before.sum(axis=0, dtype=np.int64).reshape(count, -1).sum(axis=1)
    while run < size:
        place, keys = np.arange(2 * run), keys.reshape(count, -1, 2 * run)
        keys[..., run:] += 1  # the last bit marks the right run
        keys.sort()
        from_right = keys & 1
        inversions += keys.shape[1] * place[run:].sum() - from_right.sum(axis=1) @ place
        keys -= from_right
        run *= 2
    return inversions


def _tau_b(u: Array, v: Array, weights: Array) -> float:
    from scipy.stats import kendalltau, weightedtau  # slow to import, and seldom needed

    if (weights == 1).all():
        return kendalltau(u, v).statistic
    weigher = weights.tolist().__getitem__
    return weightedtau(u, v, rank=False, weigher=weigher, additive=False).statistic
