"""Find the fixed point of a map that creeps towards it, as a step of the EM algorithm does."""

from collections.abc import Callable

import numpy as np

from mmdcop._utils.types import Array

MEMORY = 8  # steps; older ones were taken too far away to say much about the map here
MOST_CREEP = 50  # the distance that is left, in steps, if each covers 2 % of it
COLLINEAR = 1e-8  # moves that differ by less, relative to their size, say nothing new


def fixed_point(
    step: Callable[[Array], Array],
    start: Array,
    is_allowed: Callable[[Array], bool],
    tolerance: float,
    most_steps: int,
) -> bool:
    """Iterate `step` with Anderson's acceleration, and say whether it converged.

    The last call of `step` gave the point.

    Each new point is the mixture of recent results whose moves cancel best. SciPy's `anderson`
    cannot keep to an allowed set, such as the positive definite matrices.
    """
    point = start
    results = list[Array]()
    moves = list[Array]()
    for _ in range(most_steps):
        result = step(point)
        results = [*results[-MEMORY:], result]
        moves = [*moves[-MEMORY:], result - point]
        if np.abs(moves[-1]).max() < tolerance / MOST_CREEP:
            return True
        if len(moves) == 1:
            point = result
            continue
        weights = np.linalg.lstsq(np.diff(moves, axis=0).T, moves[-1], rcond=COLLINEAR)[0]
        leap = -weights @ np.diff(results, axis=0)
        if max(np.abs(leap).max(), np.abs(moves[-1]).max()) < tolerance / 3:
            return True
        while not is_allowed(result + leap) and np.abs(leap).max() > tolerance:
            leap /= 2
        point = result + leap if is_allowed(result + leap) else result
    return False
