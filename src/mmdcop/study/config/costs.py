"""Roughly what a fit takes. This sizes jobs, and decides no result."""

from collections.abc import Callable, Sequence

from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.mmd.resolution import has_few_features, table_bytes
from mmdcop.study.simulation.batches import tables_of
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.user_code import UserEstimator

# All are measured at n = 1000. A fit in a batch has a time for one parameter, and one for two.
MILLISECONDS = {
    "mmd": (0.015, 1.0),
    "cml": (0.12, 4.0),
    "reweighted": (1.5, 6.0),
    "function": (2, 2),
}
SGD_MILLISECONDS, AUTO_GAMMA_MILLISECONDS = 300.0, 25.0
DRAWING_MILLISECONDS = 0.1  # with ranking
READING_MILLISECONDS = 0.035  # one table, for one sample
FEATURE_TABLE_SECONDS, GRID_BYTES_PER_SECOND = 0.02, 30e6  # to build one
FAR_SLOWER = 3  # times what was assumed; a cluster's job has this much time in hand


def assumed_seconds(estimator: Estimator, n: int) -> float:
    """Of one fit, from the config alone."""
    if isinstance(estimator, UserEstimator) and estimator.seconds:
        return estimator.seconds
    if estimator.takes_kernel and estimator.solver == "sgd":
        return _scaled(SGD_MILLISECONDS, n)
    if estimator.chooses_gamma:
        return _scaled(AUTO_GAMMA_MILLISECONDS, n)
    by_parameters = MILLISECONDS.get(estimator.method, MILLISECONDS["cml"])
    return _scaled(by_parameters[estimator.family.parameter_count - 1], n)


def expected_seconds(estimator: Estimator, n: int) -> float:
    """The same, unless its calls were seen to take longer."""
    measured = estimator.measured if isinstance(estimator, UserEstimator) else 0.0
    return max(measured, assumed_seconds(estimator, n))


def replicate_seconds(
    procedures: Sequence[Procedure], n: int, seconds_of: Callable[[Estimator, int], float]
) -> float:
    """To draw one sample, and apply every procedure to it."""
    drawing = _scaled(DRAWING_MILLISECONDS, n)
    seconds = drawing + _scaled(READING_MILLISECONDS, n) * len(tables_of(procedures))
    for procedure in procedures:
        fit = seconds_of(procedure.estimator, n)
        seconds += fit
        if interval := procedure.interval:
            refits = INTERVAL_METHODS[interval.method].refits(interval.n_resamples)
            seconds += refits * (fit + drawing)
    return seconds


def building_seconds(procedures: Sequence[Procedure]) -> float:
    """To build their tables."""
    return sum(
        FEATURE_TABLE_SECONDS
        if has_few_features(kernel)
        else table_bytes(family, kernel) / GRID_BYTES_PER_SECOND
        for family, kernel in tables_of(procedures)
    )


def _scaled(milliseconds: float, n: int) -> float:
    return milliseconds * (0.1 + 0.9 * n / 1000) / 1000
