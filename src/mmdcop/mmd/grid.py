"""A square grid in transformed coordinates, on which μ is stored and samples are spread."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from mmdcop._utils.blocks import one_row_if_alike, row_blocks
from mmdcop._utils.numerics import ROUNDING
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.mmd.kernels import Transform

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
        """Say where h(u) lies, in steps from the first node."""
        steps = (self.transform.forward(u) - self.transform.span[0]) / self.step
        return np.clip(steps, 0, self.size - 1 - ROUNDING)

    def locate(self, u: Array) -> tuple[Array, Array]:
        """Give the node at or below h(u), and the share of u's weight that goes to the next one."""
        position = self.position(u)
        node = position.astype(np.int32)
        return node, position - node


class GridWeights:
    """Samples as bilinear weights on a grid. All kernels on that grid share them.

    The weights are stored point by point, across the samples. Points are sorted by u, so a
    product then sweeps the grid once, and stays in the processor's cache.
    """

    def __init__(self, samples: Samples, grid: Grid) -> None:
        count, n = samples.u.shape
        # Each point gives its weight to the four corners of its cell: (point, corner, sample).
        nodes = np.empty((n, 4, count), np.int32)
        weights = np.empty((n, 4, count), np.float32)
        all_u = one_row_if_alike(samples.u)
        all_weights = one_row_if_alike(samples.weights)
        for points in row_blocks(n, count):
            u, v, mass = (x[:, points].T.copy() for x in (all_u, samples.v, all_weights))
            left, to_right = grid.locate(u)
            below, to_above = grid.locate(v)
            by_u = (mass / n * (1 - to_right), mass / n * to_right)
            by_v = (1 - to_above, to_above)
            lower_left = left * grid.size + below
            for corner, (right, above) in enumerate(product((0, 1), repeat=2)):
                nodes[points, corner] = lower_left + (right * grid.size + above)
                weights[points, corner] = by_u[right] * by_v[above]

        # The matrix has a row for each segment of each sample, and a column for each node.
        segments = -(-n // SEGMENT)
        rows = np.empty_like(nodes)
        segment_of_point = np.arange(n, dtype=np.int32)[:, None, None] // SEGMENT
        np.add(segment_of_point, segments * np.arange(count, dtype=np.int32), out=rows)
        self.count = count
        self.grid = grid
        shape = (count * segments, grid.size**2)
        self.matrix = scipy.sparse.coo_array(
            (weights.ravel(), (rows.ravel(), nodes.ravel())), shape
        )

    def mean(self, functions: Array) -> Array:
        """Give the mean over each sample of functions on the grid, given as (size², functions)."""
        segments = (self.matrix @ functions).reshape(self.count, -1, functions.shape[1])
        return segments.sum(axis=1, dtype=float)

    def masses(self) -> Array:
        """Give the weight of the samples at each node, of shape (size, size)."""
        masses = np.bincount(self.matrix.col, self.matrix.data, self.grid.size**2)
        return masses.reshape(self.grid.size, -1) / self.count
