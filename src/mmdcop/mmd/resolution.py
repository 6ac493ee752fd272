"""How finely to tabulate the criterion.

The measure of a kernel is how many bandwidths γ fit across the span of its transform. Each number
here is about the least with which `tests/mmd/test_accuracy.py` meets its goals: a gap in τ of 1e-4
at the default γ, and of 1e-3 over the paper's grid.
"""

import math

from mmdcop.copulas import Family
from mmdcop.mmd.grid import Grid
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.series import Axis, axes_of

FEW_FEATURES = 23  # bandwidths; beyond them, a sample's matrix of features costs more than a grid
NARROW = 55  # bandwidths; beyond them, L rises so steeply as |τ| → 1 that the series is doubled

GRID_SIZES = (256, 384, 512, 768, 1024, 1536)  # few, so that kernels share a batch's weights
NODES_PER_BANDWIDTH = 1.4  # at least; a coarser grid would miss the shape of the kernel
CUBIC_NODES_PER_BANDWIDTH = 16  # where features are read by cubics; τ then moves by about 1e-5
# Clayton, Gumbel and Joe gather mass tightly in one corner, which a kernel with a peak resolves.
CORNER_NODES_PER_BANDWIDTH = 13
MOST_CORNER_NODES = 384
# Along a singular curve μ has a ridge. The error there goes as step²/γ, hence a square root.
RIDGE_NODES = {"smooth": 50, "peaked": 160}
LARGEST_TABLE = 2**26  # numbers; it binds only for two parameters and a small γ
LEAST_CUBIC_NODES = 48  # however wide the kernel, the grid must follow the copula too


def has_few_features(kernel: Kernel) -> bool:
    return kernel.profile == "gaussian" and _bandwidths_across(kernel) <= FEW_FEATURES


def least_variance(family: Family) -> float:
    """Give the least variance of a feature that is kept.

    A second parameter shows in finer features than τ does.
    """
    return 1e-5 if family.parameter_count == 1 else 1e-7


def choose_axes(family: Family, kernel: Kernel) -> tuple[Axis, ...]:
    first, *others = family.nodes
    narrow = _bandwidths_across(kernel) > NARROW and family.has_density
    return axes_of(family, [2 * first if narrow else first, *others])


def choose_grid(family: Family, kernel: Kernel) -> Grid:
    bandwidths = _bandwidths_across(kernel)
    peaked = kernel.profile != "gaussian"
    wanted = NODES_PER_BANDWIDTH * bandwidths
    if not family.has_density:
        wanted = max(wanted, RIDGE_NODES["peaked" if peaked else "smooth"] * math.sqrt(bandwidths))
    elif peaked and family.sign:
        wanted = max(wanted, min(MOST_CORNER_NODES, CORNER_NODES_PER_BANDWIDTH * bandwidths))
    largest = math.sqrt(LARGEST_TABLE / _terms(family, kernel))
    sizes = [size for size in GRID_SIZES if size <= max(largest, GRID_SIZES[0])]
    return Grid(kernel.transform, next((size for size in sizes if size >= wanted), sizes[-1]))


def grid_for_features(family: Family, kernel: Kernel) -> Grid:
    if family.parameter_count > 1:  # L can be flat in a second parameter, which magnifies any error
        return choose_grid(family, kernel)
    wanted = round(CUBIC_NODES_PER_BANDWIDTH * _bandwidths_across(kernel))
    return Grid(kernel.transform, min(max(wanted, LEAST_CUBIC_NODES), GRID_SIZES[0]))


def table_bytes(family: Family, kernel: Kernel) -> int:
    """Give an upper bound on the memory that the table takes."""
    if has_few_features(kernel):
        most_features = round(8 + 3 * _bandwidths_across(kernel))
        return 8 * most_features**2 * _terms(family, kernel)
    return 4 * choose_grid(family, kernel).size ** 2 * _terms(family, kernel)


def _terms(family: Family, kernel: Kernel) -> int:
    return math.prod(axis.terms for axis in choose_axes(family, kernel))


def _bandwidths_across(kernel: Kernel) -> float:
    low, high = kernel.transform.span
    return (high - low) / kernel.gamma
