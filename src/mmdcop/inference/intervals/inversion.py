"""An interval by inverting a simulated test: the values under which the estimate is no surprise.

Near perfect dependence the estimate is biased, piles up on the end of its range, and has a spread
that changes quickly with the truth. Simulation at each candidate value allows for all three.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from mmdcop._utils.numerics import ROUNDING
from mmdcop._utils.progress import counted
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import make_estimator
from mmdcop.inference import remarks
from mmdcop.inference.intervals.method import IntervalMethod, Spread, is_slow_to_refit
from mmdcop.inference.simulation import simulate

BISECTIONS = 7  # they place an end far more finely than the simulation does
LARGEST_N = 2000  # of a simulated sample; for more rows, the interval is longer than it need be
THINNING = 5  # each of the many tests gets one in so many of `n_resamples`
USUAL_LEAST = 80  # simulations that a test needs at the level 0.95, which is 2 over its tail
FEW_LEVELS = 0.5  # distinct values, as a share of the rows
SAME_ESTIMATE = 1e-6  # the tolerance of the solvers


class Inversion(IntervalMethod):
    """This interval inverts a test.

    While one search coordinate is tried, any other is held at its estimate. The statistic is the
    estimate itself. Where that is slow, an MMD estimate or Kendall's τ stands in for it, since any
    statistic gives a test.
    """

    holds_on_a_boundary = True

    def spread(self) -> Spread:
        seed = int(self.rng.integers(2**63))
        limits = [(axis, end) for axis, bounds in enumerate(self.family.bounds) for end in bounds]
        found = [self._farthest(*limit, seed) for limit in counted(limits, "Interval")]
        ends = self.over_box(np.reshape(found, (-1, 2)).T)
        n = self.sample.n
        notes = [remarks.on_smaller_simulations(LARGEST_N, n)] if n > LARGEST_N else []
        return Spread(ends, np.ptp(ends[:, 0]) / (2 * -ndtri(self.tail)), notes)

    @classmethod
    def refits(cls, n_resamples: int) -> int:
        return 2 * (BISECTIONS + 1) * max(USUAL_LEAST, n_resamples // THINNING)

    def _farthest(self, axis: int, bound: float, seed: int) -> float:
        near = 0.0
        far = 1.0
        way = bound - self.at[axis]
        if abs(way) < ROUNDING or self._is_plausible(axis, bound, seed):
            return bound
        for _ in range(BISECTIONS):  # in the cube root of the way, to be finest near the estimate
            middle = (near + far) / 2
            is_plausible = self._is_plausible(axis, self.at[axis] + way * middle**3, seed)
            near, far = (middle, far) if is_plausible else (near, middle)
        return self.at[axis] + way * far**3

    def _is_plausible(self, axis: int, value: float, seed: int) -> bool:
        count = max(self.n_resamples // THINNING, math.ceil(2 / self.tail))
        candidate = np.where(np.arange(len(self.at)) == axis, value, self.at)
        same_numbers = np.random.default_rng(seed)
        sample, seen = self._observed
        samples = simulate(
            self.family, candidate, sample, count, min(sample.n, LARGEST_N), same_numbers
        )
        simulated = self._statistic(Batch(samples, [same_numbers] * count), axis)
        gaps = np.sign(self.at[axis] - value) * (seen[:, axis, None] - simulated)
        falls_short = gaps.min(axis=0) > SAME_ESTIMATE
        return np.sum(~falls_short) + 1 > self.tail * (count + 1)

    @cached_property
    def _observed(self) -> tuple[Samples, Array]:
        """The rows that the simulations mimic, and a row of statistics for each set of rows."""
        if not is_slow_to_refit(self.estimator, self.sample):
            return self.sample, self.at[None]
        batches = [Batch(each, [None]) for each in self.may_be_clean]
        seen = [[self._statistic(each, k)[0] for k in range(len(self.at))] for each in batches]
        return self.may_be_clean[0], np.array(seen)

    def _statistic(self, batch: Batch, axis: int) -> Array:
        if not is_slow_to_refit(self.estimator, self.sample):
            return self.estimator.fit(batch).coordinates[:, axis]
        if axis > 0:
            return make_estimator(self.family.name).fit(batch).coordinates[:, axis]
        tau = make_estimator("gaussian").fit(batch).tau if self._is_coarse else batch.kendall
        return self.family.nearest(tau)

    @cached_property
    def _is_coarse(self) -> bool:
        """With few levels, Kendall's τ leans on how those of the two columns happen to line up."""
        levels = max(len(np.unique(ranks)) for ranks in (self.sample.u, self.sample.v))
        return self.sample.is_tied and levels < FEW_LEVELS * self.sample.n
