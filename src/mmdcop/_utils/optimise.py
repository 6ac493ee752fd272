"""Minimise many smooth functions of one or two bounded variables at once.

No function's path depends on the others, so a batch gives the same bits as lone calls.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array, Interval

# (rows, axes) → the values of the functions `rows` on the product of the axes. Each axis has
# shape (len(rows), k), or (1, k) if it is the same for all.
Objective: TypeAlias = Callable[[Array, Sequence[Array]], Array]

STEP = 1e-5  # of finite differences; a smaller one would leave the Hessian too few digits
TOLERANCE = 1e-6  # a Newton step this short leaves an error of about its square
MAX_ITERATIONS = 100  # Newton's method needs under ten near a minimum; past these, a fit fails


def minimise(
    objective: Objective, count: int, bounds: Sequence[Interval], scan: Sequence[int]
) -> Array:
    """Minimise by scanning `scan` points on each axis, and polishing the best of them.

    Returns an array (count, len(bounds)), with NaN where there is no convergence.
    """
    low, high = np.transpose(bounds)
    axes = [np.linspace(a, b, 2 * k + 1)[1::2] for a, b, k in zip(low, high, scan, strict=True)]
    rows = np.arange(count)
    values = objective(rows, [axis[None] for axis in axes]).reshape(count, -1)
    best = np.unravel_index(values.argmin(axis=1), scan)
    x = np.column_stack([axis[index] for axis, index in zip(axes, best, strict=True)])
    return polish(objective, x, bounds, np.max((high - low) / scan))


def polish(objective: Objective, start: Array, bounds: Sequence[Interval], reach: float) -> Array:
    """Run Newton's method from each row of `start`, in a trust region that begins at `reach`."""
    low, high = np.transpose(bounds)
    x = start.copy()
    rows = np.arange(len(start))
    radius = np.full(len(x), reach)
    value, gradient, hessian = derivatives(objective, rows, x)
    result = np.full_like(x, np.nan)
    for _ in range(MAX_ITERATIONS):
        rows = rows[np.isfinite(hessian[rows]).all(axis=(1, 2))]
        pinned = np.where(gradient[rows] > 0, x[rows] <= low, x[rows] >= high)
        step = _newton_step(gradient[rows], hessian[rows], pinned)
        length = np.abs(step).max(axis=1, initial=0)
        step *= (radius[rows] / np.maximum(length, radius[rows]))[:, None]
        length = np.minimum(length, radius[rows])
        trial = np.clip(x[rows] + step, low, high)

        done = length < TOLERANCE
        result[rows[done]] = trial[done]
        rows = rows[~done]
        trial = trial[~done]
        length = length[~done]
        if not len(rows):
            break
        new = derivatives(objective, rows, trial)
        better = new[0] < value[rows]
        for state, update in zip((x, value, gradient, hessian), (trial, *new), strict=True):
            state[rows[better]] = update[better]
        radius[rows[~better]] = length[~better] / 4
    return result


def derivatives(objective: Objective, rows: Array, x: Array) -> tuple[Array, Array, Array]:
    """Give the value, the gradient and the Hessian at x, by central differences."""
    values = objective(rows, [column[:, None] + [-STEP, 0, STEP] for column in x.T])
    count = x.shape[1]

    def difference(*coordinates: int) -> Array:
        """Differentiate in each of these coordinates in turn."""
        result = values
        for order in map(coordinates.count, range(count)):
            below = result[:, 0]
            centre = result[:, 1]
            above = result[:, 2]
            if order == 0:
                result = centre
            elif order == 1:
                result = (above - below) / 2 / STEP
            else:
                result = (above - 2 * centre + below) / STEP**2
        return result

    gradient = np.empty((len(x), count))
    hessian = np.empty((len(x), count, count))
    for i in range(count):
        gradient[:, i] = difference(i)
        for j in range(count):
            hessian[:, i, j] = difference(i, j)
    return difference(), gradient, hessian


def _newton_step(gradient: Array, hessian: Array, pinned: Array) -> Array:
    """Take a Newton step along the free coordinates.

    Negative curvature is mirrored, so the step goes downhill.
    """
    if gradient.shape[1] == 1:  # the same, without the cost of a decomposition
        return -np.where(pinned, 0, gradient) / np.maximum(np.abs(hessian[:, 0]), NEAR_ZERO)
    identity = np.eye(gradient.shape[1])
    curvature, basis = np.linalg.eigh(
        np.where(pinned[:, None] | pinned[..., None], identity, hessian)
    )
    slopes = (basis * np.where(pinned, 0, gradient)[..., None]).sum(axis=1)
    return -(basis * (slopes / np.maximum(np.abs(curvature), NEAR_ZERO))[:, None]).sum(axis=2)
