"""A(θ) and μ_θ for the Gaussian kernel, which is a product over the two coordinates.

The copula becomes a cloud of weighted points: a trapezoid rule in normal scores for u, and for
the quantiles of V given u. The cloud follows the mass however strong the dependence is.
"""

import numpy as np
from scipy.special import ndtr

from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.kernels import Kernel
from mmdcop.mmd.grid import SHARPEN, Grid
from mmdcop.types import Array


def embed(family: Family, members: Array, kernel: Kernel, grid: Grid) -> tuple[Array, Array, Array]:
    """(A, left, right) for the parameters in the rows of `members`; μ = left @ right[member]."""
    u, weights = _normal_rule(min(0.3, 0.6 * kernel.gamma / kernel.transform.stretch))
    cloud_u = kernel.transform.forward(u)

    def factor(x: Array, y: Array) -> Array:
        values = kernel(x[:, None] - y, np.zeros(1))
        return np.where(values < 1e-18, 0, values)  # subnormal numbers are very slow

    def sharpened_factor(y: Array) -> Array:
        shifted = [factor(grid.nodes + shift * grid.step, y) for shift in (-1, 0, 1)]
        return np.tensordot(SHARPEN, shifted, 1)

    # The kernel is smooth, so its matrix on the grid has a low rank.
    eigenvalues, basis = np.linalg.eigh(factor(grid.nodes, grid.nodes))
    kept = eigenvalues > 1e-13 * eigenvalues[-1]
    eigenvalues, basis = eigenvalues[kept], basis[:, kept]
    between_u = factor(cloud_u, cloud_u) * np.outer(weights, weights)
    to_grid = (sharpened_factor(grid.nodes) @ basis).T

    self_terms, right = np.empty(len(members)), np.empty((len(members), len(u), grid.size))
    for k, params in enumerate(members):
        v, shares = family.conditional_rule(u[:, None], u, weights, *params)
        conditionals = _spread_cubic(grid, inside(v), shares) @ basis
        self_terms[k] = np.sum(between_u @ conditionals * conditionals * eigenvalues)
        right[k] = conditionals @ to_grid
    return self_terms, sharpened_factor(cloud_u) * weights, right


def _normal_rule(step: float) -> tuple[Array, Array]:
    """Nodes and weights for a uniform variable."""
    z = np.linspace(-5.8, 5.8, int(11.6 / step) + 2)
    density = np.exp(-(z**2) / 2)
    return ndtr(z), density / density.sum()


def _spread_cubic(grid: Grid, v: Array, shares: Array) -> Array:
    """Move each row of weighted points to the grid, keeping their first three moments."""
    position = grid.position(v)
    first = np.clip(position.astype(np.intp) - 1, 0, grid.size - 4)
    t = position - first
    low, high = shares * t * (t - 1), shares * (t - 2) * (t - 3)
    lagrange = (high * (1 - t) / 6, high * t / 2, low * (3 - t) / 2, low * (t - 2) / 6)
    cells = first + grid.size * np.arange(len(v))[:, None] + np.arange(4)[:, None, None]
    return np.bincount(cells.ravel(), np.ravel(lagrange), len(v) * grid.size).reshape(len(v), -1)
