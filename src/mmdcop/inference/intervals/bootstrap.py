"""Efron's bootstrap: n rows, drawn with replacement."""

from mmdcop.data.ranks import Samples
from mmdcop.inference.intervals.resampling import Resampling, occurrences


class Bootstrap(Resampling):
    assumes_normal_limit = True

    def draw(self, count: int) -> Samples:
        n = self.sample.n
        return self.sample.reweighted(occurrences(self.rng.integers(n, size=(count, n))))
