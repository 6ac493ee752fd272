"""Standard errors and confidence intervals, for τ and for each parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array, Interval, Seed
from mmdcop.copulas import Family
from mmdcop.data.missing import MIN_ROWS
from mmdcop.data.ranks import Samples, strongest_resolved_tau
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.mmd import Mmd
from mmdcop.inference import remarks
from mmdcop.inference.contamination import extremes, unseen_rows
from mmdcop.inference.functions import Function, limits_of, range_over, values_at
from mmdcop.inference.intervals.method import IntervalMethod, Spread, is_slow_to_refit
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.inference.intervals.subsampling import default_subsample_size

# The intervals that read each of these options. Given alone, an option chooses the first.
SIZES = {"block_length": ("block",), "subsample_size": ("subsampling", "published")}
MOST_SLOW_REFITS = 100  # that a default interval may make
MOST_CONTAMINATION = 0.4  # near a half, the bad rows could be the data


@dataclass(frozen=True)
class Uncertainty:
    """All that one set of resamples says about a fit. Made by `Fit.uncertainty`.

    Attributes
    ----------
    method : str
    intervals : dict
        (low, high) for "tau", for each parameter, and for each of the `functions`.
    standard_error : float
        Of τ.
    failed_resamples : int
    notes : list of str
        What `Fit.confint` would warn of.
    block_length : int or None
    contamination : float
        The share of bad rows that the intervals allow for.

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
    contamination: float = 0.0


def uncertainty_of(
    estimator: Estimator,
    sample: Samples,
    estimate: Estimates,
    method: str | None = None,
    *,
    confidence_level: float = 0.95,
    n_resamples: int = 999,
    subsample_size: int | None = None,
    block_length: int | None = None,
    contamination: float | None = None,
    functions: Mapping[str, Function] | None = None,
    rng: Seed = None,
) -> Uncertainty:
    """Compute the intervals for one sample and its estimate.

    The options are those of `Fit.confint`.
    """
    sizes = {"block_length": block_length, "subsample_size": subsample_size}
    implied = next((SIZES[name][0] for name, size in sizes.items() if size is not None), None)
    method = method or implied or _default_method(estimator, estimate, sample, n_resamples)
    method = choose(method, INTERVAL_METHODS, "interval method")
    kind = INTERVAL_METHODS[method]
    family = estimator.family
    if reason := kind.obstacle(estimator) or contamination_obstacle(family, contamination):
        raise ValueError(reason)
    refitter, core = estimator.for_resamples(sample)
    b = default_subsample_size(core.n) if subsample_size is None else subsample_size
    check_options(core.n, confidence_level, n_resamples, b, block_length)
    functions = functions or {}
    estimated = _estimated(functions, estimate)
    if not family.parameter_count:
        fixed = {name: (value, value) for name, value in ({"tau": 0.0} | estimated).items()}
        return Uncertainty("by the model", fixed, 0.0, 0, [remarks.FIXED_BY_THE_MODEL])

    # With one parameter, the interval of a function is its range over that of τ, so it covers at
    # least as often. With two, it is tracked: by the delta method, or at each refit.
    tracked = list(functions.values()) if family.parameter_count > 1 else []
    interval = kind(
        estimator=refitter,
        sample=core,
        at=estimate.coordinates[0],
        tail=(1 - confidence_level) / 2,
        n_resamples=n_resamples,
        subsample_size=b,
        block_length=block_length,
        rng=np.random.default_rng(rng),
        functions=tracked,
    )
    spread = interval.spread()
    if contamination:
        spread = _allowing_for(contamination, interval, spread, sample)
    intervals = _named_ends(interval, spread.ends, functions)

    notes = [
        remarks.on_unused_size(name, method, SIZES[name][0])
        for name, size in sizes.items()
        if size is not None and method not in SIZES[name]
    ]
    if estimate.on_boundary.any() and not kind.holds_on_a_boundary:
        notes.append(remarks.ON_A_BOUNDARY)
    follows_criterion = method == "sandwich" and family.parameter_count > 1
    if (
        kind.assumes_normal_limit
        and _may_not_be_normal(estimator, sample)
        and not follows_criterion
    ):
        notes.append(remarks.on_normal_limit(method))
    notes += spread.notes
    return Uncertainty(
        method=method,
        intervals=intervals,
        standard_error=float(spread.error),
        failed_resamples=spread.failed,
        notes=notes,
        block_length=spread.block_length,
        contamination=contamination or 0.0,
    )


