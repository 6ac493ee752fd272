"""A test of fit: n·MMD² from a sample to its fitted copula. This is not in the paper."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from mmdcop._utils.numerics import ROUNDING
from mmdcop._utils.progress import counted
from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array, Seed
from mmdcop.copulas import FAMILIES
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.simulation import TooFewResamples, batch_sizes, simulate
from mmdcop.mmd.kernels import make_kernel
from mmdcop.mmd.placed_samples import PlacedSamples

# A wide kernel has most power, as families differ in the broad shape of their corners.
KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "probit", 2.5)
SAME_STATISTIC = 1e-6  # a relative gap within which two statistics count as equal


@dataclass(frozen=True)
class GoodnessOfFit:
    """The result of `Fit.gof`.

    Attributes
    ----------
    statistic : float
        n·MMD² between the tested rows and the fitted copula.
    pvalue : float
        The share of resamples, and the sample itself, whose statistic is at least as large.
    n : int
        The rows tested.
    n_resamples, failed_resamples : int
        A resample that cannot be fitted counts as at least as large.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("clayton", tau=0.5).rvs(500, rng=0)
    >>> mmdcop.fit(x, "gumbel").gof(n_resamples=99, rng=0).pvalue
    0.01
    """

    statistic: float
    pvalue: float
    n: int
    n_resamples: int
    failed_resamples: int


def goodness_of_fit(
    estimator: Estimator, kept: Samples, estimate: Estimates, count: int, rng: Seed
) -> GoodnessOfFit:
    """Test by resamples of the fitted copula, each ranked, screened and fitted as the data were."""
    if not (isinstance(count, Integral) and count >= 1):
        raise ValueError(f"n_resamples must be a whole number, 1 or more, not {count}")
    tested = Samples.rank(kept.points()[kept.weights[0] > 0][None], kept.is_tied)
    estimator = estimator.for_resamples(tested)[0]
    observed = _statistic(tested, estimate)[0]
    generator = np.random.default_rng(rng)
    simulated = []
    for_starts = child_generator(generator)
    for size in counted(batch_sizes(count, tested.n), "Test of fit"):
        drawn = simulate(
            estimator.family, estimate.coordinates[0], tested, size, tested.n, generator
        )
        batch = Batch(drawn, [for_starts] * size)
        screened = estimator.screened(batch)
        simulated.append(_statistic(screened.kept if screened else drawn, estimator.fit(batch)))
    statistics = np.concatenate(simulated)
    failed = int(np.isnan(statistics).sum())
    if failed == count:
        raise TooFewResamples(f"none of {count} resamples could be fitted")
    # With ties, a resample can repeat the sample, and must then count whatever the rounding.
    as_large = count - int(np.sum(statistics < observed * (1 - SAME_STATISTIC) - ROUNDING))
    return GoodnessOfFit(float(observed), (as_large + 1) / (count + 1), tested.n, count, failed)


def _statistic(samples: Samples, estimates: Estimates) -> Array:
    family = estimates.family if estimates.params else FAMILIES["gaussian"]  # which is at τ = 0
    squares = PlacedSamples(samples).squared_mmd(family, KERNEL, estimates.coordinates)
    return np.count_nonzero(samples.weights, axis=1) * squares
