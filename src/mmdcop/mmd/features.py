"""The Gaussian kernel as an inner product of a few features.

In each coordinate, exp(−(x − y)²/γ²) = f(x)·f(y). A copula or a sample is then summed up by the
small matrix M = E f(U₁) f(U₂)ᵀ, and L = ‖M_model‖² − 2⟨M_model, M_sample⟩.
"""

from functools import lru_cache

import numpy as np

from mmdcop.blocks import LONE_THREAD, row_blocks
from mmdcop.kernels import Kernel
from mmdcop.mmd.placement import Placement
from mmdcop.types import Array

BUMPS_PER_GAMMA = 3.5  # their inner products are then within 1e-9 of the kernel
LEAST_VARIANCE = 1e-7  # of a feature that is kept, as a share of the first that is not constant


class Features:
    """Gaussian bumps at even spacing, reduced to their principal components.

    Model and data both have uniform margins, so the components are those under a uniform
    variable, given as a quadrature rule.
    """

    def __init__(self, kernel: Kernel, u: Array, weights: Array) -> None:
        self.kernel = kernel
        bumps = self._bumps(kernel.transform.forward(u)) * np.sqrt(weights)[:, None]
        _, sizes, components = np.linalg.svd(bumps, full_matrices=False)  # eigh starts threads
        self.components = components[sizes**2 > LEAST_VARIANCE * sizes[1] ** 2].T.copy()
        self.count = self.components.shape[1]
        self._on_lattice = lru_cache(maxsize=2)(self._evaluate_lattice)

    def __call__(self, transformed: Array) -> Array:
        """f, in a row for each value of h(u)."""
        blocks = row_blocks(len(transformed), self.components.size, LONE_THREAD)
        return np.vstack([self._bumps(transformed[rows]) @ self.components for rows in blocks])

    def moments(self, placement: Placement) -> Array:
        """M of each sample, of shape (samples, count, count)."""
        samples, (at_u, at_v) = placement.samples, placement.lattice_indices
        lookup = self._on_lattice(placement.lattice_size)
        moments = np.zeros((len(samples), self.count, self.count))
        # Short runs of points are summed in single precision, and the runs in double.
        for points in row_blocks(samples.n, self.count**2, LONE_THREAD):
            for rows in row_blocks(len(samples), (points.stop - points.start) * self.count, 2**16):
                of_u, of_v = (lookup.take(at[rows, points], axis=0) for at in (at_u, at_v))
                if samples.is_weighted:
                    of_u *= samples.weights[rows, points, None].astype(np.float32)
                moments[rows] += of_u.transpose(0, 2, 1) @ of_v
        return moments / samples.n

    def _evaluate_lattice(self, size: int) -> Array:
        u = np.clip(np.arange(size + 1), 0.5, size - 0.5) / size
        return self(self.kernel.transform.forward(u)).astype(np.float32)

    def _bumps(self, transformed: Array) -> Array:
        (low, high), gamma = self.kernel.transform.span, self.kernel.gamma
        centres = np.arange(low / gamma - 3, high / gamma + 3.2, 1 / BUMPS_PER_GAMMA)
        exponents = -2 * (transformed[:, None] / gamma - centres) ** 2
        height = np.sqrt(2 / BUMPS_PER_GAMMA / np.sqrt(np.pi))
        return height * np.exp(np.maximum(exponents, -40))  # subnormal numbers are very slow
