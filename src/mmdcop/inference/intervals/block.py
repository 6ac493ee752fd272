"""The circular block bootstrap, for rows in the order of time. This is not in the paper."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy
from scipy.special import ndtri, stdtrit

from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.inference.intervals.method import Spread
from mmdcop.inference.intervals.resampling import Resampling, occurrences

QUIET_LAGS = 5  # in a row, within noise, end the correlogram, as Politis and White advise
LEAST_SPECTRUM = 0.1  # at 0, over the variance; a floor, since its estimate may be negative


class BlockBootstrap(Resampling):
    @cached_property
    def length(self) -> int:
        return self.block_length or block_length(self.sample.as_given())

    def draw(self, count: int) -> Samples:
        n = self.sample.n
        starts = self.rng.integers(n, size=(count, -(-n // self.length), 1))
        times = (starts + np.arange(self.length)).reshape(count, -1)[:, :n] % n
        return self.sample.reweighted(occurrences(times)[:, self.sample.order[0]])

    @property
    def factor(self) -> float:
        """Scale the spread of the refits to that of the estimate.

        A block's variance falls short by 1 − b/n, and each is worth 1.5 degrees of freedom.
        """
        blocks = self.sample.n / self.length
        return stdtrit(1.5 * blocks, self.tail) / ndtri(self.tail) / np.sqrt(1 - 1 / blocks)

    def spread(self) -> Spread:
        return replace(super().spread(), block_length=self.length)


def block_length(u: Array) -> int:
    """Choose the length of a block, for pseudo-observations in the order of time.

    A circular block bootstrap's variance has the least MSE at (1.5·n·(Σ|k|·rₖ / Σrₖ)²)^⅓. This is
    twice that, since for coverage a bias is worse than noise, which Student's quantiles allow for.
    The rₖ are autocorrelations of the product of the centred ranks, under a flat-topped window that
    ends at twice the last lag that is clear of noise.
    """
    n = len(u)
    series = np.prod(u - 0.5, axis=1)
    longest = int(min(3 * np.sqrt(n), n / 3))
    covariances = scipy.fft.irfft(np.abs(scipy.fft.rfft(series - series.mean(), 2 * n)) ** 2)[
        : longest + 1
    ]
    if covariances[0] < NEAR_ZERO:
        return 1
    correlations = covariances[1:] / covariances[0]
    is_noise = np.append(np.abs(correlations) < 2 * np.sqrt(np.log10(n) / n), [True] * QUIET_LAGS)
    last = next(lag for lag in range(longest + 1) if is_noise[lag : lag + QUIET_LAGS].all())
    lags = np.arange(1, longest + 1)
    windowed = correlations * np.clip(2 - lags / max(last, 1), 0, 1)
    ratio = 2 * lags @ windowed / max(1 + 2 * windowed.sum(), LEAST_SPECTRUM)
    return int(np.clip(np.ceil(2 * (1.5 * n * ratio**2) ** (1 / 3)), 1, longest))
