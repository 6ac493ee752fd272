"""Estimate what a fit takes. This sizes jobs, and decides no result."""

from collections.abc import Sequence

from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.mmd.resolution import has_few_features, table_bytes
from mmdcop.study.fitting.procedure import Procedure, tables_of
from mmdcop.study.methods.method import scaled
from mmdcop.study.populations.replicates import Population
from mmdcop.study.user_code.function import UserFunction

# All are measured at n = 1000.
DRAWING_MILLISECONDS = 0.05  # one column, with its ranking
READING_MILLISECONDS = 0.02  # one table, for one sample
LONE_FIT_MILLISECONDS = 3  # what one of our fits adds when it is not in a batch
FEATURE_TABLE_SECONDS = 0.02  # to build one
GRID_BYTES_PER_SECOND = 100e6  # to build a table on a grid
FAR_SLOWER = 3  # times what was assumed; a cluster's job has this much time in hand


def replicate_seconds(
    procedures: Sequence[Procedure], population: Population, with_trials: bool
) -> float:
    """Estimate the seconds that it takes to draw one sample, and to apply every procedure to it.

    They follow from the config alone, or `with_trials` also from trial calls that took longer.
    """

    def at_least(seconds: float, function: UserFunction | None) -> float:
        if not function:
            return seconds
        return max(seconds, function.seconds or 0.0, function.measured if with_trials else 0.0)

    n, d = population.n, population.source.d
    drawing = drawing_seconds(population)
    seconds = drawing + sum(at_least(0, function) for function in population.functions)
    seconds += scaled(READING_MILLISECONDS, n) * len(tables_of(procedures))
    for procedure in procedures:
        fit = at_least(procedure.method.seconds(n, d), procedure.method.function)
        seconds += fit + _refits(procedure) * (_refit_seconds(procedure, fit, n) + drawing)
        judged_by = [each for each in procedure.functions if each != procedure.method.function]
        seconds += sum(at_least(0, function) for function in judged_by)
        if not (procedure.method.function or procedure.is_batched(population)):
            seconds += scaled(LONE_FIT_MILLISECONDS, n)
    return seconds


def by_population(
    procedures: Sequence[Procedure],
    populations: Sequence[Population],
    with_trials: bool,
) -> list[float]:
    """Estimate the seconds that one replicate takes, for each population."""
    kinds = [(each.n, *each.source.functions, each.margin) for each in populations]
    one_of_each = dict(zip(kinds, populations, strict=True))
    seconds = {
        kind: replicate_seconds(procedures, population, with_trials)
        for kind, population in one_of_each.items()
    }
    return [seconds[kind] for kind in kinds]


def drawing_seconds(population: Population) -> float:
    """Estimate the seconds that it takes to draw and rank one sample."""
    return scaled(DRAWING_MILLISECONDS * population.source.d, population.n)


def building_seconds(procedures: Sequence[Procedure]) -> float:
    """Estimate the seconds that it takes to build their tables."""
    return sum(
        FEATURE_TABLE_SECONDS
        if has_few_features(kernel)
        else table_bytes(family, kernel) / GRID_BYTES_PER_SECOND
        for family, kernel in tables_of(procedures)
    )


def _refits(procedure: Procedure) -> int:
    # A user's function mostly brings its own test.
    count = 0 if procedure.method.function else procedure.request.test_resamples or 0
    interval = procedure.request.interval
    if interval:
        usual = "sandwich" if "kernel" in procedure.method.settings() else "bootstrap"
        count += INTERVAL_METHODS.get(interval.method, INTERVAL_METHODS[usual]).refits(
            interval.n_resamples
        )
    return count


def _refit_seconds(procedure: Procedure, fit: float, n: int) -> float:
    """Estimate the seconds for a resample, on which a family is never chosen again."""
    method = procedure.method
    return fit if method.family or method.function else scaled(LONE_FIT_MILLISECONDS, n)
