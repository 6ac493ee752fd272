"""How far each parameter can move before the criterion rises by more than chance.

With two parameters, L is often nearly flat along a valley, or has a second minimum nearly as low.
The sandwich sees only the curvature at the estimate; this follows L itself.
"""

import numpy as np

from mmdcop.estimation.batch import Batch, Estimates
from mmdcop.estimation.estimator import Estimator
from mmdcop.ranks import Samples
from mmdcop.types import Array

POINTS = 101  # in each coordinate, over the whole range and again near the estimate
RANK_BIAS = 0.5  # ranks stop short of 0 and 1, which moves a sample by an MMD of about this over n


def valley_ends(
    estimator: Estimator, sample: Samples, estimate: Array, hessian: Array, reaches: Array
) -> Array:
    """The low and the high end (rows) of τ and of each search coordinate.

    `reaches` are the half-lengths of the sandwich's intervals, which a quadratic L gives back.
    """
    family = estimator.family
    curvatures, directions = np.linalg.eigh(hessian)
    inverse = directions / np.maximum(np.abs(curvatures), 1e-12) @ directions.T
    allowances = (reaches / np.sqrt(2 * np.diag(inverse)) + RANK_BIAS / sample.n) ** 2
    if not family.has_density:  # L ripples as the singular curve sweeps over single points
        allowances[:] = allowances.max()

    lattice = [
        np.clip([*np.linspace(*bounds, POINTS), *np.linspace(at - far, at + far, POINTS)], *bounds)
        for bounds, at, far in zip(family.bounds, estimate, 2 * reaches, strict=True)
    ]
    curve, first = Batch(sample, [None]).curves(estimator), np.array([0])
    rises = curve(first, [axis[None] for axis in lattice]) - curve(
        first, [*estimate[:, None, None]]
    )
    members = np.stack(np.meshgrid(*lattice, indexing="ij"), axis=-1)
    inside = [np.vstack([estimate, members[rises[0] <= allowance]]) for allowance in allowances]
    values = [Estimates(family, inside[0]).tau, *(x[:, axis] for axis, x in enumerate(inside))]
    return np.transpose([(each.min(), each.max()) for each in values])
