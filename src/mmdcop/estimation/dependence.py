"""How long a block must be, to carry the dependence of rows over time."""

import numpy as np
from scipy import fft

from mmdcop.types import Array


def block_length(u: Array) -> int:
    """For pseudo-observations in the order of time.

    A circular block bootstrap's variance has the least MSE at (1.5·n·(Σ|k|·rₖ / Σrₖ)²)^⅓. This is
    twice that, since for coverage a bias is worse than noise, which Student's quantiles allow for.
    The rₖ are autocorrelations of the product of the centred ranks, under a flat-topped window that
    ends at twice the last lag that is clear of noise.
    """
    n, series = len(u), np.prod(u - 0.5, axis=1)
    longest = int(min(3 * np.sqrt(n), n / 3))
    covariances = fft.irfft(np.abs(fft.rfft(series - series.mean(), 2 * n)) ** 2)[: longest + 1]
    if covariances[0] < 1e-12:
        return 1
    correlations = covariances[1:] / covariances[0]
    is_noise = np.append(np.abs(correlations) < 2 * np.sqrt(np.log10(n) / n), [True] * 5)
    last = next(lag for lag in range(longest + 1) if is_noise[lag : lag + 5].all())
    lags = np.arange(1, longest + 1)
    windowed = correlations * np.clip(2 - lags / max(last, 1), 0, 1)
    ratio = 2 * lags @ windowed / max(1 + 2 * windowed.sum(), 0.1)
    return int(np.clip(np.ceil(2 * (1.5 * n * ratio**2) ** (1 / 3)), 1, longest))
