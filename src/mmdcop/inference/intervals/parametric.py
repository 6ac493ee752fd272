"""The parametric bootstrap: n draws from the fitted copula."""

from mmdcop.data.ranks import Samples
from mmdcop.inference.intervals.resampling import Resampling
from mmdcop.inference.simulation import simulate


class Parametric(Resampling):
    def draw(self, count: int) -> Samples:
        return simulate(self.family, self.at, self.sample, count, self.sample.n, self.rng)
