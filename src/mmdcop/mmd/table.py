"""The model's side of the criterion, tabulated once per family and kernel.

L is linear in the data, so the curves of a whole batch are then one matrix product.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from mmdcop.blocks import row_blocks
from mmdcop.copulas import Family
from mmdcop.kernels import Kernel
from mmdcop.mmd import quadrature
from mmdcop.mmd.convolution import Convolution, grid_masses
from mmdcop.mmd.curves import Curves, basis, nodes
from mmdcop.mmd.grid import Grid, Spread
from mmdcop.mmd.resolution import choose_grid, choose_terms
from mmdcop.types import Array, Interval

CACHED_TABLES = 24


@dataclass(frozen=True)
class Table:
    """Chebyshev coefficients, in the search coordinates, of A and of μ at each grid node.

    The coefficients decay, so single precision moves a minimiser by only about 1e-6.
    """

    bounds: tuple[Interval, ...]
    terms: tuple[int, ...]
    grid: Grid
    self_term: Array  # (terms,)
    embedding: Array  # (grid nodes, kept terms)
    kept: Array  # the terms of μ that are not negligible

    def curves(self, spread: Spread) -> Curves:
        coefficients = np.tile(self.self_term, (spread.count, 1))
        coefficients[:, self.kept] -= 2 * spread.mean(self.embedding)
        return Curves(coefficients.reshape(-1, *self.terms), self.bounds)

    def embedding_slope(self, x: Array) -> Array:
        """∂μ/∂x on the grid, of shape (grid nodes, parameters)."""

        def terms_at(point: Array) -> Array:
            return _product_basis(point[:, None], self.bounds, self.terms)[0, self.kept]

        slopes = [
            (terms_at(x + step) - terms_at(x - step)) / 2e-5 for step in 1e-5 * np.eye(len(x))
        ]
        return self.embedding @ np.array(slopes, dtype=np.float32).T


@lru_cache(maxsize=CACHED_TABLES)
def tabulate(family: Family, kernel: Kernel) -> Table:
    grid, terms = choose_grid(family, kernel), choose_terms(family, kernel)
    to_series = np.linalg.inv(_product_basis(_axes(family, terms), family.bounds, terms))
    if kernel.profile == "gaussian" and kernel.gamma >= 6 * grid.step:
        matrices = quadrature.moments(family, _members(family, terms), kernel, grid)
        self_terms, count = np.sum(matrices**2, axis=(1, 2)), matrices.shape[1]
        series, kept = _compress(matrices, to_series)
        embedding = quadrature.on_grid(series.reshape(count, count, -1), kernel, grid)
    else:
        masses, convolve = _masses(family, terms, grid), Convolution(kernel, grid)
        self_terms, means = np.empty(len(masses)), np.empty_like(masses)
        for member, single_precision in enumerate(masses):
            mass = single_precision.astype(float)
            means[member] = mean = convolve(mass)
            self_terms[member] = np.sum(mass * mean)
        embedding, kept = _compress(means, to_series)
    embedding = embedding.reshape(-1, len(kept))
    return Table(family.bounds, terms, grid, to_series @ self_terms, embedding, kept)


def forget_tables() -> None:
    """Empty the caches, to free their memory or to time a first fit."""
    tabulate.cache_clear()
    _masses.cache_clear()


def _axes(family: Family, terms: tuple[int, ...]) -> list[Array]:
    return [nodes(*axis) for axis in zip(family.bounds, terms, strict=True)]


def _members(family: Family, terms: tuple[int, ...]) -> Array:
    """The parameters at every node, a member in each row."""
    x = np.meshgrid(*_axes(family, terms), indexing="ij")
    return np.column_stack(family.params(*(coordinate.ravel() for coordinate in x)))


def _product_basis(
    axes: Sequence[Array] | Array, bounds: Sequence[Interval], terms: Sequence[int]
) -> Array:
    """The terms of the series (columns) on a product of axes (rows)."""
    return reduce(np.kron, map(basis, axes, bounds, terms))


@lru_cache(maxsize=1)
def _masses(family: Family, terms: tuple[int, ...], grid: Grid) -> Array:
    members = _members(family, terms)
    return np.array([grid_masses(family, params, grid).astype(np.float32) for params in members])


def _compress(values: Array, to_series: Array) -> tuple[Array, Array]:
    """From values by member to coefficients in columns, without the negligible ones."""
    by_node = values.reshape(len(values), -1).T
    series = np.empty(by_node.shape, dtype=np.float32)
    for rows in row_blocks(*by_node.shape, 2**18):
        series[rows] = by_node[rows] @ to_series.T
    size = np.maximum(series.max(axis=0), -series.min(axis=0))
    kept = np.flatnonzero(size > 1e-8 * size[1:].max())
    return series if len(kept) == len(size) else series.take(kept, axis=1), kept
