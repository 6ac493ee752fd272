"""Draw from a vine, given the values of some columns.

A vine draws its columns one after another. Given columns that can come first are simply fixed.
Any other is fixed when its turn comes, which gives the draw a weight: the density of that value
given the earlier ones. The draws are then resampled by their weights. A column that is given an
interval of levels is drawn within it, and its weight is the chance of that interval.
"""

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from mmdcop._utils.types import Array, Interval
from mmdcop.multivariate.weighted import resampled

LEAST_LEVEL = 1e-10  # pyvinecopulib moves any level that is nearer to 0 or 1
RELATIVE_STEP = 1e-3  # of a difference, times the distance to an end, so that it stays inside


def draw_given(
    vinecop: Any, n: int, given: dict[int, Interval], rng: np.random.Generator
) -> tuple[Array, float]:
    """Give n points, and the number of independent ones that they are worth."""
    given = {k: tuple(np.clip(ends, LEAST_LEVEL, 1 - LEAST_LEVEL)) for k, ends in given.items()}
    wide = [k for k, (low, high) in given.items() if low < high]
    vinecop, first = _reoriented(vinecop, [*(k for k in given if k not in wide), *wide])
    # The weights differ only once a column has been drawn at random.
    turns = [each - 1 for each in reversed(vinecop.order)]
    if len(first) == len(given) and wide in ([], turns[: len(given)][-1:]):
        return _weighted_draws(vinecop, n, given, rng)[0], n
    return resampled(lambda count: _weighted_draws(vinecop, count, given, rng), n, rng)


def _reoriented(vinecop: Any, columns: list[int]) -> tuple[Any, list[int]]:
    """Put the same model in an order that starts with as many of the columns as can be found."""
    vinecop = copy.deepcopy(vinecop)
    first = list[int]()
    for k in columns * len(columns):
        if k not in first and len(first) < vinecop.dim - 1:
            with suppress(RuntimeError):
                vinecop.reorient([each + 1 for each in (*first, k)])
                first.append(k)
    return vinecop, first


def _weighted_draws(
    vinecop: Any, n: int, given: dict[int, Interval], rng: np.random.Generator
) -> tuple[Array, Array]:
    levels = np.asfortranarray(rng.random((n, vinecop.dim)))
    weights = np.ones(n)
    for k in (each - 1 for each in reversed(vinecop.order) if each - 1 in given):
        u = vinecop.inverse_rosenblatt(levels)
        low, high = given[k]
        is_point = low == high
        step = RELATIVE_STEP * min(low, 1 - low) if is_point else 0
        ends = []
        for value in (low - step, high + step):
            u[:, k] = value
            ends.append(vinecop.rosenblatt(u)[:, k])
        chance = np.maximum(ends[1] - ends[0], 0)
        levels[:, k] = ends[0] + chance * (0.5 if is_point else levels[:, k])
        weights *= chance / (high - low + 2 * step)
    return vinecop.inverse_rosenblatt(levels), weights
