"""Where the points of a batch lie. This is found once, and serves every family and kernel."""

from functools import cached_property

import numpy as np

from mmdcop.mmd.grid import Grid, Spread
from mmdcop.ranks import Samples
from mmdcop.types import Array

LATTICE_SIZES = (2**12, 2**16)  # about the least, and the largest


class Placement:
    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        self._spreads: dict[Grid, Spread] = {}

    def on_grid(self, grid: Grid) -> Spread:
        if grid not in self._spreads:
            self._spreads[grid] = Spread(self.samples, grid)
        return self._spreads[grid]

    @property
    def lattice_size(self) -> int:
        """Equal steps of [0, 1]. Unless n is huge, every rank and half-rank lies on one."""
        half_ranks, (least, largest) = 2 * (self.samples.n + 1), LATTICE_SIZES
        return min(half_ranks * max(1, least // half_ranks), largest)

    @cached_property
    def lattice_indices(self) -> tuple[Array, Array]:
        """The step that is nearest to each u, and to each v."""
        size, samples = self.lattice_size, self.samples
        return (samples.u * size + 0.5).astype(np.intp), (samples.v * size + 0.5).astype(np.intp)
