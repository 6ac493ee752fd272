"""The chance that every coordinate of a normal or Student vector is below its limit.

This is the separation of variables of Genz and Bretz (2002). Each coordinate is drawn below its
limit, given those before it, and the chances of those events are multiplied. So a tiny chance is
found to a small relative error. SciPy's version aims at an absolute error, and does not report it.
"""

import numpy as np
import scipy
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from mmdcop._utils.types import Array
from mmdcop.copulas.family import inside

POINTS = 2**11  # of one scrambled Sobol set
SETS = 10  # whose spread gives the Monte Carlo error


def below(
    levels: Array, correlation: Array, df: float | None, rng: np.random.Generator
) -> tuple[float, float]:
    """Give the chance that each coordinate is below its level in [0, 1], and its standard error."""
    # The strictest limit comes first, and a level of 1 is no limit.
    order = np.argsort(levels)[: np.sum(levels < 1)]
    if len(order) < 2 or levels.min() == 0:
        return float(levels.min()), 0.0
    limits = ndtri(levels[order]) if df is None else stdtrit(df, levels[order])
    factor = np.linalg.cholesky(correlation[np.ix_(order, order)])
    sets = (scipy.stats.qmc.Sobol(len(order), rng=rng).random(POINTS) for _ in range(SETS))
    means = [_products(points, limits, factor, df).mean() for points in sets]
    return float(np.mean(means)), float(np.std(means, ddof=1) / np.sqrt(SETS))


def _products(points: Array, limits: Array, factor: Array, df: float | None) -> Array:
    spherical = np.zeros_like(points)
    product = np.ones(len(points))
    for k, limit in enumerate(limits):
        room = (limit - spherical[:, :k] @ factor[k, :k]) / factor[k, k]
        if df is None:
            chance = ndtr(room)
            spherical[:, k] = ndtri(inside(chance * points[:, k]))
        else:  # given k coordinates, the next is Student's with k more degrees of freedom
            scale = np.sqrt((df + np.sum(spherical**2, axis=1)) / (df + k))
            chance = stdtr(df + k, room / scale)
            spherical[:, k] = scale * stdtrit(df + k, inside(chance * points[:, k]))
        product *= chance
    return product
