"""An interval by inverting a simulated test: the values under which the estimate is no surprise.

Near perfect dependence the estimate is biased, piles up on the end of its range, and has a spread
that changes quickly with the truth. Simulation at each candidate value allows for all three.
"""

import numpy as np

from mmdcop.estimation.batch import Batch
from mmdcop.estimation.estimator import Estimator
from mmdcop.estimation.resampling import simulate
from mmdcop.progress import counted
from mmdcop.ranks import Samples
from mmdcop.types import Array

BISECTIONS = 7
LARGEST_N = 2000  # of a simulated sample; for more rows, the interval is longer than it need be


def invert(
    estimator: Estimator,
    sample: Samples,
    estimate: Array,
    tail: float,
    count: int,
    rng: np.random.Generator,
) -> Array:
    """The low and the high end (rows) of each search coordinate, from `count` samples a candidate.

    While one coordinate is tried, any other is held at its estimate.
    """
    n, seed = min(sample.n, LARGEST_N), int(rng.integers(2**63))

    def is_plausible(axis: int, value: float) -> bool:
        candidate = np.where(np.arange(len(estimate)) == axis, value, estimate)
        same_numbers = np.random.default_rng(seed)
        samples = simulate(estimator, sample, candidate, count, n, same_numbers)
        refits = Batch(samples, [same_numbers] * count).fit(estimator).coordinates[:, axis]
        falls_short = np.sign(estimate[axis] - value) * (estimate[axis] - refits) > 1e-6
        return np.sum(~falls_short) + 1 > tail * (count + 1)

    def farthest(axis: int, bound: float) -> float:
        near, far, way = 0.0, 1.0, bound - estimate[axis]
        if abs(way) < 1e-9 or is_plausible(axis, bound):
            return bound
        for _ in range(BISECTIONS):  # in the cube root of the way, to be finest near the estimate
            middle = (near + far) / 2
            plausible = is_plausible(axis, estimate[axis] + way * middle**3)
            near, far = (middle, far) if plausible else (near, middle)
        return estimate[axis] + way * far**3

    ends = [(axis, end) for axis, bounds in enumerate(estimator.family.bounds) for end in bounds]
    return np.reshape([farthest(*end) for end in counted(ends, "Interval")], (-1, 2)).T
