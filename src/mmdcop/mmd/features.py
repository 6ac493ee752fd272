"""The Gaussian kernel as an inner product of a few features.

In each coordinate, exp(−(x − y)²/γ²) = f(x)·f(y). A copula or a sample is then summed up by the
small matrix M = E f(U₁) f(U₂)ᵀ, and L = ‖M_model‖² − 2⟨M_model, M_sample⟩.
"""

from functools import lru_cache

import numpy as np
import scipy

from mmdcop._utils.blocks import LONE_THREAD, row_blocks
from mmdcop._utils.types import Array
from mmdcop.copulas.special import normal_rule
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.placement import Placement

BUMPS_PER_GAMMA = 3.5  # their inner products are then within 1e-9 of the kernel
# A product is quickest when its columns, and its rows, come in multiples of these.
VECTOR_WIDTH = 8
ROWS_AT_ONCE = 4
# Blocks of these many numbers stay in the processor's cache.
BUMP_BLOCK = 2**12
MOMENT_BLOCK = 2**17
# Bumps run on past both ends, by so many bandwidths, to where they no longer reach the data.
BELOW = 3
ABOVE = 3.2  # a little more, since `arange` stops short
LEAST_EXPONENT = -40  # subnormal numbers are very slow
# The step of the rule for a uniform variable: in its normal score, and in bandwidths.
LONGEST_STEP = 0.3
STEP_PER_GAMMA = 0.6


class Features:
    """Gaussian bumps at even spacing, reduced to their principal components.

    Model and data both have uniform margins, so the components are those under a uniform
    variable. One is kept if its variance is over `least_variance` times the largest but the mean's.
    """

    def __init__(self, kernel: Kernel, least_variance: float) -> None:
        self.kernel = kernel
        u, weights = uniform_rule(kernel)
        bumps = self._bumps(kernel.transform.forward(u)) * np.sqrt(weights)[:, None]
        # At the default γ, this driver alone starts no threads, which would wait on a busy core.
        _, sizes, components = scipy.linalg.svd(bumps, full_matrices=False, lapack_driver="gesvd")
        self.components = components[sizes**2 > least_variance * sizes[1] ** 2].T.copy()
        self.count = self.components.shape[1]
        values = bumps @ self.components
        self.parities = np.sign(np.sum(values * values[::-1], axis=0))  # f(1 − u) = ±f(u)
        self._on_lattice = lru_cache(maxsize=2)(self._evaluate_lattice)

    def __call__(self, transformed: Array) -> Array:
        """Evaluate the features f, in a row for each value of h(u)."""
        features = np.empty((len(transformed), self.count))
        for rows in row_blocks(len(transformed), len(self.components), BUMP_BLOCK):
            np.matmul(self._bumps(transformed[rows]), self.components, out=features[rows])
        return features

    def moments(self, placement: Placement) -> Array:
        """Give M of each sample, of shape (samples, count, count)."""
        samples = placement.samples
        at_u, at_v = placement.lattice_indices
        lookup = self._on_lattice(placement.lattice_size)
        height, width = self.count + -self.count % ROWS_AT_ONCE, lookup.shape[1]
        moments = np.zeros((len(samples), height, width))
        # Short runs of points are summed in single precision, and the runs in double.
        for points in row_blocks(samples.n, height * width, LONE_THREAD):
            for rows in row_blocks(
                len(samples), (points.stop - points.start) * width, MOMENT_BLOCK
            ):
                if rows.start == 0 or len(at_u) > 1:  # else all samples have the same u
                    of_u = lookup.take(at_u[rows, points], axis=0)[..., :height].transpose(0, 2, 1)
                of_v = lookup.take(at_v[rows, points], axis=0)
                if samples.is_weighted:
                    of_v *= samples.weights[rows, points, None].astype(np.float32)
                moments[rows] += of_u @ of_v
        return moments[:, : self.count, : self.count] / samples.n

    def _evaluate_lattice(self, size: int) -> Array:
        u = np.clip(np.arange(size + 1), 0.5, size - 0.5) / size
        padded = np.zeros((size + 1, self.count + -self.count % VECTOR_WIDTH), dtype=np.float32)
        padded[:, : self.count] = self(self.kernel.transform.forward(u))
        return padded

    def _bumps(self, transformed: Array) -> Array:
        low, high = self.kernel.transform.span
        gamma = self.kernel.gamma
        centres = np.arange(low / gamma - BELOW, high / gamma + ABOVE, 1 / BUMPS_PER_GAMMA)
        exponents = -2 * (transformed[:, None] / gamma - centres) ** 2
        height = np.sqrt(2 / BUMPS_PER_GAMMA / np.sqrt(np.pi))
        return height * np.exp(np.maximum(exponents, LEAST_EXPONENT))


def uniform_rule(kernel: Kernel) -> tuple[Array, Array]:
    """Give points and weights for a uniform variable, as fine as the kernel needs."""
    return normal_rule(min(LONGEST_STEP, STEP_PER_GAMMA * kernel.gamma / kernel.transform.stretch))
