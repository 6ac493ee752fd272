"""A(θ) and μ_θ for any kernel: spread the copula on the grid, and convolve by FFT.

The model is spread with the same bilinear weights as the data. So the result is the exact
criterion of a slightly different kernel, and the grid adds no bias under the model.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.ndimage import convolve1d

from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.kernels import Kernel
from mmdcop.mmd.grid import SHARPEN, Grid
from mmdcop.types import Array


def grid_masses(family: Family, params: Sequence[float], grid: Grid) -> Array:
    """The expected bilinear weights of a draw from the copula, of shape (size, size)."""
    gauss = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # two points in each cell
    inner = grid.transform.inverse((grid.nodes[:-1, None] + grid.step * gauss).ravel())
    u = inside(inner)[:, None]

    # A node's weight is the difference between the means of a cdf over the cells beside it.
    place, atom = family.atom(u, *params)
    cdf = family.conditional_cdf(u, inner, *params)
    if not family.has_density:
        cdf = cdf - atom * (inner >= place)
    means = (cdf[:, ::2] + cdf[:, 1::2]) / 2
    if not family.has_density:  # two points cannot find a jump, so the atom is added exactly
        means += atom * np.clip(np.arange(1, grid.size) - grid.position(inside(place)), 0, 1)
    conditionals = np.diff(means, axis=1, prepend=0, append=1)

    # The two points in a cell share its mass so that their mean position is the true one.
    edges = grid.transform.inverse(grid.nodes)
    cell_mass = np.diff(edges)
    centre = (edges[1:] - (inner[::2] + inner[1::2]) / 2) / cell_mass
    second = (centre - gauss[0]) / (gauss[1] - gauss[0])
    masses = np.zeros((grid.size, grid.size))
    for k, share in enumerate((1 - second, second)):
        weighted = conditionals[k::2] * (cell_mass * share)[:, None]
        masses[:-1] += (1 - gauss[k]) * weighted
        masses[1:] += gauss[k] * weighted
    masses[0] += edges[0] * conditionals[0]
    masses[-1] += (1 - edges[-1]) * conditionals[-1]
    return masses


class Convolution:
    """Applies a kernel to masses on a grid."""

    def __init__(self, kernel: Kernel, grid: Grid) -> None:
        self.size = size = grid.size
        gaps = np.arange(-size - 2, size + 2) * grid.step
        values = kernel(gaps[:, None], gaps)
        for axis in (0, 0, 1, 1):  # both arguments of the kernel are spread, in both coordinates
            values = convolve1d(values, SHARPEN, axis=axis)
        self.by_gap = fft.ifftshift(values[2:-2, 2:-2])
        self.spectrum = fft.rfft2(self.by_gap).real

    def __call__(self, masses: Array) -> Array:
        # One axis at a time, to skip the rows that are only padding.
        size = self.size
        spectrum = fft.fft(fft.rfft(masses, 2 * size), 2 * size, axis=0) * self.spectrum
        return fft.irfft(fft.ifft(spectrum, axis=0, overwrite_x=True)[:size])[:, :size]
