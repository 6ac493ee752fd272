"""Refit an estimator to resamples, each ranked afresh."""

import numpy as np

from mmdcop.blocks import row_blocks
from mmdcop.estimation.batch import Batch, Estimates
from mmdcop.estimation.estimator import Estimator
from mmdcop.progress import counted
from mmdcop.ranks import Samples
from mmdcop.seeds import child_generator
from mmdcop.types import Array


class TooFewResamples(ValueError):
    """Nearly every resample failed, as when a column is all but constant."""


def default_subsample_size(n: int) -> int:
    """n/ln n, which gives the paper's 144 at n = 1000 and 263 at n = 2000."""
    return int(n / np.log(n))


def spread_factor(method: str, n: int, b: int) -> float:
    """Takes the spread of the refits to the spread of the estimate."""
    if method == "subsampling":
        return np.sqrt(b / n) / np.sqrt(1 - b / n)
    if method == "published":  # the authors' scripts leave out √(b/n)
        return 1 / np.sqrt(1 - b / n)
    if method == "block":  # a block's variance falls short by 1 − b/n, as it is about the mean
        return 1 / np.sqrt(1 - b / n)
    return 1.0


def refit(
    method: str,
    estimator: Estimator,
    sample: Samples,
    at: Array,
    count: int,
    b: int,
    rng: np.random.Generator,
) -> Estimates:
    """`count` estimates around the coordinates `at`. A subsample or a block has b rows."""
    n, family, points = sample.n, estimator.family, sample.points()
    for_starts = child_generator(rng)

    def draw(size: int) -> Samples:
        if method == "bootstrap":
            return sample.reweighted(_counts(rng.integers(n, size=(size, n))))
        if method == "block":  # circular, so that every row is as likely
            times = rng.integers(n, size=(size, -(-n // b), 1)) + np.arange(b)
            assert sample.order is not None
            return sample.reweighted(
                _counts(times.reshape(size, -1)[:, :n] % n)[:, sample.order[0]]
            )
        if method == "multiplier":
            weights = rng.standard_exponential((size, n))
            return sample.reweighted(weights / weights.mean(axis=1, keepdims=True))
        if method == "parametric":
            return simulate(estimator, sample, at, size, n, rng)
        chosen = [rng.choice(n, b, replace=method == "published") for _ in range(size)]
        return Samples.rank(points[np.array(chosen)])

    sizes = counted(batch_sizes(count, n), "Interval")
    batches = (Batch(draw(size), [for_starts] * size) for size in sizes)
    return Estimates(family, np.vstack([batch.fit(estimator).coordinates for batch in batches]))


def batch_sizes(count: int, n: int) -> list[int]:
    """They add up to `count`, and are small enough for progress to show."""
    return [rows.stop - rows.start for rows in row_blocks(count, max(n, 1024), 2**17)]


def _counts(drawn: Array) -> Array:
    """How often each number from 0 to n − 1 occurs, in each row of n."""
    size, n = drawn.shape
    apart = drawn + n * np.arange(size)[:, None]
    return np.bincount(apart.ravel(), minlength=size * n).reshape(size, n)


def simulate(
    estimator: Estimator, sample: Samples, at: Array, count: int, n: int, rng: np.random.Generator
) -> Samples:
    """Samples of n points from the member `at`. They get the ties of `sample`, if those count."""
    if np.isnan(at).any():
        raise TooFewResamples("a parameter is unknown, so nothing can be drawn from the fit")
    params = estimator.family.params_at(*at)
    draws = np.array([estimator.family.draw(n, rng, *params) for _ in range(count)])
    ranked = Samples.rank(draws.transpose(0, 2, 1))
    return ranked.with_ties_of(sample) if estimator.tied else ranked
