"""A test of fit: n·MMD² from a sample to its fitted copula. This is not in the paper."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from mmdcop.copulas import FAMILIES
from mmdcop.estimation.batch import Batch, Estimates
from mmdcop.estimation.estimator import Estimator
from mmdcop.estimation.resampling import TooFewResamples, batch_sizes, simulate
from mmdcop.kernels import make_kernel
from mmdcop.mmd.cells import Cells
from mmdcop.mmd.placement import Placement
from mmdcop.mmd.table import FeatureTable, tabulate
from mmdcop.progress import counted
from mmdcop.ranks import Samples
from mmdcop.seeds import child_generator
from mmdcop.types import Array, Seed

# A wide kernel has most power, as families differ in the broad shape of their corners.
KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "probit", 2.5)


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


def assess(
    estimator: Estimator, kept: Samples, estimate: Estimates, count: int, rng: Seed
) -> GoodnessOfFit:
    """By resamples of the fitted copula, each ranked, screened and fitted as the data were."""
    if not (isinstance(count, Integral) and count >= 1):
        raise ValueError(f"n_resamples must be a whole number, 1 or more, not {count}")
    tested = Samples.rank(kept.points()[kept.weights[0] > 0][None])
    observed = _statistic(estimator, tested, estimate)[0]
    generator, simulated = np.random.default_rng(rng), []
    for_starts = child_generator(generator)
    for size in counted(batch_sizes(count, tested.n), "Test of fit"):
        drawn = simulate(estimator, tested, estimate.coordinates[0], size, tested.n, generator)
        batch = Batch(drawn, [for_starts] * size)
        simulated.append(_statistic(estimator, batch.kept(estimator), batch.fit(estimator)))
    statistics = np.concatenate(simulated)
    failed = int(np.isnan(statistics).sum())
    if failed == count:
        raise TooFewResamples(f"none of {count} resamples could be fitted")
    # With ties, a resample can repeat the sample, and must then count whatever the rounding.
    as_large = count - int(np.sum(statistics < observed * (1 - 1e-6) - 1e-9))
    return GoodnessOfFit(float(observed), (as_large + 1) / (count + 1), tested.n, count, failed)


def _statistic(estimator: Estimator, samples: Samples, estimates: Estimates) -> Array:
    family = estimator.family if estimator.family.param_ranges else FAMILIES["gaussian"]  # at τ = 0
    if estimator.tied:
        pairs = zip(Cells.of_each(samples), estimates.coordinates, strict=True)
        squares = np.array(
            [c.squared_mmd(family, family.params_at(*at), KERNEL) for c, at in pairs]
        )
    else:
        table = tabulate(family, KERNEL)
        assert isinstance(table, FeatureTable)
        squares = table.squared_mmd(Placement(samples), estimates.coordinates)
    return np.count_nonzero(samples.weights, axis=1) * squares
