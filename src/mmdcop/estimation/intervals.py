"""Standard errors and confidence intervals, for τ and for each search coordinate."""

from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
from scipy.special import ndtri

from mmdcop.estimation import resampling, sandwich
from mmdcop.estimation.batch import Batch, Estimates
from mmdcop.estimation.estimator import Estimator
from mmdcop.names import choose
from mmdcop.ranks import Samples
from mmdcop.types import Array, Interval, Seed

INTERVAL_METHODS = ("sandwich", "bootstrap", "subsampling", "multiplier", "parametric", "published")


class TooFewResamples(ValueError):
    """Nearly every resample failed, as when a column is all but constant."""


@dataclass(frozen=True)
class Uncertainty:
    """`intervals` has an entry for "tau" and for each parameter."""

    method: str
    intervals: dict[str, Interval]
    standard_error: float  # of τ
    failed_resamples: int
    notes: list[str]


def assess(
    estimator: Estimator,
    sample: Samples,
    estimate: Estimates,
    method: str | None = None,
    *,
    confidence_level: float = 0.95,
    n_resamples: int = 999,
    subsample_size: int | None = None,
    rng: Seed = None,
) -> Uncertainty:
    """For one sample and its estimate. The options are those of `Fit.confint`."""
    family, n, x = estimator.family, sample.n, estimate.x[0]
    method = choose(method or _default_method(estimator), INTERVAL_METHODS, "interval method")
    b = resampling.default_subsample_size(n) if subsample_size is None else subsample_size
    check_options(n, confidence_level, n_resamples, b)
    if method == "sandwich" and estimator.method != "mmd":
        raise ValueError(f"the sandwich is for MMD; for {estimator.method}, use 'bootstrap'")
    notes, failed = _limits_of_theory(estimator, estimate, method), 0
    centre, tail = _quantities(estimate)[0], (1 - confidence_level) / 2

    if method == "sandwich":
        shifted = (Estimates(family, x + step * np.eye(len(x))) for step in (1e-6, -1e-6))
        slopes = np.subtract(*map(_quantities, shifted)) / 2e-6
        errors = np.sqrt(np.diag(slopes.T @ sandwich.covariance(estimator, sample, x) @ slopes))
        ends = centre + np.outer([1, -1], ndtri(tail) * errors)
        notes += _off_the_minimum(estimator, sample, estimate, errors[0])
    else:
        generator = np.random.default_rng(rng)
        refits = resampling.refit(method, estimator, sample, x, n_resamples, b, generator)
        good = Estimates(family, refits.x[refits.status != "failed"])
        failed = n_resamples - len(good.x)
        if len(good.x) < 2:
            raise TooFewResamples(f"{failed} of {n_resamples} resamples could not be fitted")
        if failed:
            notes.append(f"{failed} of {n_resamples} resamples failed; the rest give the interval.")
        gaps = resampling.spread_factor(method, n, b) * (_quantities(good) - centre)
        errors, reach = gaps.std(axis=0, ddof=1), np.quantile(gaps, [1 - tail, tail], axis=0)
        # A bound cuts one tail off the refits, which would collapse the basic interval.
        piled = good.on_boundary.mean(axis=0) > tail
        if piled.any():
            cut = np.append(piled[0], piled)
            reach[:, cut] = np.outer([1, -1], np.abs(reach[:, cut]).max(axis=0))
            notes.append(
                f"{np.sum(good.status == 'boundary')} of {n_resamples} resamples end on a "
                "boundary, so the interval mirrors its longer side. Its coverage is approximate."
            )
        ends = centre - reach
    return Uncertainty(method, _within_range(estimator, ends), float(errors[0]), failed, notes)


def check_options(n: int, level: float, n_resamples: int, b: int) -> None:
    if not 0 < level < 1:
        raise ValueError(f"confidence_level must lie between 0 and 1, as 0.95 does, not {level}")
    if not (isinstance(n_resamples, Integral) and n_resamples >= 2):
        raise ValueError(f"n_resamples must be a whole number, 2 or more, not {n_resamples}")
    if not (isinstance(b, Integral) and 3 <= b < n):
        raise ValueError(f"subsample_size must be a whole number from 3 to {n - 1}, not {b}")


def _default_method(estimator: Estimator) -> str:
    if estimator.method != "mmd":
        return "bootstrap"
    return "sandwich" if estimator.family.has_density else "subsampling"


def _quantities(estimates: Estimates) -> Array:
    return np.column_stack([estimates.tau, estimates.x])


def _within_range(estimator: Estimator, ends: Array) -> dict[str, Interval]:
    """Each parameter is a monotone function of its own coordinate, so ends map to ends."""
    family = estimator.family
    limits = Estimates(family, np.transpose(family.bounds))
    ends = np.clip(ends, *_quantities(limits))
    named = {"tau": ends[:, 0], **Estimates(family, ends[:, 1:]).params}
    return {name: (float(min(pair)), float(max(pair))) for name, pair in named.items()}


def _limits_of_theory(estimator: Estimator, estimate: Estimates, method: str) -> list[str]:
    notes = []
    if estimate.on_boundary.any():
        notes.append("The estimate is on a boundary, where no theory supports this interval.")
    needs_normal_limit = method in ("sandwich", "bootstrap", "multiplier")
    if needs_normal_limit and estimator.method == "mmd" and not estimator.family.has_density:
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
