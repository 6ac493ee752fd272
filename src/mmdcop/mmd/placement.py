"""Where the points of a batch lie. This is found once, and serves every family and kernel."""

from functools import cached_property

import numpy as np

from mmdcop._utils.blocks import one_row_if_alike, row_blocks
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.mmd.grid import Grid, GridWeights

FINE_LATTICE = 2**12  # steps, at least, for ranks under weights
LARGEST_LATTICE = 2**16  # rounding a rank to it is far within the noise of so many rows


class Placement:
    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        self._on_grids: dict[Grid, GridWeights] = {}

    def on_grid(self, grid: Grid) -> GridWeights:
        if grid not in self._on_grids:
            self._on_grids[grid] = GridWeights(self.samples, grid)
        return self._on_grids[grid]

    @property
    def lattice_size(self) -> int:
        """The number of equal steps of [0, 1].

        Unless n is huge, every rank and half-rank lies on one.

        Ranks under weights may lie anywhere, so they get a fine lattice however small n is.
        """
        half_ranks = 2 * (self.samples.n + 1)
        least = FINE_LATTICE * self.samples.is_weighted
        return min(half_ranks * max(1, least // half_ranks), LARGEST_LATTICE)

    @cached_property
    def lattice_indices(self) -> tuple[Array, Array]:
        """The nearest step to each u, and to each v. With no ties, u has one row for all."""
        size = self.lattice_size
        u = one_row_if_alike(self.samples.u)
        v = self.samples.v
        at_u = np.empty(u.shape, np.int32)
        at_v = np.empty(v.shape, np.int32)
        for at, ranks in ((at_u, u), (at_v, v)):
            for rows in row_blocks(*ranks.shape):
                at[rows] = ranks[rows] * size + 0.5
        return at_u, at_v
