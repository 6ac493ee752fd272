"""Detect bad cells: those that the rest of their row does not explain."""

import numpy as np
from scipy.special import fdtrc, fdtri

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array

NORMAL_DF = 1e6  # stands for the Gaussian family in the F laws
LARGEST_SHARE = 0.3  # of a row's cells that can be flagged; with more, the row is at fault
BLOCK_VALUES = 2**22  # of the rows' factors at a time, which bounds the memory


def flag_cells(x: Array, trust: Array, precision: Array, df: float | None, cut: float) -> Array:
    """Give the rarity of each cell that is flagged, and NaN for any other.

    In each row, the cell with the largest residual given the others is flagged if it is rarer than
    `cut`, and is then left out of the others' predictions. That repeats until no cell is flagged.
    Each squared residual is multiplied by its `trust`, which is 0 for a gap.
    """
    n, d = x.shape
    gaps = (trust == 0).sum(axis=1)
    rarity = np.full(x.shape, np.nan)
    order = np.argsort(gaps)
    for block in row_blocks(n, d * (gaps.max() + _most_flags(d)), BLOCK_VALUES):
        rows = order[block]
        rarity[rows] = _sweep(x[rows], trust[rows], precision, df or NORMAL_DF, cut)
    return rarity


def _most_flags(d: int) -> int:
    return max(1, int(LARGEST_SHARE * d))


def _sweep(x: Array, trust: Array, precision: Array, df: float, cut: float) -> Array:
    """Flag the cells of each row in turn.

    To leave a cell out changes the row's precision matrix by one outer product.
    """
    is_there = trust > 0
    n, d = x.shape
    x = x * is_there
    gaps = (~is_there).sum(axis=1)
    pulls = x @ precision
    diagonals = np.tile(np.diag(precision), (n, 1))
    factors = np.empty((n, gaps.max() + _most_flags(d), d))
    is_left = np.ones((n, d), dtype=bool)
    rarity = np.full((n, d), np.nan)
    rows = np.arange(n)
    for step in range(min(factors.shape[1], d - 1)):
        squares = pulls[rows] ** 2 / np.maximum(diagonals[rows], NEAR_ZERO) * is_left[rows]
        cell = np.where(is_left[rows] & ~is_there[rows], np.inf, squares).argmax(axis=1)
        largest = squares[np.arange(len(rows)), cell]
        is_gap = step < gaps[rows]
        degrees = df + d - step - 1
        ratio = largest * degrees / (df + np.sum(x[rows] * pulls[rows], axis=1) - largest)
        ratio *= trust[rows, cell]
        is_bad = (
            ~is_gap & (ratio > fdtri(1, degrees, 1 - cut)) & (step < gaps[rows] + _most_flags(d))
        )
        rarity[rows[is_bad], cell[is_bad]] = fdtrc(1, degrees, ratio[is_bad])
        rows = rows[is_gap | is_bad]
        cell = cell[is_gap | is_bad]
        if not len(rows):
            break
        earlier = factors[:, :step] if len(rows) == n else factors[rows, :step]
        column = precision[cell] - (factors[rows, :step, cell][:, None] @ earlier)[:, 0]
        root = np.sqrt(diagonals[rows, cell])[:, None]
        factors[rows, step] = factor = column / root
        pulls[rows] -= factor * pulls[rows, cell][:, None] / root
        diagonals[rows] -= factor**2
        is_left[rows, cell] = False
    return rarity
