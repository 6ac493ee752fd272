"""From a `Fit` of two columns to a result, with the interval and the test that were asked for."""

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
from mmdcop.inference.uncertainty import contamination_obstacle
from mmdcop.study.methods.estimands import TAU, Estimand
from mmdcop.study.methods.method import Wishes
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample

TWO_COLUMNS = "it fits two columns; for more, use method elliptical or vine"


def data_of(sample: Sample) -> Data:
    """Raw values are treated as a user's are. Of others only the ranks count, as in the paper."""
    if sample.is_raw:
        return prepare(sample.values, missing="drop")
    return prepare(sample.values, ties="average", na_values=[])


def result_of(fit: Fit, sample: Sample, wishes: Wishes) -> Result:
    if fit.status == "failed":
        return Result("failed")
    result = Result(fit.status, fit.tau, fit.params, fit.copula.name, copula=fit.copula)
    if fit.estimator.sets_rows_aside:
        result.outliers = fit.outliers
    if sample.is_raw:
        result.notes = list(fit.notes)
    add_inference(result, fit, sample, wishes)
    return result


def add_inference(result: Result, fit: Fit, sample: Sample, wishes: Wishes) -> None:
    if wishes.interval:
        others = [each for each in wishes.estimands if not (each == TAU or each.is_parameter)]
        functions = {each.name: partial(_one_value, each) for each in others if result.copula}
        result.failed_resamples = wishes.interval.n_resamples
        with suppress(TooFewResamples):  # the fit then has no interval, which the table counts
            options = wishes.interval.as_arguments()
            found = fit.uncertainty(**options, functions=functions, rng=sample.seeds["intervals"])
            result.intervals = found.intervals
            result.standard_error = found.standard_error
            result.failed_resamples = found.failed_resamples
    if wishes.test_resamples:
        kept = fit.screened.kept if fit.screened else fit.data.sample
        count = wishes.test_resamples
        seed = sample.seeds["test"]
        result.pvalue = goodness_of_fit(fit.estimator, kept, fit.estimate, count, seed).pvalue


def interval_obstacle(estimator: Estimator, wishes: Wishes) -> str | None:
    if not (interval := wishes.interval):
        return None
    kind = INTERVAL_METHODS.get(interval.method)
    reason = kind.obstacle(estimator) if kind else None
    return reason or contamination_obstacle(estimator.family, interval.contamination)


def _one_value(estimand: Estimand, model: Copula) -> float:
    return estimand.of(model).item()
