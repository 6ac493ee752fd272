"""A square grid in transformed coordinates, on which μ is stored and samples are spread."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from mmdcop.blocks import row_blocks
from mmdcop.kernels import Transform
from mmdcop.ranks import Samples
from mmdcop.types import Array

# Reading a grid linearly blurs it, by a variance of step²/6 on average. This filter undoes that.
SHARPEN = np.array([-1, 14, -1]) / 12

SEGMENT = 1024  # points summed in single precision; the segments are summed in double


@dataclass(frozen=True)
class Grid:
    transform: Transform
    size: int

    @property
    def step(self) -> float:
        low, high = self.transform.span
        return (high - low) / (self.size - 1)

    @property
    def nodes(self) -> Array:
        return np.linspace(*self.transform.span, self.size)

    def position(self, u: Array) -> Array:
        """Where h(u) lies, in steps from the first node."""
        steps = (self.transform.forward(u) - self.transform.span[0]) / self.step
        return np.clip(steps, 0, self.size - 1 - 1e-9)

    def locate(self, u: Array) -> tuple[Array, Array]:
        """The node at or below h(u), and the share of u's weight that goes to the next one."""
        position = self.position(u)
        node = position.astype(np.int32)
        return node, position - node


class Spread:
    """Samples as bilinear weights on a grid. All kernels on that grid share them."""

    def __init__(self, samples: Samples, grid: Grid) -> None:
        count, n = samples.u.shape
        nodes = np.empty((count, n, 4), dtype=np.int32)
        weights = np.empty((count, n, 4), dtype=np.float32)
        for rows in row_blocks(count, n):
            (i, s), (j, t) = grid.locate(samples.u[rows]), grid.locate(samples.v[rows])
            corner, mass = i * grid.size + j, samples.weights[rows] / n
            far = mass * s
            for side, share in enumerate((mass - far, far)):
                up = share * t
                weights[rows, :, 2 * side], weights[rows, :, 2 * side + 1] = share - up, up
                nodes[rows, :, 2 * side] = corner + side * grid.size
                nodes[rows, :, 2 * side + 1] = corner + (side * grid.size + 1)
        starts = (np.arange(count)[:, None] * n + np.arange(0, n, SEGMENT)).ravel()
        pointers = 4 * np.append(starts, count * n).astype(np.int32)
        self.count, self.grid = count, grid
        self.matrix = csr_array(
            (weights.ravel(), nodes.ravel(), pointers), (len(starts), grid.size**2)
        )

    def mean(self, functions: Array) -> Array:
        """The mean over each sample of functions on the grid, given as (size², functions)."""
        segments = (self.matrix @ functions).reshape(self.count, -1, functions.shape[1])
        return segments.sum(axis=1, dtype=float)

    def masses(self) -> Array:
        """The weight of the samples at each node, of shape (size, size)."""
        return self.matrix.astype(float).sum(axis=0).reshape(self.grid.size, -1) / self.count