def _estimated(functions: Mapping[str, Function], estimate: Estimates) -> dict[str, float]:
    found = {}
    for name, function in functions.items():
        if name == "tau" or name in estimate.params:
            raise ValueError(f"a function cannot be called {name!r}, which has an interval already")
        found[name] = values_at(function, estimate.family, estimate.coordinates).item()
        if not np.isfinite(found[name]):
            raise ValueError(f"the function gives {found[name]} for the fitted copula")
    return found


def _named_ends(
    interval: IntervalMethod, ends: Array, functions: Mapping[str, Function]
) -> dict[str, Interval]:
    """Name the ends of each interval, cut to what the family allows."""
    family = interval.family
    usual = 1 + interval.family.parameter_count
    limits = replace(interval, functions=()).over_box(np.transpose(family.bounds))
    tau, *scaled = np.clip(ends[:, :usual], *limits).T
    params = family.unscaled(*scaled)
    named = dict(zip(["tau", *family.param_ranges], [tau, *params], strict=True))
    for index, (name, function) in enumerate(functions.items()):
        if interval.functions:
            named[name] = np.clip(ends[:, usual + index], *limits_of(function, family))
        else:
            named[name] = range_over(function, family, np.column_stack(family.coordinates(*params)))
    return {name: (float(min(each)), float(max(each))) for name, each in named.items()}


def contamination_obstacle(family: Family, contamination: float | None) -> str | None:
    if contamination is not None and not 0 <= contamination <= MOST_CONTAMINATION:
        return f"contamination must be a share from 0 to {MOST_CONTAMINATION}, not {contamination}"
    if contamination and not family.has_density:
        return f"an interval under contamination needs a density, and {family.name} has none"
    return None


def _allowing_for(
    contamination: float, interval: IntervalMethod, spread: Spread, sample: Samples
) -> Spread:
    """Add the margins for noise to the least and the greatest estimate from a clean subset."""
    screened = Batch(sample, [None]).screened(interval.family)
    kept = sample.only(screened.kept.weights[0] > 0)
    count = min(unseen_rows(contamination, sample.n, kept.n), max(0, kept.n - MIN_ROWS))
    ends = extremes(interval, kept, count) + spread.ends - interval.quantities(interval.at)
    notes = []
    if count == 0 and sample.n > kept.n:
        notes.append(remarks.on_spent_allowance(sample.n - kept.n, contamination))
    return replace(spread, ends=ends, notes=spread.notes + notes)


def check_options(n: int, level: float, n_resamples: int, b: int, block: int | None) -> None:
    if not (block is None or (isinstance(block, Integral) and 1 <= block <= n // 2)):
        raise ValueError(f"block_length must be a whole number from 1 to {n // 2}, not {block}")
    if not 0 < level < 1:
        raise ValueError(f"confidence_level must lie between 0 and 1, as 0.95 does, not {level}")
    if not (isinstance(n_resamples, Integral) and n_resamples >= 2):
        raise ValueError(f"n_resamples must be a whole number, 2 or more, not {n_resamples}")
    if not (isinstance(b, Integral) and 3 <= b < n):
        raise ValueError(f"subsample_size must be a whole number from 3 to {n - 1}, not {b}")


def _default_method(
    estimator: Estimator, estimate: Estimates, sample: Samples, n_resamples: int
) -> str:
    """Name the quickest interval that covers as it should, by `config/evidence.yaml`."""
    one_parameter = estimator.family.parameter_count < 2
    is_nearly_perfect = abs(estimate.tau[0]) > strongest_resolved_tau(sample.n)
    if isinstance(estimator, Mmd) and estimator.solver != "exact":
        is_nearly_perfect = False  # the estimate may only be where the steps stopped
    is_slow = is_slow_to_refit(estimator, sample) and n_resamples > MOST_SLOW_REFITS
    if is_nearly_perfect and (one_parameter or sample.is_tied or is_slow):
        return "inversion"
    if not estimator.takes_kernel:
        if (one_parameter or is_slow) and estimate.on_boundary[0, 0]:
            return "inversion"
        return "influence" if is_slow else "bootstrap"
    return "subsampling" if _may_not_be_normal(estimator, sample) and one_parameter else "sandwich"


def _may_not_be_normal(estimator: Estimator, sample: Samples) -> bool:
    """Say whether the limit may not be normal, as the paper shows for Marshall–Olkin.

    Tied data have no singular curve left to see.
    """
    return estimator.takes_kernel and not (estimator.family.has_density or sample.is_tied)
