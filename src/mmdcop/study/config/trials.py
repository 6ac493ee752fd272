"""Try a user's functions before any job starts, to find mistakes and to see what a call takes.

They run in a watched worker, as they will in a job. To fail on some samples is allowed.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.study.config.errors import ConfigError, at
from mmdcop.study.config.schema import Config
from mmdcop.study.fitting.experiment import Experiment, Part
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.methods.estimands import RETURNED_NAN
from mmdcop.study.methods.method import Request
from mmdcop.study.methods.user_estimator import UserEstimator
from mmdcop.study.models import as_model, family_of
from mmdcop.study.populations.margins import check_margin
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.replicates import Population, Replicates
from mmdcop.study.storage.outcome import Outcome, attempt
from mmdcop.study.storage.store import Store
from mmdcop.study.user_code.function import TRIAL_SAMPLES, until_one_succeeds
from mmdcop.study.user_code.watcher import run_watched

LONGEST_REPEAT = 1  # seconds; a slower call is not made twice
OPTIONS_SECONDS = 2  # for which an estimator's other options are tried
MOST_ROWS = 300  # on which one of our methods is fitted, only to give a measure something to read
MOST_OUTLIERS = 1000  # in a trial


def tried(experiment: Experiment, config: Config) -> Experiment:
    """Try every part of an experiment, and give each estimator of the user's its measured time."""
    path = ("experiments", experiment.name)
    with at(*path, "margins"):
        for margin in config.experiments[experiment.name].margins:
            _run(partial(check_margin, margin), is_users=bool(margin.function))
    with at(*path, "estimand"):
        _try_estimands(experiment)
    trials = Trials(config, experiment.name)
    parts = []
    for part in experiment.parts:
        _try_scenario(part, experiment.name)
        found = list(zip(part.estimators, part.procedures, strict=True))
        parts.append(replace(part, procedures=trials.timed(found, part.populations[0])))
    return replace(
        experiment,
        parts=tuple(parts),
        erratic=tuple(sorted(trials.erratic)),
        partly_tried=tuple(trials.partly_tried.values()),
    )


def _try_estimands(experiment: Experiment) -> None:
    sources = {each.source: None for part in experiment.parts for each in part.populations}
    truths = {(family_of(each.truth), each.d): each.truth for each in sources if each.truth}
    fitted = (each.method.family for part in experiment.parts for each in part.procedures)
    estimated = {name for family in fitted if family for name in family.param_ranges}
    for estimand, truth in product(experiment.estimands, truths.values()):
        pairs = as_model(truth).pairs() if estimand.is_parameter else None
        is_of_a_fitted_family = "fitted_family" in experiment.typed and estimand.name in estimated
        if pairs and estimand.name not in pairs[0].params and not is_of_a_fitted_family:
            has = " and ".join(pairs[0].params)
            raise ValueError(f"{family_of(truth)} has no parameter {estimand.name}, only {has}")
        if estimand.function:
            outcome = run_watched(partial(attempt, partial(estimand.true_values, truth)))
            if outcome.failure:
                raise ValueError(f"it failed for the true copula: {outcome.failure.summary}")
            if not np.isfinite(outcome.value).all():
                raise ValueError(f"{estimand.name} is not a finite number for the true copula")


def _try_scenario(part: Part, experiment: str) -> None:
    """Spoil as many rows as the experiment does, and check that a seed decides the result."""
    last = part.populations[-1]
    if not last.outliers:
        return
    shape = last.outliers.shape
    count = min(max(1, *(each.outlier_count for each in part.populations)), MOST_OUTLIERS)
    spoil = partial(_spoilt, shape, count, last.source.d)
    if not shape.functions:
        with at("experiments", experiment, "outliers"):
            try:
                spoil(0)
            except ValueError as error:
                problem = f"{part.outliers} cannot spoil {last.source.d} columns: {error}"
                raise ValueError(problem) from None
        return
    references = " or ".join(repr(function.code.reference) for function in shape.functions)
    with at("outliers", part.outliers, shape.kind):
        try:
            is_repeatable = run_watched(partial(until_one_succeeds, partial(_repeats, spoil)))
        except ValueError as error:
            raise ValueError(f"{references} failed: {error}") from None
        if not is_repeatable:
            raise ValueError(f"{references} must take all its random numbers from `rng`")


