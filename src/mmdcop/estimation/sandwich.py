"""The asymptotic covariance of the MMD estimator: B⁻¹ΣB⁻¹/n in the paper.

With ℓ(w) = A − 2μ(w), B is the Hessian of L. Σ is the variance of ∇ℓ(ûᵢ), plus a term for
each margin, because ranks stand in for the unknown marginal cdfs.
"""

import numpy as np
from scipy.ndimage import map_coordinates

from mmdcop.estimation.estimator import Estimator
from mmdcop.mmd.grid import Spread
from mmdcop.mmd.table import tabulate
from mmdcop.optimise import derivatives
from mmdcop.ranks import Samples
from mmdcop.types import Array


def covariance(estimator: Estimator, sample: Samples, x: Array) -> Array:
    """Of the search coordinates, for one sample and its estimate x."""
    table = tabulate(estimator.family, estimator.kernel)
    grid, points = table.grid, sample.points().T
    slopes = table.embedding_slope(x).T.reshape(-1, grid.size, grid.size).astype(float)

    def gradient(at: Array) -> Array:
        """∇ℓ, but for the constant ∇A, which has no variance."""
        return -2 * np.array([map_coordinates(s, grid.position(at), order=1) for s in slopes])

    influence = gradient(points)
    for margin, direction in zip(points, np.eye(2), strict=True):
        step = 1e-3 * margin * (1 - margin)
        shift = direction[:, None] * step
        in_margin = (gradient(points + shift) - gradient(points - shift)) / (2 * step)
        influence += _sum_at_or_above(in_margin, margin) / sample.n

    _, _, hessians = derivatives(table.curves(Spread(sample, grid)), np.array([0]), x[None])
    return np.atleast_2d(np.cov(np.linalg.pinv(hessians[0]) @ influence)) / sample.n


def _sum_at_or_above(values: Array, u: Array) -> Array:
    """For each i, Σₖ values[:, k]·1(uᵢ ≤ uₖ)."""
    order = np.argsort(u)
    from_the_top = np.cumsum(values[:, order[::-1]], axis=1)[:, ::-1]
    return from_the_top[:, np.searchsorted(u[order], u)]
