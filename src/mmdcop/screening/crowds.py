"""Detect crowded cells: pairs of tied values that hold far more rows than the pilot explains.

A cell of a coarse scale is too large to be rare, so only its count can show outliers.
"""

import numpy as np
from scipy.special import pdtrc

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.mmd.cells import Cells
from mmdcop.screening.rarity import of_each_cell

BY_CHANCE = 1e-6  # of so many rows in one cell; a table has up to 48² of them
LEAST_ROWS = 10  # fewer cannot move an estimate much
LEAST_RATIO = 2.5  # to the expected count; a wrong family seldom misses a cell by more
UNLIKELY = 0.1  # the rarity of a cell; a crowd in a likelier one goes along with the dependence
# Its mass, over that under independence. A crowd that does not go against the dependence may be
# honest, as days that are dry at both gauges are.
AGAINST = 0.75
# In ranks, from the line of perfect dependence. A nearer cell fills when outliers shift the ranks.
LEAST_DISTANCE = 0.1
SWAMPED = 10  # times the expected count; such a cell is all but errors, and keeps no row


def excess(kept: Samples, weights: Array, family: Family, coordinates: Array) -> Array:
    """Mark, in each sample, the rows that are too many for their cell.

    Its rows cannot be told apart, and as many stay as the model expects, unless that is next to
    none.
    """
    found = np.zeros(weights.shape, dtype=bool)
    for row, cells in enumerate(Cells.of_each(kept)):
        masses, rarities = of_each_cell(cells, family, coordinates[row])
        cell = np.ravel_multi_index(cells.locate(kept.u[row], kept.v[row]), masses.shape)
        seen = np.bincount(cell, weights[row], masses.size)
        expected = np.maximum(masses.ravel(), 0) * weights[row, kept.weights[row] > 0].sum()
        if_independent = np.outer(masses.sum(axis=1), masses.sum(axis=0))
        is_unlikely = (rarities < UNLIKELY) & (masses < AGAINST * if_independent)
        is_unlikely &= _distances(cells, coordinates[row, 0]) > LEAST_DISTANCE
        is_crowded = (seen >= LEAST_ROWS) & (seen > LEAST_RATIO * expected)
        for k in np.flatnonzero(is_crowded & is_unlikely.ravel()):
            if pdtrc(np.floor(seen[k]) - 1, expected[k]) < BY_CHANCE:
                staying = expected[k] if expected[k] > seen[k] / SWAMPED else 0
                found[row, cell == k] = np.cumsum(weights[row, cell == k]) > staying
    return found


def _distances(cells: Cells, tau: float) -> Array:
    """Give each cell's least gap from the diagonal that dependence of this sign runs along."""
    u, v = cells.edges
    gaps = np.subtract.outer(u, v if tau > 0 else 1 - v)
    at_corners = np.array([gaps[1:, 1:], gaps[1:, :-1], gaps[:-1, 1:], gaps[:-1, :-1]])
    return np.maximum(at_corners.min(axis=0), -at_corners.max(axis=0))
