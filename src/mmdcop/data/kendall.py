"""Kendall's τ of many samples at once."""

import math

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array, Values
from mmdcop.data.ranks import Samples

BLOCK_POINTS = 2**16  # the keys have four bytes, so a larger block than usual stays in the cache
SHORT_RUN = 32  # within which comparing every pair is faster than sorting


def kendall_tau(samples: Samples) -> Array:
    """Give Kendall's τ of each sample; τ-b where there are ties."""
    n = samples.n
    tau = np.empty(len(samples))
    untied = np.arange(2, 2 * n + 1, 2)
    for rows in row_blocks(len(samples), n, BLOCK_POINTS):
        block = samples[rows]
        doubled = (block.v * (2 * n + 2) + 0.5).astype(np.int64)  # an average rank may be a half
        # The points are sorted by (u, v), so a pair is discordant if its v are out of order.
        discordant = _inversions(doubled >> 1)
        tau[rows] = 1 - 4 * discordant / (n * (n - 1))
        # Any tie lowers the sum of the squared ranks.
        has_ties = np.vecdot(doubled, doubled) != np.vecdot(untied, untied)
        has_ties |= (block.u[:, 1:] == block.u[:, :-1]).any(axis=1)
        for row in np.flatnonzero(has_ties):
            tau[rows][row] = _tau_b(block.u[row], block.v[row], int(discordant[row]))
        if samples.is_weighted:
            for row in np.flatnonzero((block.weights != 1).any(axis=1)):
                tau[rows][row] = _weighted_tau(block.u[row], block.v[row], block.weights[row])
    return tau


def tau_from_spearman(rho: Values) -> Values:
    """Convert Spearman's ρ to τ, as they are related in a Gaussian copula.

    It is near Kendall's τ, at a tenth of the cost.
    """
    return 2 / np.pi * np.arcsin(np.clip(2 * np.sin(np.pi / 6 * rho), -1, 1))


def _inversions(ranks: Array) -> Array:
    """Count the pairs that are out of order in each row, as a merge sort would.

    Within short runs, every pair is compared. When two neighbouring runs are merged, each element
    of the right one moves left past exactly the larger elements of the left one.
    """
    count, n = ranks.shape
    run = SHORT_RUN
    size = max(run, 2 ** (n - 1).bit_length())
    keys = np.full((count, size), 2 * n + 2, dtype=np.int32)  # the padding is in order
    keys[:, :n] = 2 * ranks
    by_place = np.ascontiguousarray(keys.reshape(-1, run).T)
    larger_before = np.zeros(by_place.shape, dtype=np.uint8)
    for gap in range(1, run):
        larger_before[gap:] += (by_place[:-gap] > by_place[gap:]).view(np.uint8)
    inversions = larger_before.sum(axis=0, dtype=np.int64).reshape(count, -1).sum(axis=1)
    while run < size:
        place = np.arange(2 * run)
        keys = keys.reshape(count, -1, 2 * run)
        keys[..., run:] += 1  # the last bit marks the right run
        keys.sort()
        from_right = keys & 1
        inversions += keys.shape[1] * place[run:].sum() - from_right.sum(axis=1) @ place
        keys -= from_right
        run *= 2
    return inversions


def _tau_b(u: Array, v: Array, discordant: int) -> float:
    """Compute Kendall's τ-b of one sample. It is NaN if a column is constant."""
    pairs = len(u) * (len(u) - 1) // 2
    tied_in_u = _tied_pairs(np.diff(u) == 0)
    tied_in_v = _tied_pairs(np.diff(np.sort(v)) == 0)
    tied_in_both = _tied_pairs((np.diff(u) == 0) & (np.diff(v) == 0))
    concordant = pairs - tied_in_u - tied_in_v + tied_in_both - discordant
    scale = math.sqrt((pairs - tied_in_u) * (pairs - tied_in_v))
    return (concordant - discordant) / scale if scale else math.nan


def _tied_pairs(is_as_before: Array) -> int:
    starts = np.flatnonzero(np.concatenate([[True], ~is_as_before, [True]]))
    sizes = np.diff(starts)
    return int(np.sum(sizes * (sizes - 1) // 2))


def _weighted_tau(u: Array, v: Array, weights: Array) -> float:
    from scipy.stats import weightedtau  # slow to import, and seldom needed

    weigher = weights.tolist().__getitem__
    return weightedtau(u, v, rank=False, weigher=weigher, additive=False).statistic
