"""Turn a `Fit` of two columns into a result, with any interval and test that were asked for."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from mmdcop.bivariate.result import Fit
from mmdcop.copulas import Copula
from mmdcop.data.checks import prepare
from mmdcop.data.prepared import Data
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.goodness import goodness_of_fit
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.inference.simulation import TooFewResamples
from mmdcop.inference.uncertainty import Uncertainty, contamination_obstacle
from mmdcop.study.methods.estimands import TAU, Estimand
from mmdcop.study.methods.method import IntervalOptions, Request
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample

TWO_COLUMNS = "it fits two columns; for more, use method elliptical or vine"


def data_of(sample: Sample) -> Data:
    """Prepare a sample for a fit.

    Raw values are treated as a user's are. Of others only the ranks count, as in the paper.
    """
    if sample.is_raw:
        return prepare(sample.values, missing="drop")
    return prepare(sample.values, ties="average", na_values=[])


def result_of(fit: Fit, sample: Sample, request: Request) -> Result:
    if fit.status == "failed":
        return Result("failed")
    result = Result(fit.status, fit.tau, fit.params, fit.copula.name, copula=fit.copula)
    if fit.estimator.sets_rows_aside:
        result.outliers = fit.outliers
    if sample.is_raw:
        result.notes = list(fit.notes)
    add_inference(result, fit, sample, request)
    return result


def add_inference(result: Result, fit: Fit, sample: Sample, request: Request) -> None:
    if request.interval:
        others = [each for each in request.estimands if not (each == TAU or each.is_parameter)]
        seed = sample.seeds["estimands"]
        functions = {each.name: partial(_one_value, each, seed) for each in others if result.copula}
        add_interval(
            result, partial(fit.uncertainty, functions=functions), request.interval, sample
        )
    if request.test_resamples:
        kept = fit.screened.kept if fit.screened else fit.data.sample
        count = request.test_resamples
        seed = sample.seeds["test"]
        result.pvalue = goodness_of_fit(fit.estimator, kept, fit.estimate, count, seed).pvalue


def add_interval(
    result: Result,
    uncertainty: Callable[..., Uncertainty],
    options: IntervalOptions,
    sample: Sample,
) -> None:
    """Add the intervals of one fit, unless too few resamples succeed, which the table counts."""
    result.failed_resamples = options.n_resamples
    with suppress(TooFewResamples):
        found = uncertainty(**options.as_arguments(), rng=sample.seeds["intervals"])
        result.intervals = found.intervals
        result.interval_method = found.method
        result.standard_error = found.standard_error
        result.failed_resamples = found.failed_resamples


def interval_obstacle(estimator: Estimator, request: Request) -> str | None:
    if not (interval := request.interval):
        return None
    kind = INTERVAL_METHODS.get(interval.method)
    reason = kind.obstacle(estimator) if kind else None
    return reason or contamination_obstacle(estimator.family, interval.contamination)


def _one_value(estimand: Estimand, seed: int, model: Copula) -> float:
    return estimand.of(model, seed, is_kept=False).item()
