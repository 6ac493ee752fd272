"""How rare a row is under a fitted copula: the chance that a draw is no more plausible than it."""

from functools import lru_cache

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.copulas.special import normal_rule
from mmdcop.data.ranks import Samples
from mmdcop.mmd.cells import Cells

# At these, the law of the plausibility is tabulated.
CHANCES = np.append(np.geomspace(1e-8, 0.1, 57), np.linspace(0.15, 0.95, 17))
STEP = 0.025  # a pilot is rounded to it, in artanh of each coordinate, to share those laws
RULE_STEP = 0.12  # in the normal score, which gives a law from about 10,000 points
FLAT_MARGIN = 1e-6  # it keeps rounding error from ordering the points of a flat density


def of_rows(samples: Samples, family: Family, coordinates: Array) -> Array:
    """Give the rarity of each row, under each sample's own member of the family."""
    return (_of_cells if samples.is_tied else _of_points)(samples, family, coordinates)


def _of_points(samples: Samples, family: Family, coordinates: Array) -> Array:
    steps = np.rint(np.arctanh(coordinates) / STEP)
    rarity = np.empty(samples.u.shape)
    for member in np.unique(steps, axis=0):
        rows = np.flatnonzero((steps == member).all(axis=1))
        params, levels = _law(family, tuple(member))
        for points in row_blocks(samples.n, 1):
            u, v = samples.u[rows, points], samples.v[rows, points]
            plausibility = family.plausibility(u, v, *params)
            rarity[rows, points] = np.interp(plausibility, levels, CHANCES, right=1)
    return rarity


def _of_cells(samples: Samples, family: Family, coordinates: Array) -> Array:
    """Give the rarities of tied data, in which a row stands for its cell."""
    rarity = np.empty(samples.u.shape)
    for row, cells in enumerate(Cells.of_each(samples)):
        by_cell = of_each_cell(cells, family, coordinates[row])[1]
        rarity[row] = by_cell[cells.locate(samples.u[row], samples.v[row])]
    return rarity


def of_each_cell(cells: Cells, family: Family, coordinates: Array) -> tuple[Array, Array]:
    """Give the mass and the rarity of each cell. A cell is as plausible as its middle."""
    params = np.array([family.params_at(*coordinates)])
    masses = cells.masses(family, params)[0]
    u, v = cells.middles
    order = np.argsort(family.plausibility(u[:, None], v, *params[0]), axis=None)
    rarities = np.empty_like(masses)
    rarities.flat[order] = np.cumsum(masses.flat[order])
    return masses, np.clip(rarities, 0, 1)


@lru_cache(maxsize=4096)
def _law(family: Family, steps: tuple[float, ...]) -> tuple[tuple[float, ...], Array]:
    """Give the parameters of a rounded member, and the quantiles of its draws' plausibility."""
    coordinates = np.clip(np.tanh(np.array(steps) * STEP), *np.transpose(family.bounds))
    params = family.params_at(*coordinates)
    u, weights = normal_rule(RULE_STEP)
    v = inside(family.conditional_ppf(u[:, None], u, *params))
    plausibility = family.plausibility(u[:, None], v, *params).ravel()
    order = np.argsort(plausibility)
    below = np.cumsum(np.outer(weights, weights).ravel()[order])
    return params, np.interp(CHANCES, below, plausibility[order]) - FLAT_MARGIN
