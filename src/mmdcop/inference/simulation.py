"""Samples drawn from a fitted copula, for the intervals and the test that need them."""

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import LEAST_POINTS

POINTS_PER_STEP = 2**17  # of the progress bar; a fraction of a second's work


class TooFewResamples(ValueError):
    """Nearly every resample failed, as when a column is all but constant."""


def simulate(
    family: Family, at: Array, like: Samples, count: int, n: int, rng: np.random.Generator
) -> Samples:
    """Draw samples of n points from the member `at`, with the ties of `like`."""
    if np.isnan(at).any():
        raise TooFewResamples("a parameter is unknown, so nothing can be drawn from the fit")
    params = family.params_at(*at)
    draws = np.array([family.draw_ranks(n, rng, *params) for _ in range(count)])
    ranked = Samples.rank(draws.transpose(0, 2, 1))
    return ranked.with_ties_of(like) if like.is_tied or like.has_ties else ranked


def batch_sizes(count: int, n: int) -> list[int]:
    """Cut `count` into batches that are small enough for progress to show."""
    return [
        rows.stop - rows.start for rows in row_blocks(count, max(n, LEAST_POINTS), POINTS_PER_STEP)
    ]
