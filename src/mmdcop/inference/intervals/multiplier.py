"""The multiplier bootstrap: every row, with an exponential weight."""

from mmdcop.data.ranks import Samples
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.intervals.resampling import Resampling


class Multiplier(Resampling):
    assumes_normal_limit = True

    def draw(self, count: int) -> Samples:
        weights = self.rng.standard_exponential((count, self.sample.n))
        return self.sample.reweighted(weights / weights.mean(axis=1, keepdims=True))

    @classmethod
    def obstacle(cls, estimator: Estimator) -> str | None:
        if estimator.takes_weights:
            return None
        return f"{estimator.method} takes no weights for a multiplier interval; use 'bootstrap'"
