"""How finely to tabulate the criterion. `benchmarks/accuracy.py` measures what this achieves."""

import math

from mmdcop.copulas import Family
from mmdcop.kernels import Kernel
from mmdcop.mmd.grid import Grid

GRID_SIZES = (256, 384, 512, 768, 1024, 1536)  # few, so that kernels share a batch's weights
LARGEST_TABLE = 2**26  # numbers; it binds only for two parameters and a small γ


def choose_terms(family: Family, kernel: Kernel) -> tuple[int, ...]:
    """The terms of the series in each search coordinate."""
    narrow = _bandwidths_across(kernel) > 55
    if narrow and family.has_density:  # L then rises very steeply as |τ| → 1
        return (2 * family.nodes[0], *family.nodes[1:])
    return family.nodes


def choose_grid(family: Family, kernel: Kernel) -> Grid:
    wanted = 1.4 * _bandwidths_across(kernel)
    peaked = kernel.profile != "gaussian"
    if not family.has_density:  # μ has a ridge along the singular curve, as sharp as the kernel
        wanted = max(wanted, (160 if peaked else 50) * math.sqrt(_bandwidths_across(kernel)))
    elif peaked and 0 in family.tau_range:  # these families gather mass tightly in one corner
        wanted = max(wanted, min(384, 13 * _bandwidths_across(kernel)))
    largest = math.sqrt(LARGEST_TABLE / math.prod(choose_terms(family, kernel)))
    sizes = [size for size in GRID_SIZES if size <= max(largest, GRID_SIZES[0])]
    return Grid(kernel.transform, next((size for size in sizes if size >= wanted), sizes[-1]))


def table_bytes(family: Family, kernel: Kernel) -> int:
    """An upper bound on the memory that the table takes."""
    return 4 * choose_grid(family, kernel).size ** 2 * math.prod(choose_terms(family, kernel))


def _bandwidths_across(kernel: Kernel) -> float:
    low, high = kernel.transform.span
    return (high - low) / kernel.gamma
