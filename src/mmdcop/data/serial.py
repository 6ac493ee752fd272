"""Whether neighbouring rows resemble each other, as those of a time series do."""

import numpy as np

from mmdcop._utils.types import Array

LEAST_CORRELATION = 0.25  # a weaker one lengthens an honest interval by under 30 %
LEAST_ROWS = 30  # among fewer, only an extreme autocorrelation is beyond noise
STANDARD_ERRORS = 3  # of an autocorrelation, which noise alone seldom reaches
# Rows are "further apart" by this share of the data, or by so many places if that is more.
FAR_SHARE = 0.02
LEAST_LAG = 5
FADING = 1.2  # their squared gap, over that of neighbours; it is 1 in a file that is merely sorted
SORTING_ALLOWANCE = 5  # times (lag/n)², which is about what sorting adds to that gap


def serial_correlation(u: Array) -> float:
    """Give the largest lag-1 autocorrelation of a column of ranks, or 0 if it is harmless.

    In a file that is merely sorted, by any key, neighbours are alike too. But rows that lie a
    little further apart are then just as alike, which in a time series they are not.
    """
    n = len(u)
    steps = np.diff(u, axis=0)
    if n < LEAST_ROWS:
        return 0.0
    noise = STANDARD_ERRORS / np.sqrt(n)
    near = np.einsum("ij,ij->j", steps, steps) / (n - 1)
    variances = np.einsum("ij,ij->j", u, u) / n - 0.25  # ranks have a mean of ½
    correlations = 1 - near / (2 * variances)
    is_alike = correlations > max(LEAST_CORRELATION, noise)
    if not is_alike.any() or ((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)).any():
        return 0.0
    lag = max(LEAST_LAG, int(FAR_SHARE * n))
    far = np.mean((u[lag:] - u[:-lag]) ** 2, axis=0)
    is_fading = far > (FADING + noise) * near + SORTING_ALLOWANCE * (lag / n) ** 2
    return float(np.max(correlations * (is_alike & is_fading)))
