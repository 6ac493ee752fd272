"""The model's side of the criterion, tabulated once per family and kernel.

A table holds A and μ as series in the search coordinates. L is linear in the data, so the series
of L for a sample is then one product with the table.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from mmdcop._utils.blocks import row_blocks, small_product
from mmdcop._utils.types import Array
from mmdcop.copulas import Family, get_family
from mmdcop.copulas.rotated import Rotated
from mmdcop.mmd import quadrature
from mmdcop.mmd.convolution import Convolution, grid_masses
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.features import Features
from mmdcop.mmd.grid import Grid
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.placement import Placement
from mmdcop.mmd.resolution import choose_axes, choose_grid, has_few_features, least_variance
from mmdcop.mmd.series import Axis, basis_at, basis_slopes, interpolate, members

CACHED_TABLES = 40  # enough for every candidate of `select`, under one kernel
BLOCK_VALUES = 2**18  # made double at a time, so that a large table is never copied whole


class FeatureTable:
    """The table of a Gaussian kernel holds M, since μ(w) = f(w₁)ᵀ M f(w₂) and A = ‖M‖²."""

    def __init__(self, family: Family, kernel: Kernel) -> None:
        self.axes = choose_axes(family, kernel)
        self.grid = choose_grid(family, kernel)
        self.features = _features(kernel, least_variance(family))
        if isinstance(family, Rotated):
            self.matrices = self._by_flipping(family, kernel)
        else:
            self.matrices = quadrature.moments(family, members(family, self.axes), self.features)
        entries = self.matrices.reshape(len(self.matrices), -1).T
        self.self_term = interpolate(np.sum(entries**2, axis=0)[None], self.axes)
        self.embedding = interpolate(entries, self.axes)  # (entries of M, terms)

    def _by_flipping(self, family: Rotated, kernel: Kernel) -> Array:
        """Derive a rotation's matrices: to flip a coordinate negates its odd features."""
        table = tabulate(get_family(family.unflipped.name), kernel)
        odd = self.features.parities
        assert isinstance(table, FeatureTable)
        flipped = table.matrices * np.outer(odd**family.flips_u, odd**family.flips_v)
        by_tau = flipped.reshape(self.axes[0].terms, -1)[:: family.sign]
        return by_tau.reshape(flipped.shape)

    def curves(self, placement: Placement) -> Curves:
        moments = self.features.moments(placement)
        mean = moments.reshape(len(moments), 1, -1) @ self.embedding
        return Curves.of(self.self_term - 2 * mean[:, 0], self.axes)

    def squared_mmd(self, placement: Placement, coordinates: Array) -> Array:
        """Give ‖M_sample − M_model‖², from each sample to its member in `coordinates`."""
        models = small_product(basis_at(self.axes, coordinates), self.embedding.T)
        return np.sum((self.features.moments(placement).reshape(models.shape) - models) ** 2, 1)

    def embedding_slopes(self, at: Array) -> Array:
        """Give the gradient of μ on the grid, of shape (coordinates, size, size)."""
        slopes = self.embedding @ basis_slopes(self.axes, at)
        count = self.features.count
        on_grid = self.features(self.grid.nodes)
        halves = on_grid @ slopes.T.reshape(-1, count, count)
        return np.array([small_product(half, on_grid.T) for half in halves])


class GridTable:
    """The table of any kernel holds μ at each node of a grid, which is found by convolution.

    The coefficients decay, so single precision moves a minimiser by only about 1e-6.
    """

    def __init__(self, family: Family, kernel: Kernel) -> None:
        self.axes = choose_axes(family, kernel)
        self.grid = choose_grid(family, kernel)
        # A mirror leaves our own kernels as they are, so the negative τ then give the positive.
        is_mirrored = family.negates_by_mirror and isinstance(kernel.profile, str)
        masses = _masses(family, self.axes, self.grid, is_mirrored)
        convolve = Convolution(kernel, self.grid)
        shape = [axis.terms for axis in self.axes]
        self_terms = np.empty(shape)
        means = np.empty((*shape, *masses.shape[1:]), np.float32)
        for member, single_precision in zip(np.ndindex(*shape), masses, strict=False):
            mass = single_precision.astype(float)
            means[member] = mean = convolve(mass)
            self_terms[member] = np.sum(mass * mean)
            if is_mirrored:
                opposite = (-1 - member[0], *member[1:])
                means[opposite] = mean[::-1]
                self_terms[opposite] = self_terms[member]
        self.self_term = interpolate(self_terms.reshape(1, -1), self.axes)

        by_node = means.reshape(self_terms.size, -1).T
        self.embedding = np.empty(by_node.shape, dtype=np.float32)  # (nodes, terms)
        for nodes in row_blocks(*by_node.shape, BLOCK_VALUES):
            self.embedding[nodes] = interpolate(by_node[nodes].astype(float), self.axes)

    def curves(self, placement: Placement) -> Curves:
        mean = placement.on_grid(self.grid).mean(self.embedding)
        return Curves.of(self.self_term - 2 * mean, self.axes)

    def embedding_slopes(self, at: Array) -> Array:
        """Give the gradient of μ on the grid, of shape (coordinates, size, size)."""
        slopes = small_product(self.embedding, basis_slopes(self.axes, at).astype(np.float32))
        return slopes.T.reshape(-1, self.grid.size, self.grid.size).astype(float)


Table: TypeAlias = FeatureTable | GridTable


@lru_cache(maxsize=CACHED_TABLES)
def tabulate(family: Family, kernel: Kernel) -> Table:
    """Tabulate A and μ over the whole family, in the kind of table that is quicker for the kernel.

    Either kind evaluates them at a few dozen members, and keeps their Chebyshev series. Its
    `curves` then gives L = A − 2·mean μ(ûᵢ) for each sample, as such a series.
    """
    return (FeatureTable if has_few_features(kernel) else GridTable)(family, kernel)


def forget_tables() -> None:
    """Empty the caches, to free their memory or to time a first fit."""
    tabulate.cache_clear()
    _features.cache_clear()
    _masses.cache_clear()


_features = lru_cache(maxsize=CACHED_TABLES)(Features)  # families share them


@lru_cache(maxsize=1)
def _masses(family: Family, axes: Sequence[Axis], grid: Grid, first_half: bool) -> Array:
    """Spread the members of a family on a grid, once for all the kernels that share it."""
    needed = members(family, axes)
    if first_half:  # of the values of τ, with the middle one if their count is odd
        needed = needed[: (axes[0].terms + 1) // 2 * (len(needed) // axes[0].terms)]
    return np.array([grid_masses(family, params, grid).astype(np.float32) for params in needed])
