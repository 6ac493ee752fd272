"""A(θ) and μ_θ for any kernel: spread the copula on the grid, and convolve by FFT.

The model is spread with the same bilinear weights as the data. So the result is the exact
criterion of a slightly different kernel, and the grid adds no bias under the model.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.mmd.grid import SHARPEN, Grid
from mmdcop.mmd.kernels import Kernel

# Gauss's rule with two points, as shares of the way across a cell of the grid.
GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def grid_masses(family: Family, params: Sequence[float], grid: Grid) -> Array:
    """Give the expected bilinear weights of a draw from the copula, of shape (size, size).

    Node (i, j) gets E hatᵢ(U)·hatⱼ(V), where a hat is 1 at its node and falls to 0 at the next. The
    expectation is taken over V given U = u first, and then over u.
    """
    points = grid.transform.inverse((grid.nodes[:-1, None] + grid.step * GAUSS_POINTS).ravel())
    return _over_u(_given_u(family, params, grid, points), grid, points)


def _given_u(family: Family, params: Sequence[float], grid: Grid, points: Array) -> Array:
    """Give E[hatⱼ(V) | U = u], in a row for each of the Gauss points.

    By parts, it is the mean of the conditional cdf over the cell above node j, less that below.
    """
    u = inside(points)[:, None]
    cdf = family.conditional_cdf(u, points, *params)
    if family.has_density:
        cell_means = (cdf[:, ::2] + cdf[:, 1::2]) / 2
    else:  # two points cannot find a jump, so the atom is taken out, and put back exactly
        place, atom = family.atom(u, *params)
        smooth = cdf - atom * (points >= place)
        share_above = np.clip(np.arange(1, grid.size) - grid.position(inside(place)), 0, 1)
        cell_means = (smooth[:, ::2] + smooth[:, 1::2]) / 2 + atom * share_above
    return np.diff(cell_means, axis=1, prepend=0, append=1)


def _over_u(given_u: Array, grid: Grid, points: Array) -> Array:
    """Integrate each row's weights against hatᵢ(u), for a uniform u."""
    edges = grid.transform.inverse(grid.nodes)
    cell_mass = np.diff(edges)
    # h(U) is not uniform in a cell. Its two points share the mass so that their mean is right.
    mean_place = (edges[1:] - (points[::2] + points[1::2]) / 2) / cell_mass
    second_share = (mean_place - GAUSS_POINTS[0]) / (GAUSS_POINTS[1] - GAUSS_POINTS[0])
    masses = np.zeros((grid.size, grid.size))
    for k, share in enumerate((1 - second_share, second_share)):
        weighted = given_u[k::2] * (cell_mass * share)[:, None]
        masses[:-1] += (1 - GAUSS_POINTS[k]) * weighted
        masses[1:] += GAUSS_POINTS[k] * weighted
    # What lies beyond the grid goes to its end nodes.
    masses[0] += edges[0] * given_u[0]
    masses[-1] += (1 - edges[-1]) * given_u[-1]
    return masses


class Convolution:
    """A convolution applies a kernel to masses on a grid."""

    def __init__(self, kernel: Kernel, grid: Grid) -> None:
        self.size = size = grid.size
        gaps = np.arange(-size - 2, size + 2) * grid.step
        values = kernel(gaps[:, None], gaps)
        for axis in (0, 0, 1, 1):  # both arguments of the kernel are spread, in both coordinates
            values = scipy.ndimage.convolve1d(values, SHARPEN, axis=axis)
        self.by_gap = scipy.fft.ifftshift(values[2:-2, 2:-2])
        self.spectrum = scipy.fft.rfft2(self.by_gap).real

    def __call__(self, masses: Array) -> Array:
        # One axis at a time, to skip the rows that are only padding.
        size = self.size
        spectrum = scipy.fft.fft(scipy.fft.rfft(masses, 2 * size), 2 * size, axis=0) * self.spectrum
        return scipy.fft.irfft(scipy.fft.ifft(spectrum, axis=0, overwrite_x=True)[:size])[:, :size]
