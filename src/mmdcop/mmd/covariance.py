"""The asymptotic covariance of the MMD estimator: B⁻¹ΣB⁻¹/n in the paper.

With ℓ(w) = A − 2μ(w), B is the Hessian of L. Σ is the variance of ∇ℓ(ûᵢ), plus a term for
each margin, because ranks stand in for the unknown marginal cdfs.
"""

from dataclasses import replace

import numpy as np
import scipy

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.optimise import derivatives
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.mmd.cells import Cells
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.placement import Placement
from mmdcop.mmd.table import tabulate

# Steps of finite differences. They are long, since the tables are in single precision.
RANK_STEP = 1e-3  # times u(1 − u), which keeps it within the square
COORDINATE_STEP = 1e-4
EDGE_STEP = 0.005  # at most, and never over a quarter of a cell


def covariance(family: Family, kernel: Kernel, sample: Samples, at: Array) -> tuple[Array, Array]:
    """Give the covariance of the search coordinates at one sample's estimate, and B."""
    if sample.is_tied:
        hessian, variance = _of_cells(family, kernel, Cells.of_each(sample)[0], at)
    else:
        hessian, variance = _of_points(family, kernel, sample, at)
    inverse = np.linalg.pinv(hessian)
    return inverse @ np.atleast_2d(variance) @ inverse.T / sample.n, hessian


def _of_points(family: Family, kernel: Kernel, sample: Samples, at: Array) -> tuple[Array, Array]:
    """Estimate the matrices B and Σ from a sample with no ties."""
    table = tabulate(family, kernel)
    grid = table.grid
    points = sample.points().T
    slopes = table.embedding_slopes(at)

    def gradient(where: Array) -> Array:
        """Give ∇ℓ, but for the constant ∇A, which has no variance."""
        return -2 * np.array(
            [scipy.ndimage.map_coordinates(s, grid.position(where), order=1) for s in slopes]
        )

    def slope_in(margin: int, where: Array) -> Array:
        shift = RANK_STEP * where * (1 - where) * np.eye(2)[margin, :, None]
        return (gradient(where + shift) - gradient(where - shift)) / (2 * shift[margin])

    blocks = [points[:, rows] for rows in row_blocks(sample.n, 1)]
    influence = np.hstack([gradient(block) for block in blocks])
    for margin in (0, 1):
        slopes_in_margin = np.hstack([slope_in(margin, block) for block in blocks])
        influence += _sum_at_or_above(slopes_in_margin, points[margin]) / sample.n

    _, _, hessians = derivatives(table.curves(Placement(sample)), np.array([0]), at[None])
    return hessians[0], np.cov(influence)


def _of_cells(family: Family, kernel: Kernel, cells: Cells, at: Array) -> tuple[Array, Array]:
    """Estimate B and Σ from tied data.

    A row adds to its cell's share, and lifts every edge above it.
    """
    step = COORDINATE_STEP
    shifts = step * np.vstack([np.eye(len(at)), -np.eye(len(at))])

    def slope(values: Array) -> Array:
        return np.subtract(*np.split(values, 2)) / (2 * step)

    def around(centre: Array) -> Array:
        return np.column_stack(family.params_at(*(centre + shifts).T))

    def gradient(table: Cells, centre: Array = at) -> Array:
        return slope(table.criterion(family, around(centre), kernel))

    def with_edge_moved(margin: int, edge: int, by: float) -> Array:
        edges = [each.copy() for each in cells.edges]
        edges[margin][edge] += by
        return gradient(replace(cells, edges=(edges[0], edges[1])))

    influence = -2 * slope(cells.embed(cells.masses(family, around(at)), kernel))
    for margin, edges in enumerate(cells.edges):
        by_edge = np.zeros((len(edges) - 1, len(at)))
        for edge in range(1, len(edges) - 1):
            by = min(np.diff(edges[edge - 1 : edge + 2]).min() / 4, EDGE_STEP)
            up, down = with_edge_moved(margin, edge, by), with_edge_moved(margin, edge, -by)
            by_edge[:edge] += (up - down) / (2 * by)
        influence += np.expand_dims(by_edge.T, 2 - margin)

    hessian = slope(np.array([gradient(cells, at + shift) for shift in shifts]))
    return hessian, np.cov(influence.reshape(len(at), -1), aweights=cells.shares.ravel(), ddof=0)


def _sum_at_or_above(values: Array, u: Array) -> Array:
    """Give Σₖ values[:, k]·1(uᵢ ≤ uₖ) for each i."""
    order = np.argsort(u)
    in_order = u[order]
    from_the_top = np.cumsum(values[:, order[::-1]], axis=1)[:, ::-1]
    is_new = np.append(True, in_order[1:] != in_order[:-1])
    first_of_its_ties = np.maximum.accumulate(np.where(is_new, np.arange(len(u)), 0))
    sums = np.empty_like(values)
    sums[:, order] = from_the_top[:, first_of_its_ties]
    return sums
