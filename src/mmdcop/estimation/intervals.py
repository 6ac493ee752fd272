"""Standard errors and confidence intervals, for τ and for each search coordinate."""

import math
from dataclasses import dataclass, field, replace
from numbers import Integral

import numpy as np
from scipy.special import ndtri, stdtrit

from mmdcop.estimation import dependence, inversion, profile, resampling, sandwich
from mmdcop.estimation.batch import Batch, Estimates
from mmdcop.estimation.estimator import Estimator
from mmdcop.estimation.resampling import TooFewResamples
from mmdcop.names import choose
from mmdcop.ranks import Samples, strongest_resolved_tau
from mmdcop.types import Array, Interval, Seed

INTERVAL_METHODS = (
    *("sandwich", "bootstrap", "subsampling", "multiplier", "parametric", "published"),
    *("inversion", "block"),
)
FIXED_BY_THE_MODEL = (
    "Independence fixes tau at 0. For the range that the data allow, fit 'gaussian'."
)


@dataclass(frozen=True)
class Uncertainty:
    """All that one set of resamples says about a fit. Made by `Fit.uncertainty`.

    Attributes
    ----------
    method : str
    intervals : dict
        (low, high) for "tau", and for each parameter.
    standard_error : float
        Of τ.
    failed_resamples : int
    notes : list of str
        What `Fit.confint` would warn of.
    block_length : int or None

    Examples
    --------
    >>> import mmdcop
    >>> at = mmdcop.copula("frank", tau=0.5).rvs(500, rng=0)
    >>> list(mmdcop.fit(at, "frank").uncertainty().intervals)
    ['tau', 'theta']
    """

    method: str
    intervals: dict[str, Interval]
    standard_error: float
    failed_resamples: int
    notes: list[str]
    block_length: int | None = None


