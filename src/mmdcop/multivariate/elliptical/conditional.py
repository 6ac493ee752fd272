"""Draw from a Gaussian or Student copula, given that some columns lie in intervals of levels.

The columns are drawn in turn, each cut to its interval given those before it. The chance of that
interval is the draw's weight, as in the simulator of Geweke, Hajivassiliou and Keane.
"""

import numpy as np

from mmdcop._utils.types import Array, Interval
from mmdcop.copulas.family import inside
from mmdcop.multivariate.elliptical.copula import EllipticalCopula, probabilities, quantiles
from mmdcop.multivariate.weighted import resampled


def draw_given(
    model: EllipticalCopula, n: int, given: dict[int, Interval], rng: np.random.Generator
) -> tuple[Array, float]:
    """Give n points, and the number of independent ones that they are worth."""
    wide = [k for k, (low, high) in given.items() if low < high]
    if not wide:
        return model.rvs(n, given={k: low for k, (low, _) in given.items()}, rng=rng), n
    d = len(model.correlation)
    order = [*(k for k in given if k not in wide), *wide, *(k for k in range(d) if k not in given)]
    root = np.linalg.cholesky(model.correlation[np.ix_(order, order)])
    intervals = [given[k] for k in order[: len(given)]]

    def weighted(count: int) -> tuple[Array, Array]:
        return _noise_within(root, model.df, intervals, count, rng)

    # A single interval comes after the points, so every draw has the same weight.
    noise, worth = (weighted(n)[0], n) if len(wide) == 1 else resampled(weighted, n, rng)
    free = rng.standard_normal((n, d - len(given)))
    if model.df is not None:  # extreme given values make the whole row more volatile
        chi_square = rng.chisquare(model.df + len(given), (n, 1))
        free *= np.sqrt((model.df + np.sum(noise**2, axis=1, keepdims=True)) / chi_square)
    x = np.hstack([noise, free]) @ root.T
    return inside(probabilities(x[:, np.argsort(order)], model.df)), worth


def _noise_within(
    root: Array, df: float | None, intervals: list[Interval], count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw the spherical noise that puts the first columns in their intervals, with its weights."""
    noise = np.empty((count, len(intervals)))
    weights = np.ones(count)
    for j, (low, high) in enumerate(intervals):
        ends = quantiles(inside(np.array([[low], [high]])), df)
        ends = (ends - noise[:, :j] @ root[j, :j]) / root[j, j]
        if low == high:
            noise[:, j] = ends[0]
            continue
        own_df = None if df is None else df + j
        scale = 1 if df is None else np.sqrt((df + np.sum(noise[:, :j] ** 2, axis=1)) / (df + j))
        # A chance near 1 loses its digits, so an interval above the mean is mirrored.
        sign = np.where(ends[0] > 0, -1, 1)
        first, last = probabilities(sign * ends / scale, own_df)
        levels = np.maximum(first + (last - first) * rng.random(count), np.finfo(float).tiny)
        noise[:, j] = np.clip(sign * scale * quantiles(levels, own_df), *ends)
        weights *= np.abs(last - first)
    return noise, weights
