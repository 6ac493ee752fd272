"""How far could the estimate move, if a share of the rows were bad? This is not in the paper.

The clean rows are then some subset of the data. So we leave out the rows that pull the estimate
most, first one way and then the other. The search is greedy, and is no proof of the extremes.
"""

import math

import numpy as np

from mmdcop._utils.numerics import rows_in
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Ordering, Samples
from mmdcop.inference.intervals.method import IntervalMethod
from mmdcop.likelihood.maximum import maximise_likelihood
from mmdcop.screening.rare_rows import base_cut

STAGES = 4  # in which rows are left out, since their influence changes as the estimate moves
STEP = 1e-4  # of finite differences
HONEST_MARGIN = 3  # times the clean rows that are expected to be set aside, to allow for chance


def unseen_rows(contamination: float, n: int, kept: int) -> int:
    """Count the bad rows that may be among those kept.

    A few of those set aside are honest, by chance.
    """
    honest = min(n - kept, math.ceil(HONEST_MARGIN * n * base_cut(n)))
    return max(0, rows_in(contamination, n) - (n - kept - honest))


def extremes(interval: IntervalMethod, kept: Samples, count: int) -> Array:
    """Give the least and the greatest CML estimate of each quantity, without `count` rows.

    The two come as rows.
    """
    family = interval.family
    start = maximise_likelihood(kept, family)
    found = np.tile(interval.quantities(start), (2, 1))
    # With one parameter, every quantity is monotone in τ, and has its extremes where τ has.
    for k in range(found.shape[1] if family.parameter_count > 1 else 1):
        for sign in (-1, 1):
            sample = kept
            at = start
            for size in np.diff(np.linspace(0, count, STAGES + 1).round()).astype(int):
                pull = sign * _influence(sample, family, at[0]) @ interval.slopes()[:, k]
                sample = sample.only(np.argsort(np.argsort(pull)) >= size)
                at = maximise_likelihood(sample, family, start=at)
                found = np.vstack([found, interval.quantities(at)])
    return np.array([np.nanmin(found, axis=0), np.nanmax(found, axis=0)])


def _influence(sample: Samples, family: Family, at: Array) -> Array:
    """Give each row's influence on each coordinate, by its score and by moving the other ranks."""
    at = np.where(np.isnan(at), np.mean(family.bounds, axis=1), at)
    steps = STEP * np.eye(len(at))

    def scores(u: Array, v: Array) -> Array:
        above, below = (
            [family.logpdf(u, v, *family.params_at(*point)) for point in at + side * steps]
            for side in (1, -1)
        )
        return np.subtract(above, below) / (2 * STEP)

    u, v = sample.points().T
    own = scores(u, v)
    total = own.copy()
    for ranks, shift in ((u, (1, 0)), (v, (0, 1))):
        step = STEP * np.minimum(ranks, 1 - ranks)
        slopes = (scores(u + shift[0] * step, v + shift[1] * step) - own) / step
        # A row raises the rank of each row above it, and ties share that effect.
        total -= sum(Ordering(ranks[None]).weight_around(slopes)) / (2 * sample.n)
    return total.T @ np.linalg.pinv(own @ own.T)
