"""A(θ) and μ_θ for the Gaussian kernel, which is an inner product of a few features.

In each coordinate, exp(−(x − y)²/γ²) = f(x)·f(y), where f holds Gaussian bumps at even spacing.
A copula is then summed up by the small matrix M = E f(U₁) f(U₂)ᵀ: A = ‖M‖², μ(w) = f(w₁)ᵀ M f(w₂).

The expectation is a trapezoid rule in normal scores, for u and for the quantiles of V given u.
Its points follow the mass, however strong the dependence is.
"""

import numpy as np
from scipy.special import ndtr

from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.kernels import Kernel
from mmdcop.mmd.grid import SHARPEN, Grid
from mmdcop.types import Array


def moments(family: Family, members: Array, kernel: Kernel, grid: Grid) -> Array:
    """M for the parameters in each row of `members`."""
    u, weights = _normal_rule(min(0.3, 0.6 * kernel.gamma / kernel.transform.stretch))
    of_u = _features(kernel, kernel.transform.forward(u)).T * weights
    of_grid = _features(kernel, grid.nodes)
    matrices = []
    for params in members:
        v, shares = family.conditional_rule(u[:, None], u, weights, *params)
        matrices.append(of_u @ (_spread_cubic(grid, inside(v), shares) @ of_grid))
    return np.array(matrices)


def on_grid(matrices: Array, kernel: Kernel, grid: Grid) -> Array:
    """μ at the nodes, from several M along a last axis."""
    shifted = [_features(kernel, grid.nodes + shift * grid.step) for shift in (-1, 0, 1)]
    features = np.tensordot(SHARPEN, shifted, 1).astype(matrices.dtype)
    matrices = np.where(np.abs(matrices) < 1e-16, 0, matrices)  # subnormal products are very slow
    return features @ np.tensordot(features, matrices, 1)


def _features(kernel: Kernel, x: Array) -> Array:
    """A row for each x. Their inner products are within 1e-9 of the kernel."""
    (low, high), spacing = np.array(kernel.transform.span) / kernel.gamma, 1 / 3.5
    centres = np.arange(low - 3, high + 3 + spacing, spacing)
    exponents = 2 * (x[:, None] / kernel.gamma - centres) ** 2
    bumps = np.where(exponents < 21, np.exp(-exponents), 0)
    return np.sqrt(2 * spacing / np.sqrt(np.pi)) * bumps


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
