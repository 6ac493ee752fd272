"""The basic interval, from refits to resamples that are each ranked afresh."""

from abc import abstractmethod

import numpy as np

from mmdcop._utils.progress import counted
from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.inference import remarks
from mmdcop.inference.intervals.method import IntervalMethod, Spread
from mmdcop.inference.simulation import TooFewResamples, batch_sizes


class Resampling(IntervalMethod):
    @abstractmethod
    def draw(self, count: int) -> Samples: ...

    @property
    def size(self) -> int:
        """The number of rows in a resample."""
        return self.sample.n

    @property
    def factor(self) -> float:
        """Give the factor that takes the spread of the refits to the spread of the estimate."""
        return 1.0

    def spread(self) -> Spread:
        refits = self._refit()
        count = self.n_resamples
        notes = []
        good = Estimates(self.family, refits.coordinates[refits.status != "failed"])
        failed = count - len(good.coordinates)
        if len(good.coordinates) < 2:
            raise TooFewResamples(f"{failed} of {count} resamples could not be fitted")
        if failed:
            notes.append(remarks.on_failed_resamples(failed, count))
        gaps = self.factor * (self.quantities(good.coordinates) - self.quantities(self.at))
        reach = np.quantile(gaps, [1 - self.tail, self.tail], axis=0)
        # A bound cuts one tail off the refits, which would collapse the basic interval.
        piled = good.on_boundary.mean(axis=0) > self.tail
        if piled.any():
            cut = self.slopes()[piled].any(axis=0)
            reach[:, cut] = np.outer([1, -1], np.abs(reach[:, cut]).max(axis=0))
            notes.append(remarks.on_mirroring(int(np.sum(good.status == "boundary")), count))
        # Refits that all lie to one side would put the whole interval on the other.
        if (reach[0] < 0).any() or (reach[1] > 0).any():
            reach = np.array([np.maximum(reach[0], 0), np.minimum(reach[1], 0)])
            notes.append(remarks.STRETCHED)
        return Spread(self.quantities(self.at) - reach, gaps[:, 0].std(ddof=1), notes, failed)

    def _refit(self) -> Estimates:
        for_starts = child_generator(self.rng)
        sizes = counted(batch_sizes(self.n_resamples, self.size), "Interval")
        fits = (self.estimator.fit(Batch(self.draw(size), [for_starts] * size)) for size in sizes)
        return Estimates(self.family, np.vstack([fit.coordinates for fit in fits]))


def occurrences(drawn: Array) -> Array:
    """Count how often each number from 0 to n − 1 occurs, in each row of n."""
    size, n = drawn.shape
    apart = drawn + n * np.arange(size)[:, None]
    return np.bincount(apart.ravel(), minlength=size * n).reshape(size, n)
