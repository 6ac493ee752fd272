"""Try a user's estimator before any job starts, to find mistakes and to see what a call takes."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.study.simulation.messages import Call
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.replicates import Population, Replicates
from mmdcop.study.simulation.store import Store
from mmdcop.study.simulation.user_code import RETURNED_NAN, UserEstimator
from mmdcop.study.simulation.workers import Workers

TRIAL_SAMPLES = 8  # to fail on some samples is allowed; on so many in a row, it is a mistake
LONGEST_REPEAT = 5  # seconds; a slower call is not made twice


@dataclass(frozen=True)
class Trial:
    seconds: float  # of one call
    problem: str = ""
    is_repeatable: bool = True


def try_function(
    procedures: list[Procedure], seed: int, population: Population, fits: Path
) -> Trial:
    """For procedures that share a function and a family. Stored fits spare the trial."""
    known = [Store(fits, procedure).seconds() for procedure in procedures]
    if measured := [seconds for seconds in known if seconds is not None]:
        return Trial(max(measured))
    estimator = procedures[-1].estimator
    assert isinstance(estimator, UserEstimator)
    return _trial(estimator, seed, population, Path.cwd())


@lru_cache(maxsize=64)  # `mmdcop run` reads the config twice; the folder is only for this cache
def _trial(estimator: UserEstimator, seed: int, population: Population, folder: Path) -> Trial:
    replicates = Replicates(seed, population, None)
    with Workers() as workers:

        def call(number: int) -> Call:
            with workers.recording() as calls:
                estimator.search(Batch(Samples.rank(replicates.sample(number)[None]), [number]))
            return calls[0]

        for number in range(TRIAL_SAMPLES):
            first = call(number)
            # A NaN is the function's own way to report a hard sample.
            if not first.failure or first.failure.cause == RETURNED_NAN:
                break
        else:
            assert first.failure
            return Trial(first.seconds, first.failure.summary)

        if first.failure or first.seconds > LONGEST_REPEAT:
            return Trial(first.seconds)
        again = call(number)  # which also leaves out what only a first call loads
        is_same = again.failure or np.allclose(again.value, first.value, 0, 1e-9, equal_nan=True)
        return Trial(min(first.seconds, again.seconds), is_repeatable=bool(is_same))
