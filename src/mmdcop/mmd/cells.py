"""The criterion for data with ties.

Average ranks put a tied block on one point, and no smooth model is near such atoms. So the model is
treated as the data were. Each margin is cut into intervals of ranks, never within a tied block, and
data and model alike are moved to the middle of their interval. L then compares two tables of
masses, and is least at the true parameter whatever the ties are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.series import Axis, axes_of, interpolate, members

BINS = 48  # of a margin with no ties: 3 % wide in the middle, and 0.1 % at the ends
TERMS = (32, 32)  # at most, in each search coordinate; masses of cells are smoother than μ
EDGE_DECIMALS = 12  # to which two samples' cells must agree, to share their masses
KERNEL_POINTS = 401  # on each axis, where a kernel is split into products; odd, to hold its peak
KERNEL_TOLERANCE = 1e-5  # of that split, over the kernel's range; as for `least_variance`


@dataclass(frozen=True)
class Cells:
    """One sample as a contingency table."""

    shares: Array  # (intervals of u, intervals of v); they sum to 1
    edges: tuple[Array, Array]  # of the intervals of u and of v, from 0 to 1

    @classmethod
    def of(cls, u: Array, v: Array, weights: Array) -> Self:
        row, column = (
            (BINS * np.arccos(1 - 2 * ranks) / np.pi).astype(np.intp) for ranks in (u, v)
        )
        shares = np.bincount(row * BINS + column, weights, BINS**2).reshape(BINS, BINS) / len(u)
        shares = shares[np.ix_(shares.any(axis=1), shares.any(axis=0))]
        edges_u, edges_v = (np.append(0, np.cumsum(shares.sum(axis=axis))) for axis in (1, 0))
        return cls(shares, (edges_u / edges_u[-1], edges_v / edges_v[-1]))

    @classmethod
    def of_each(cls, samples: Samples) -> list[Self]:
        return list(map(cls.of, samples.u, samples.v, samples.weights))

    @property
    def middles(self) -> list[Array]:
        return [(edges[1:] + edges[:-1]) / 2 for edges in self.edges]

    def locate(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Give the row and column of each point's cell."""
        return np.searchsorted(self.edges[0][1:-1], u), np.searchsorted(self.edges[1][1:-1], v)

    def snap(self, u: Array, v: Array) -> list[Array]:
        """Move points to the middle of their cells."""
        return [middles[at] for middles, at in zip(self.middles, self.locate(u, v), strict=True)]

    def masses(self, family: Family, members: Array) -> Array:
        """Give the masses of the cells, under the parameters in each row of `members`."""
        u, v = self.edges
        below = np.tile(np.minimum.outer(u, v), (len(members), 1, 1))  # true on the border
        for rows in row_blocks(len(members), below[0].size):
            params = members[rows].T[..., None, None]
            below[rows, 1:-1, 1:-1] = family.cdf(u[1:-1, None], v[1:-1], *params)
        return np.diff(np.diff(below, axis=1), axis=2)

    def embed(self, masses: Array, kernel: Kernel) -> Array:
        """Give μ at the middle of each cell, for tables of masses along the first axis."""
        gaps_u, gaps_v = (
            np.subtract.outer(h, h) for h in map(kernel.transform.forward, self.middles)
        )
        gaps, factors = _as_products(kernel)
        means = np.zeros_like(masses)
        for in_u, in_v in factors:
            means += np.interp(gaps_u, gaps, in_u) @ masses @ np.interp(gaps_v, gaps, in_v).T
        return means

    def squared_mmd(self, family: Family, params: Sequence[float], kernel: Kernel) -> float:
        """Give the squared MMD between these data and one member of the family."""
        gap = self.masses(family, np.array([params])) - self.shares
        return max(float(np.sum(gap * self.embed(gap, kernel))), 0)

    def criterion(self, family: Family, members: Array, kernel: Kernel) -> Array:
        """Give L under the parameters in each row of `members`."""
        masses = self.masses(family, members)
        return np.sum(self.embed(masses, kernel) * (masses - 2 * self.shares), axis=(1, 2))


def curves_of_cells(
    samples: Sequence[Cells], family: Family, kernel: Kernel, most_terms: Sequence[int] = TERMS
) -> Curves:
    """Give L of each tied sample.

    Those with the same margins, as parametric resamples have, share the model's side.
    """
    axes = axes_of(family, list(map(min, most_terms, family.nodes)))
    values = []
    for cells in samples:
        margins = tuple(tuple(edges.round(EDGE_DECIMALS).tolist()) for edges in cells.edges)
        self_terms, means = _model_side(margins, family, kernel, axes)
        filled = np.flatnonzero(cells.shares)  # under strong dependence, few cells are
        values.append(self_terms - 2 * (cells.shares.flat[filled] @ means[filled]))
    return Curves.of(interpolate(np.array(values), axes), axes)


@lru_cache(maxsize=1)
def _model_side(
    margins: tuple[tuple[float, ...], ...], family: Family, kernel: Kernel, axes: tuple[Axis, ...]
) -> tuple[Array, Array]:
    """Give A, and a row of μ for each cell, over the members at which L is tabulated."""
    cells = Cells(np.empty(0), (np.array(margins[0]), np.array(margins[1])))
    masses = cells.masses(family, members(family, axes))
    means = cells.embed(masses, kernel).reshape(len(masses), -1)
    return np.sum(masses.reshape(means.shape) * means, axis=1), means.T.copy()


@lru_cache(maxsize=8)
def _as_products(kernel: Kernel) -> tuple[Array, list[tuple[Array, Array]]]:
    """Write K as a short sum of products, each of a function of either gap, tabulated at some gaps.

    The Gaussian kernel and `exp_l1` are one such product. It spares a matrix over pairs of cells.
    """
    low, high = kernel.transform.span
    reach = np.arcsinh(2 * (high - low) / kernel.gamma)
    gaps = (
        kernel.gamma / 2 * np.sinh(np.linspace(-reach, reach, KERNEL_POINTS))
    )  # dense at the peak
    rest = kernel(gaps[:, None], gaps)
    factors = []
    tolerance = KERNEL_TOLERANCE * np.ptp(rest)
    while np.abs(rest).max() > tolerance:  # Gaussian elimination, by the largest entry
        row, column = np.unravel_index(np.abs(rest).argmax(), rest.shape)
        factors.append((rest[:, column] / rest[row, column], rest[row].copy()))
        rest = rest - np.outer(*factors[-1])
    return gaps, factors
