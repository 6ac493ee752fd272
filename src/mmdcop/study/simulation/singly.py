"""A job of slow estimators, which fit one sample at a time: a user's function, or `sgd`."""

import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
import pyarrow as pa

from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.study.parquet import read_parquet
from mmdcop.study.simulation.job import Job, Task, in_threads
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.replicates import Replicates
from mmdcop.study.simulation.store import SlowFit, Store
from mmdcop.study.simulation.user_code import timeout_of
from mmdcop.study.simulation.workers import Workers

FIRST_FAILURE, FIRST_WARNING = "The first failure of its kind", "The first warning of its kind"
MOST_KINDS = 50  # that a log shows; a message that never repeats would fill it
PIECE = 1024  # fits that wait in memory
TYPES = {"status": pa.int8(), "cause": pa.string(), "warning": pa.string()} | dict.fromkeys(
    ["task", "procedure", "replicate", "failed_resamples", "attempts"], pa.int32()
)


@dataclass(frozen=True)
class Wanted:
    """One fit that the job owes."""

    task: int
    procedure: int
    replicate: int
    source: Replicates
    stored: SlowFit | None


@dataclass(frozen=True)
class SinglyJob(Job):
    refits_failures: bool = field(default=False, repr=False)

    def results(self, folder: Path, threads: int) -> Iterator[pa.Table]:
        stores = self.stores(folder)
        writing, seen, done = threading.Lock(), set[str](), 0

        def obtain(workers: Workers, wanted: Wanted) -> tuple[Wanted, SlowFit]:
            if wanted.stored and self._is_final(wanted.stored):
                return wanted, wanted.stored
            fit = _fit(self.procedures[wanted.procedure], wanted, workers)
            self.check_files()
            with writing:
                stores[wanted.procedure].add(wanted.source.key, fit)
            return wanted, fit

        def rows(workers: Workers) -> Iterator[dict[str, Any]]:
            owed = self._wanted(stores)
            for wanted, fit in in_threads(partial(obtain, workers), owed, threads, PIECE):
                _log_first_of_each_kind(fit, seen)
                yield _row(wanted, fit)

        with Workers(folder.parent / "code") as workers:
            remaining = rows(workers)
            while piece := list(islice(remaining, PIECE)):
                schema = pa.schema((key, TYPES.get(key, pa.float64())) for key in piece[0])
                yield pa.Table.from_pylist(piece, schema)
                done += len(piece)
                print(f"{done} of {self.sample_count * len(self.procedures)} fits made")

    def stores(self, folder: Path) -> list[Store]:
        return [Store(folder, procedure) for procedure in self.procedures]

    def share_to_do(self, folder: Path) -> float:
        """Of its fits, those that no earlier run has made."""
        stored = [wanted.stored for wanted in self._wanted(self.stores(folder))]
        return mean(not (fit and self._is_final(fit)) for fit in stored)

    def _is_final(self, fit: SlowFit) -> bool:
        return not (self.refits_failures and fit.failures)

    def _wanted(self, stores: list[Store]) -> Iterator[Wanted]:
        for number, task in enumerate(self.tasks):
            yield from self._wanted_of(number, task, stores)

    def _wanted_of(self, number: int, task: Task, stores: list[Store]) -> Iterator[Wanted]:
        source = self.replicates_of(task)
        for procedure, store in enumerate(stores):
            stored = store.read(source.key, task.replicates)
            for replicate in task.replicates:
                yield Wanted(number, procedure, replicate, source, stored.get(replicate))


def has_failed_calls(path: Path) -> bool:
    """For the file of such a job."""
    pieces = read_parquet(path, ["cause"])
    return any(any(piece["cause"].to_pylist()) for piece in pieces)


def _fit(procedure: Procedure, wanted: Wanted, workers: Workers) -> SlowFit:
    source, number = wanted.source, wanted.replicate
    batch = Batch(Samples.rank(source.shuffled(number)[None]), [source.seed("fit", number)])
    with workers.recording() as calls:
        columns = procedure.apply(batch, [source.seed("intervals", number)])

    failures = [(call.failure.cause, call.failure.details) for call in calls if call.failure]
    seconds = [call.seconds for call in calls] or [0.0]
    has_expired = any(call.failure and call.failure.is_timeout for call in calls)
    return SlowFit(
        replicate=number,
        columns={key: np.asarray(values).item() for key, values in columns.items()},
        failures=failures[:1],
        warnings=list({_kind(text): text for call in calls for text in call.warnings}.values()),
        longest=max((call.counted for call in calls), default=0.0),
        typical=sum(seconds) / len(seconds),
        expired=timeout_of(procedure.estimator) if has_expired else None,
        attempts=wanted.stored.attempts + 1 if wanted.stored else 1,
    )


def _row(wanted: Wanted, fit: SlowFit) -> dict[str, Any]:
    place = {"task": wanted.task, "procedure": wanted.procedure, "replicate": wanted.replicate}
    notes = {
        "cause": fit.failures[0][0] if fit.failures else "",
        "warning": fit.warnings[0] if fit.warnings else "",
        "attempts": fit.attempts,
    }
    return place | fit.columns | notes


def _log_first_of_each_kind(fit: SlowFit, seen: set[str]) -> None:
    lines = {cause: f"{FIRST_FAILURE}: {cause}\n{details}" for cause, details in fit.failures}
    if len(seen) < MOST_KINDS:
        lines |= {_kind(text): f"{FIRST_WARNING}: {text}" for text in fit.warnings}
    for kind in [kind for kind in lines if kind not in seen]:
        seen.add(kind)
        print(lines[kind])


def _kind(warning: str) -> str:
    """Warnings that differ only in their numbers are of one kind."""
    return re.sub(r"[-+]?\d[\d.]*(e[-+]?\d+)?", "", warning)