def assess(
    estimator: Estimator,
    sample: Samples,
    estimate: Estimates,
    method: str | None = None,
    *,
    confidence_level: float = 0.95,
    n_resamples: int = 999,
    subsample_size: int | None = None,
    block_length: int | None = None,
    rng: Seed = None,
) -> Uncertainty:
    """For one sample and its estimate. The options are those of `Fit.confint`."""
    n = sample.n
    method = choose(
        method or _default_method(estimator, estimate, n), INTERVAL_METHODS, "interval method"
    )
    b = resampling.default_subsample_size(n) if subsample_size is None else subsample_size
    check_options(n, confidence_level, n_resamples, b, block_length)
    if method == "block":
        b = block_length or dependence.block_length(sample.as_given())
    if reason := interval_obstacle(estimator, method):
        raise ValueError(reason)

    if not estimator.family.param_ranges:
        return Uncertainty("by the model", {"tau": (0.0, 0.0)}, 0.0, 0, [FIXED_BY_THE_MODEL])

    tail, generator = (1 - confidence_level) / 2, np.random.default_rng(rng)
    if method == "sandwich":
        spread = _by_sandwich(estimator, sample, estimate, tail)
    elif method == "inversion":
        count = max(n_resamples // 5, math.ceil(2 / tail))
        ends = inversion.invert(estimator, sample, estimate.coordinates[0], tail, count, generator)
        ends = _quantities(Estimates(estimator.family, ends))
        spread = _Spread(ends, np.ptp(ends[:, 0]) / (2 * -ndtri(tail)))
    else:
        refits = resampling.refit(
            method, estimator, sample, estimate.coordinates[0], n_resamples, b, generator
        )
        factor = resampling.spread_factor(method, n, b)
        if method == "block":  # there are few blocks, each worth 1.5 degrees of freedom
            factor *= stdtrit(1.5 * n / b, tail) / ndtri(tail)
        spread = _by_resampling(estimate, refits, factor, tail)
    notes = _limits_of_theory(estimator, estimate, method) + spread.notes
    intervals = _within_range(estimator, spread.ends)
    return Uncertainty(
        method,
        intervals,
        float(spread.error),
        spread.failed,
        notes,
        b if method == "block" else None,
    )


def interval_obstacle(estimator: Estimator, method: str) -> str | None:
    """Why this estimator cannot have this kind of interval, if it cannot."""
    if method == "sandwich" and not estimator.definition.takes_kernel:
        return f"the sandwich is for MMD only; for {estimator.method}, use 'bootstrap'"
    if method == "multiplier" and not estimator.definition.takes_weights:
        return f"{estimator.method} takes no weights for a multiplier interval; use 'bootstrap'"
    return None


@dataclass(frozen=True)
class _Spread:
    ends: Array  # the low and the high end (rows) of τ and of each search coordinate
    error: float  # the standard error of τ
    notes: list[str] = field(default_factory=list)
    failed: int = 0


def _by_sandwich(
    estimator: Estimator, sample: Samples, estimate: Estimates, tail: float
) -> _Spread:
    at, z = estimate.coordinates[0], -ndtri(tail)
    shifted = (Estimates(estimator.family, at + step * np.eye(len(at))) for step in (1e-6, -1e-6))
    slopes = np.subtract(*map(_quantities, shifted)) / 2e-6
    covariance, hessian = sandwich.covariance(estimator, sample, at)
    errors = np.sqrt(np.diag(slopes.T @ covariance @ slopes))
    ends = _quantities(estimate) + np.outer([-z, z], errors)
    if len(at) > 1:
        low, high = profile.valley_ends(estimator, sample, at, hessian, z * errors[1:])
        ends = np.array([np.minimum(ends[0], low), np.maximum(ends[1], high)])
    return _Spread(ends, errors[0], _off_the_minimum(estimator, sample, estimate, errors[0]))


def _by_resampling(estimate: Estimates, refits: Estimates, factor: float, tail: float) -> _Spread:
    good, count = (
        Estimates(refits.family, refits.coordinates[refits.status != "failed"]),
        len(refits.coordinates),
    )
    failed, notes = count - len(good.coordinates), []
    if len(good.coordinates) < 2:
        raise TooFewResamples(f"{failed} of {count} resamples could not be fitted")
    if failed:
        notes.append(f"{failed} of {count} resamples failed; the rest give the interval.")
    gaps = factor * (_quantities(good) - _quantities(estimate))
    reach = np.quantile(gaps, [1 - tail, tail], axis=0)
    # A bound cuts one tail off the refits, which would collapse the basic interval.
    piled = good.on_boundary.mean(axis=0) > tail
    if piled.any():
        cut = np.append(piled[0], piled)
        reach[:, cut] = np.outer([1, -1], np.abs(reach[:, cut]).max(axis=0))
        notes.append(
            f"{np.sum(good.status == 'boundary')} of {count} resamples end on a "
            "boundary, so the interval mirrors its longer side. Its coverage is approximate."
        )
    return _Spread(_quantities(estimate) - reach, gaps[:, 0].std(ddof=1), notes, failed)


def check_options(n: int, level: float, n_resamples: int, b: int, block: int | None) -> None:
    if not (block is None or (isinstance(block, Integral) and 1 <= block <= n // 2)):
        raise ValueError(f"block_length must be a whole number from 1 to {n // 2}, not {block}")
    if not 0 < level < 1:
        raise ValueError(f"confidence_level must lie between 0 and 1, as 0.95 does, not {level}")
    if not (isinstance(n_resamples, Integral) and n_resamples >= 2):
        raise ValueError(f"n_resamples must be a whole number, 2 or more, not {n_resamples}")
    if not (isinstance(b, Integral) and 3 <= b < n):
        raise ValueError(f"subsample_size must be a whole number from 3 to {n - 1}, not {b}")


def _default_method(estimator: Estimator, estimate: Estimates, n: int) -> str:
    """The quickest that covers as it should; `benchmarks/coverage.py` is the evidence."""
    is_mmd, one_parameter = estimator.definition.takes_kernel, len(estimator.family.bounds) == 1
    is_nearly_perfect = abs(estimate.tau[0]) > strongest_resolved_tau(n)
    if is_mmd and estimator.solver != "exact":
        is_nearly_perfect = False  # the estimate may only be where the steps stopped
    if is_nearly_perfect and (one_parameter or estimator.tied):
        return "inversion"
    if not is_mmd:
        return "inversion" if one_parameter and estimate.on_boundary.any() else "bootstrap"
    return "subsampling" if _may_not_be_normal(estimator) and one_parameter else "sandwich"


def _may_not_be_normal(estimator: Estimator) -> bool:
    """As the paper shows for Marshall–Olkin. Tied data have no singular curve left to see."""
    return estimator.definition.takes_kernel and not (
        estimator.family.has_density or estimator.tied
    )


def _quantities(estimates: Estimates) -> Array:
    return np.column_stack([estimates.tau, estimates.coordinates])


def _within_range(estimator: Estimator, ends: Array) -> dict[str, Interval]:
    """Each parameter is a monotone function of its own coordinate, so ends map to ends."""
    family = estimator.family
    limits = Estimates(family, np.transpose(family.bounds))
    ends = np.clip(ends, *_quantities(limits))
    named = {"tau": ends[:, 0], **Estimates(family, ends[:, 1:]).params}
    return {name: (float(min(pair)), float(max(pair))) for name, pair in named.items()}


def _limits_of_theory(estimator: Estimator, estimate: Estimates, method: str) -> list[str]:
    notes = []
    if estimate.on_boundary.any() and method != "inversion":
        notes.append("The estimate is on a boundary, where no theory supports this interval.")
    follows_criterion = method == "sandwich" and len(estimator.family.bounds) > 1
    needs_normal_limit = method in ("sandwich", "bootstrap", "multiplier") and not follows_criterion
    if needs_normal_limit and _may_not_be_normal(estimator):
        notes.append(
            f"For Marshall–Olkin the limit need not be normal, and {method!r} assumes that it is. "
            "'subsampling' does not."
        )
    if method == "published":
        notes.append("'published' intervals are about √(n/b) times too long; see 'subsampling'.")
    return notes


def _off_the_minimum(
    estimator: Estimator, sample: Samples, estimate: Estimates, error: float
) -> list[str]:
    if estimator.solver == "exact":
        return []
    minimiser = Batch(sample, [None]).fit(replace(estimator, solver="exact")).tau[0]
    if abs(minimiser - estimate.tau[0]) < min(error, 0.05):
        return []
    return [
        f"{estimator.solver!r} stopped short of the minimum, at tau = {minimiser:.3f}, which is "
        "where the sandwich holds. Use solver='exact'."
    ]
