"""Draw from a vine, given the values of some columns.

A vine draws its columns one after another. Given columns that can come first are simply fixed.
Any other is fixed when its turn comes, which gives the draw a weight: the density of that value
given the earlier ones. The draws are then resampled by their weights.
"""

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from mmdcop._utils.types import Array

LEAST_LEVEL = 1e-10  # pyvinecopulib moves any level that is nearer to 0 or 1
POOL = 10_000  # draws that are weighted at a time
MOST_CELLS = 10**7  # of all the weighted draws together
UNDERFLOW = 1e-300  # stands for a sum of weights that is 0
RELATIVE_STEP = 1e-3  # of a difference, times the distance to an end, so that it stays inside


def draw_given(
    vinecop: Any, n: int, given: dict[int, float], rng: np.random.Generator
) -> tuple[Array, list[str]]:
    given = {k: float(np.clip(level, LEAST_LEVEL, 1 - LEAST_LEVEL)) for k, level in given.items()}
    vinecop, first = _reoriented(vinecop, [*given])
    if len(first) == len(given):
        return _weighted_draws(vinecop, n, given, rng)[0], []
    draws = np.empty((0, vinecop.dim))
    weights = np.empty(0)
    effective = 0.0
    while effective < 2 * n and draws.size < MOST_CELLS:
        more, their_weights = _weighted_draws(vinecop, max(POOL, len(draws) // 2), given, rng)
        draws = np.vstack([draws, more])
        weights = np.append(weights, their_weights)
        effective = weights.sum() ** 2 / max(weights @ weights, UNDERFLOW)
        if not weights.any():
            raise ValueError("under this vine, the given values are all but impossible together")
    note = (
        f"The vine cannot condition on these columns directly, so the {n} draws are resampled, and "
        f"are worth about {effective:.0f} independent ones."
    )
    chosen = rng.choice(len(draws), n, p=weights / weights.sum())
    return draws[chosen], [note] if effective < n else []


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
    vinecop: Any, n: int, given: dict[int, float], rng: np.random.Generator
) -> tuple[Array, Array]:
    levels = np.asfortranarray(rng.random((n, vinecop.dim)))
    weights = np.ones(n)
    for k in (each - 1 for each in reversed(vinecop.order) if each - 1 in given):
        u = vinecop.inverse_rosenblatt(levels)
        step = RELATIVE_STEP * min(given[k], 1 - given[k])
        ends = []
        for value in (given[k] - step, given[k] + step):
            u[:, k] = value
            ends.append(vinecop.rosenblatt(u)[:, k])
        levels[:, k] = np.mean(ends, axis=0)
        weights *= np.maximum(ends[1] - ends[0], 0) / (2 * step)
    return vinecop.inverse_rosenblatt(levels), weights
