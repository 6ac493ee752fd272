"""Subsampling: b of the n rows. It needs no normal limit."""

from dataclasses import replace

import numpy as np

from mmdcop.data.ranks import Samples
from mmdcop.inference import remarks
from mmdcop.inference.intervals.method import Spread
from mmdcop.inference.intervals.resampling import Resampling


def default_subsample_size(n: int) -> int:
    """Give n/ln n, which is the paper's 144 at n = 1000 and 263 at n = 2000."""
    return int(n / np.log(n))


class Subsampling(Resampling):
    replaces = False

    def draw(self, count: int) -> Samples:
        n = self.sample.n
        b = self.subsample_size
        chosen = np.array([self.rng.choice(n, b, replace=self.replaces) for _ in range(count)])
        points = np.stack([self.sample.u[0, chosen], self.sample.v[0, chosen]], axis=-1)
        return Samples.rank(points, self.sample.is_tied)

    @property
    def size(self) -> int:
        return self.subsample_size

    @property
    def factor(self) -> float:
        share = self.subsample_size / self.sample.n
        return np.sqrt(share) / np.sqrt(1 - share)


class Published(Subsampling):
    """The subsampling of the authors' scripts draws with replacement, and leaves out √(b/n)."""

    replaces = True

    @property
    def factor(self) -> float:
        return 1 / np.sqrt(1 - self.subsample_size / self.sample.n)

    def spread(self) -> Spread:
        found = super().spread()
        return replace(found, notes=[remarks.PUBLISHED_IS_LONG, *found.notes])
