"""Whether neighbouring rows resemble each other, as those of a time series do."""

import numpy as np

from mmdcop._utils.types import Array

LEAST_CORRELATION = 0.25
LEAST_ROWS = 30


def serial_correlation(u: Array) -> float:
    """The largest autocorrelation of a column of ranks at lag 1; or 0, if it is no cause for doubt.

    In a file that is merely sorted, by any key, neighbours are alike too. But rows that lie a
    little further apart are then just as alike, which in a time series they are not.
    """
    n, steps = len(u), np.diff(u, axis=0)
    if n < LEAST_ROWS or ((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)).any():
        return 0.0
    lag, noise = max(5, n // 50), 3 / np.sqrt(n)
    near, far = np.mean(steps**2, axis=0), np.mean((u[lag:] - u[:-lag]) ** 2, axis=0)
    correlations = 1 - near / (2 * u.var(axis=0))
    is_fading = far > (1.2 + noise) * near + 5 * (lag / n) ** 2  # sorting adds about (lag/n)²
    is_serial = (correlations > max(LEAST_CORRELATION, noise)) & is_fading
    return float(np.max(correlations * is_serial))


def notes_on_order(u: Array) -> list[str]:
    if not (correlation := serial_correlation(u)):
        return []
    return [
        f"Neighbouring rows are alike (autocorrelation {correlation:.2f}), but the interval and "
        "the test assume independent rows. For a time series, use the interval 'block'."
    ]
