"""Try a user's functions before any job starts, to find mistakes and to see what a call takes."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from mmdcop.copulas import Family
from mmdcop.study.config.errors import ConfigError
from mmdcop.study.config.schema import Config
from mmdcop.study.methods.answers import RETURNED_NAN
from mmdcop.study.methods.method import Wishes
from mmdcop.study.methods.own import Own
from mmdcop.study.own.messages import TRIAL_SAMPLES, Failure, JobMustStop
from mmdcop.study.own.workers import shared_workers
from mmdcop.study.populations.replicates import Population, Replicates
from mmdcop.study.simulation import one_fit
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.store import Fitting, Store

LONGEST_REPEAT = 1  # seconds; a slower call is not made twice
MOST_ROWS = 300  # on which one of our methods is fitted, only to give a measure something to read


@dataclass(frozen=True)
class Trial:
    seconds: float = 0.0  # of one call of the estimator
    fitting_problem: str = ""
    judging_problem: str = ""  # of a measure or an estimand
    is_repeatable: bool = True


class Trials:
    """Those of one experiment: one for each estimator, fitted family and number of columns."""

    def __init__(self, config: Config, experiment: str) -> None:
        self.config = config
        self.experiment = experiment
        self.erratic: set[str] = set()  # estimators that gave two answers for one sample
        self._seconds: dict[tuple[str, Family | None, int], float] = {}

    def timed(
        self, found: list[tuple[str, Procedure]], population: Population
    ) -> tuple[Procedure, ...]:
        """The procedures of these estimators, each function with its measured time."""
        timed = []
        for name, procedure in found:
            method = procedure.method
            key = name, method.family, population.source.d
            if procedure.code and key not in self._seconds:
                alike = [p for other, p in found if (other, p.method.family) == key[:2]]
                self._seconds[key] = self._check(name, alike, population)
            if isinstance(method, Own):
                own = replace(method.own, measured=self._seconds[key])
                procedure = replace(procedure, method=replace(method, own=own))
            timed.append(procedure)
        return tuple(timed)

    def _check(self, name: str, procedures: list[Procedure], population: Population) -> float:
        config = self.config
        path = f"experiments.{self.experiment}"
        try:
            trial = _try_functions(procedures, config.seed, population, config.results / "fits")
        except JobMustStop as error:
            raise ConfigError(f"{path}: {error}") from None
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
        return trial.seconds


def _try_functions(
    procedures: list[Procedure], seed: int, population: Population, fits: Path
) -> Trial:
    """For procedures that differ only in their options. Stored fits spare the trial."""
    known = [Store(fits, procedure).trial() for procedure in procedures]
    if measured := [seconds for seconds in known if seconds is not None]:
        return Trial(max(measured))
    procedure = procedures[-1]
    population = replace(population, epsilon=0.0)
    if not procedure.method.function:
        rows = max(MOST_ROWS, 2 * population.source.d)
        population = replace(population, n=min(population.n, rows))
    return _trial(procedure, seed, population, Path.cwd())


@lru_cache(maxsize=64)  # `mmdcop run` reads the config twice; the folder is only for this cache
def _trial(procedure: Procedure, seed: int, population: Population, folder: Path) -> Trial:
    # With few resamples, since a slow function is called for each.
    wishes = procedure.wishes
    is_read = any(measure.function for measure in procedure.measures)
    interval = replace(wishes.interval, n_resamples=2) if wishes.interval and is_read else None
    wishes = Wishes(wishes.estimands, interval, wishes.test_resamples and 1)
    procedure = replace(procedure, wishes=wishes)
    replicates = Replicates(seed, population, None)

    with shared_workers() as workers:
        for number in range(TRIAL_SAMPLES):
            sample = one_fit.draw(replicates, number, workers)
            fitting = one_fit.fit(procedure, sample, workers)
            judged = one_fit.judge(procedure, fitting, sample, workers, number)
            # A NaN is a function's own way to report a hard sample.
            if not judged.failures or judged.failures[0][0].endswith(RETURNED_NAN):
                break
        else:
            problem = Failure(*judged.failures[0]).summary
            if not fitting.failures:
                return Trial(judging_problem=problem)
            return Trial(fitting_problem=problem if procedure.method.function else "")

        if fitting.failures or fitting.seconds > LONGEST_REPEAT or not procedure.method.function:
            return Trial(fitting.typical)
        again = one_fit.fit(procedure, sample, workers)  # and now without what a first call loads
        return Trial(min(fitting.typical, again.typical), is_repeatable=_agree(fitting, again))


def _agree(first: Fitting, second: Fitting) -> bool:
    one = first.result.tau
    other = second.result.tau
    return bool(second.failures or math.isnan(one) or np.isclose(one, other, rtol=0, atol=1e-9))
