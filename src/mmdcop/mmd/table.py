"""The model's side of the criterion, tabulated once per family and kernel.

L is linear in the data, so the curves of a whole batch are then one matrix product.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from mmdcop.copulas import Family
from mmdcop.kernels import Kernel
from mmdcop.mmd import quadrature
from mmdcop.mmd.convolution import Convolution, grid_masses
from mmdcop.mmd.curves import Curves, basis, nodes
from mmdcop.mmd.grid import Grid, Spread
from mmdcop.types import Array

CACHED_TABLES = 24


@dataclass(frozen=True)
class Table:
    """Chebyshev coefficients, in the search coordinates, of A and of μ at each grid node.

    The coefficients decay, so single precision moves a minimiser by only about 1e-6.
    """

    family: Family
    grid: Grid
    self_term: Array  # (terms,)
    embedding: Array  # (grid nodes, kept terms)
    kept: Array  # the terms of μ that are not negligible

    def curves(self, spread: Spread) -> Curves:
        coefficients = np.tile(self.self_term, (spread.count, 1))
        coefficients[:, self.kept] -= 2 * spread.mean(self.embedding)
        return Curves(coefficients.reshape(-1, *self.family.nodes), self.family.bounds)

    def embedding_slope(self, x: Sequence[float]) -> Array:
        """∂μ/∂x on the grid, of shape (grid nodes, parameters)."""
        step = 1e-5
        slopes = [
            (_terms(self.family, (x + shift)[:, None]) - _terms(self.family, (x - shift)[:, None]))[
                0
            ]
            for shift in step * np.eye(len(x))
        ]
        return self.embedding @ (np.transpose(slopes)[self.kept] / (2 * step)).astype(np.float32)


def choose_grid(family: Family, kernel: Kernel) -> Grid:
    return Grid(kernel.transform, 256)


@lru_cache(maxsize=CACHED_TABLES)
def tabulate(family: Family, kernel: Kernel) -> Table:
    grid = choose_grid(family, kernel)
    to_series = np.linalg.inv(_terms(family, _axes(family)))
    if kernel.profile == "gaussian" and kernel.gamma >= 6 * grid.step:
        self_terms, left, right = quadrature.embed(family, _members(family), kernel, grid)
        series, kept = _compress(right, to_series)
        embedding = left.astype(np.float32) @ series.reshape(left.shape[1], -1)
    else:
        masses, convolve = _masses(family, grid), Convolution(kernel, grid)
        means = np.empty_like(masses)
        for member, mass in enumerate(masses):
            means[member] = convolve(mass)
        self_terms = np.einsum("kij,kij->k", masses, means)
        embedding, kept = _compress(means, to_series)
    return Table(family, grid, to_series @ self_terms, embedding.reshape(-1, len(kept)), kept)


def forget_tables() -> None:
    """Empty the caches, to free their memory or to time a first fit."""
    tabulate.cache_clear()
    _masses.cache_clear()


def _axes(family: Family) -> list[Array]:
    return [nodes(*axis) for axis in zip(family.bounds, family.nodes, strict=True)]


def _members(family: Family) -> Array:
    """The parameters at every node, a member in each row."""
    x = np.meshgrid(*_axes(family), indexing="ij")
    return np.column_stack(family.params(*(coordinate.ravel() for coordinate in x)))


def _terms(family: Family, axes: Sequence[Array] | Array) -> Array:
    """The terms of the series (columns) on a product of axes (rows)."""
    return reduce(np.kron, map(basis, axes, family.bounds, family.nodes))


@lru_cache(maxsize=1)
def _masses(family: Family, grid: Grid) -> Array:
    return np.array([grid_masses(family, params, grid) for params in _members(family)])


def _compress(values: Array, to_series: Array) -> tuple[Array, Array]:
    """From values by member to coefficients in columns, without the negligible ones."""
    series = (to_series @ values.reshape(len(values), -1)).astype(np.float32)
    size = np.maximum(series.max(axis=1), -series.min(axis=1))
    kept = np.flatnonzero(size > 1e-8 * size[1:].max())
    return np.ascontiguousarray(series[kept].T), kept
