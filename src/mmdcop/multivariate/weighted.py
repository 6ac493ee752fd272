"""Turn weighted draws into plain ones, where a model cannot be conditioned directly."""

from collections.abc import Callable

import numpy as np

from mmdcop._utils.types import Array

POOL = 10_000  # draws that are weighted at a time
MOST_CELLS = 10**7  # of all the weighted draws together
UNDERFLOW = 1e-300  # stands for a sum of weights that is 0


def resampled(
    draw: Callable[[int], tuple[Array, Array]], n: int, rng: np.random.Generator
) -> tuple[Array, float]:
    """Choose n draws by their weights, and say how many independent ones the pool is worth."""
    draws, weights = draw(POOL)
    if not weights.any():
        raise ValueError("under this model, the given values are all but impossible together")
    while _worth(weights) < 2 * n and draws.size < MOST_CELLS:
        more, their_weights = draw(max(POOL, len(draws) // 2))
        draws = np.vstack([draws, more])
        weights = np.append(weights, their_weights)
    return draws[rng.choice(len(draws), n, p=weights / weights.sum())], _worth(weights)


def _worth(weights: Array) -> float:
    return weights.sum() ** 2 / max(weights @ weights, UNDERFLOW)