def _spoilt(shape: Shape, count: int, d: int, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    points = rng.random((2 * count, d))
    shape.apply(points, np.arange(count), rng)
    return points


def _repeats(draw: Callable[[int], Array], seed: int) -> bool:
    return np.array_equal(draw(seed), draw(seed))


def _run(check: Callable[[], Any], is_users: bool) -> Any:
    return run_watched(check) if is_users else check()


@dataclass(frozen=True)
class Trial:
    """What trying an estimator, with its measures and estimands, has shown."""

    seconds: float = 0.0  # of one call of the estimator
    fitting_problem: str = ""
    judging_problem: str = ""  # of a measure or an estimand
    is_repeatable: bool = True
    untried: int = 0  # settings of its options, that were not checked to be repeatable


class Trials:
    """The trials of an experiment: one for each estimator, fitted family and number of columns."""

    def __init__(self, config: Config, experiment: str) -> None:
        self.config = config
        self.experiment = experiment
        self.erratic: set[str] = set()  # estimators that gave two answers for one sample
        self.partly_tried: dict[str, tuple[str, int, int]] = {}
        self._seconds: dict[tuple[str, Family | None, int], float] = {}

    def timed(
        self, found: list[tuple[str, Procedure]], population: Population
    ) -> tuple[Procedure, ...]:
        """Try the procedures of these estimators, and give each function its measured time."""
        timed = []
        for name, procedure in found:
            method = procedure.method
            key = name, method.family, population.source.d
            if procedure.functions and key not in self._seconds:
                alike = [p for other, p in found if (other, p.method.family) == key[:2]]
                self._seconds[key] = self._check(name, alike, population)
            if isinstance(method, UserEstimator):
                own = replace(method.own, measured=self._seconds[key])
                procedure = replace(procedure, method=replace(method, own=own))
            timed.append(procedure)
        return tuple(timed)

    def _check(self, name: str, procedures: list[Procedure], population: Population) -> float:
        config = self.config
        path = f"experiments.{self.experiment}"
        with at(path):
            trial = _try_functions(procedures, config.seed, population, config.results / "fits")
        if trial.fitting_problem:
            family = procedures[0].method.family
            where = f"estimators.{name}.function: {config.estimators[name].function!r}"
            for_family = f" for {family.name}" if family else ""
            raise ConfigError(f"{where} failed{for_family}: {trial.fitting_problem}")
        if trial.judging_problem:
            key = "measures" if config.experiments[self.experiment].measures else "estimand"
            raise ConfigError(f"{path}.{key}: it failed for {name}: {trial.judging_problem}")
        if not trial.is_repeatable:
            self.erratic.add(name)
        count = len({each.method for each in procedures})
        if trial.untried and count > 1:
            self.partly_tried[name] = name, count - trial.untried, count
        return trial.seconds


def _try_functions(
    procedures: list[Procedure], seed: int, population: Population, fits: Path
) -> Trial:
    """Try some procedures that differ only in their options, apart from any with stored calls."""
    store = Store.within(fits)
    known = {
        each: [store.typical_seconds(function.key, population.kind) for function in each.functions]
        for each in procedures
    }
    new = tuple({each.method: each for each in procedures if None in known[each]}.values())
    stored = [seconds[0] or 0.0 for seconds in known.values() if None not in seconds]
    if not new:
        return Trial(stored[0])
    population = replace(population, epsilon=0.0, outliers=None)
    if not new[0].method.function:
        rows = max(MOST_ROWS, 2 * population.source.d)
        population = replace(population, n=min(population.n, rows))
    if stored and stored[0] > LONGEST_REPEAT:
        return Trial(stored[0], untried=len(new))
    trial = _watched_trial(new, seed, population, Path.cwd())
    # A function that has worked may fail under a new option, and those failures are then counted.
    return Trial(stored[0], "", "", trial.is_repeatable, trial.untried) if stored else trial


@lru_cache(maxsize=64)  # `mmdcop run` reads the config twice; the folder is only for this cache
def _watched_trial(
    procedures: tuple[Procedure, ...], seed: int, population: Population, folder: Path
) -> Trial:
    return run_watched(partial(_trial_of_all, procedures, Replicates(seed, population)))


def _trial_of_all(procedures: tuple[Procedure, ...], replicates: Replicates) -> Trial:
    """Try the last procedure in full, and see for a while whether the others can be repeated."""
    *others, last = procedures
    trial = _trial(last, replicates)
    if not last.method.function or trial.fitting_problem or trial.judging_problem:
        return trial
    if trial.seconds > LONGEST_REPEAT:
        return replace(trial, untried=len(procedures))
    drawn = attempt(partial(replicates.sample, 0))
    deadline = time.perf_counter() + OPTIONS_SECONDS
    while others and trial.is_repeatable and time.perf_counter() < deadline:
        plain = replace(others.pop(), request=Request())
        first = plain.fit(drawn)
        trial = replace(trial, is_repeatable=not first.value or _agree(first, plain.fit(drawn)))
    return replace(trial, untried=len(others) * trial.is_repeatable)


def _trial(procedure: Procedure, replicates: Replicates) -> Trial:
    # With few resamples, since a slow function is called for each.
    request = procedure.request
    is_read = any(measure.function for measure in procedure.measures)
    interval = replace(request.interval, n_resamples=2) if request.interval and is_read else None
    request = Request(request.estimands, interval, request.test_resamples and 1)
    procedure = replace(procedure, request=request)

    for number in range(TRIAL_SAMPLES):
        drawn = attempt(partial(replicates.sample, number))
        fitted = procedure.fit(drawn)
        failure = procedure.judge(drawn, fitted).failure
        # A NaN is a function's own way to report a hard sample.
        if not failure or failure.cause.endswith(RETURNED_NAN):
            break
    else:
        problem = failure.summary if failure else ""
        if not (fitted.failure or drawn.failure):
            return Trial(judging_problem=problem)
        return Trial(fitting_problem=problem if procedure.method.function else "")

    if not procedure.method.function or not fitted.value or fitted.seconds > LONGEST_REPEAT:
        return Trial(fitted.seconds)
    # Once more, now without resamples and without what a first call loads.
    again = replace(procedure, request=Request()).fit(drawn)
    return Trial(min(fitted.seconds, again.seconds), is_repeatable=_agree(fitted, again))


def _agree(first: Outcome, second: Outcome) -> bool:
    if second.failure or math.isnan(first.value.tau):
        return True
    return bool(np.isclose(first.value.tau, second.value.tau, rtol=0, atol=1e-9))
