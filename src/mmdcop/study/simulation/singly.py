"""A job that fits one sample at a time, and stores each fit as soon as it is made."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import Any

import pyarrow as pa

from mmdcop.study.own.workers import Workers
from mmdcop.study.parquet import read_parquet
from mmdcop.study.populations.replicates import Replicates
from mmdcop.study.simulation import one_fit
from mmdcop.study.simulation.job import Job, in_threads
from mmdcop.study.simulation.store import SlowFit, Store, StoredFit

FIRST_FAILURE = "The first failure of its kind"
FIRST_WARNING = "The first warning of its kind"
MOST_KINDS = 50  # that a log shows; a message that never repeats would fill it
PIECE = 1024  # samples whose rows wait in memory
TYPES = {"status": pa.int8(), "cause": pa.string(), "warning": pa.string(), "seconds": pa.float32()}
TYPES |= dict.fromkeys(
    ["task", "procedure", "replicate", "failed_resamples", "attempts"], pa.int32()
)


@dataclass(frozen=True)
class Owed:
    """One sample, on which the job owes a fit by each procedure."""

    task: int
    replicate: int
    source: Replicates
    stored: list[StoredFit | None]  # by procedure


@dataclass(frozen=True)
class SinglyJob(Job):
    refits_failures: bool = field(default=False, repr=False)

    def results(self, folder: Path, threads: int) -> Iterator[pa.Table]:
        stores = self.stores(folder)
        writing = threading.Lock()
        seen = set[str]()
        blanks = (procedure.failed_rows()[0] for procedure in self.procedures)
        names = ["task", "procedure", "replicate", *{key: None for row in blanks for key in row}]
        names += ["cause", "warning", "attempts", "seconds"]
        schema = pa.schema((name, TYPES.get(name, pa.float64())) for name in names)

        with Workers(folder.parent / "code") as workers:

            def rows_of(owed: Owed) -> list[dict[str, Any]]:
                rows = []
                for number, (fit, is_new) in enumerate(self._fits(owed, workers)):
                    with writing:
                        if is_new:
                            self.check_files()
                            stores[number].add(owed.source.key, fit)
                        _log_first_of_each_kind(fit, seen)
                    rows += _rows(owed, number, fit)
                return rows

            remaining = in_threads(rows_of, self._owed(stores), threads, PIECE)
            done = 0
            while piece := list(islice(remaining, PIECE)):
                yield pa.Table.from_pylist([row for rows in piece for row in rows], schema)
                done += len(piece)
                print(f"{done} of {self.sample_count} replicates fitted")

    def stores(self, folder: Path) -> list[Store]:
        return [Store(folder, procedure) for procedure in self.procedures]

    def share_to_do(self, folder: Path) -> float:
        """Of its fits, those that no earlier run has made."""
        entries = (entry for owed in self._owed(self.stores(folder)) for entry in owed.stored)
        return mean(not entry or (self.refits_failures and entry.has_failed) for entry in entries)

    def _owed(self, stores: list[Store]) -> Iterator[Owed]:
        for number, task in enumerate(self.tasks):
            source = self.replicates_of(task)
            indices = [store.index(source.key, task.replicates) for store in stores]
            for replicate in task.replicates:
                yield Owed(number, replicate, source, [each.get(replicate) for each in indices])

    def _fits(self, owed: Owed, workers: Workers) -> Iterator[tuple[SlowFit, bool]]:
        """By procedure, with whether it is new. The sample is drawn only if it is needed."""
        sample = cache(lambda: one_fit.draw(owed.source, owed.replicate, workers))
        for procedure, entry in zip(self.procedures, owed.stored, strict=True):
            stored = entry.load() if entry else None
            is_to_refit = bool(stored and stored.failures and self.refits_failures)
            if stored and stored.judged_by == procedure.judging_key and not is_to_refit:
                yield stored, False
                continue
            if stored and not (is_to_refit and stored.fitting.failures):
                fitting = stored.fitting
            else:
                fitting = one_fit.fit(procedure, sample(), workers)
            fit = one_fit.judge(procedure, fitting, sample(), workers, owed.replicate)
            yield replace(fit, attempts=stored.attempts + is_to_refit if stored else 1), True


def has_failed_calls(path: Path) -> bool:
    """For the file of such a job."""
    pieces = read_parquet(path, ["cause"])
    return any(any(piece["cause"].to_pylist()) for piece in pieces)


def _rows(owed: Owed, procedure: int, fit: SlowFit) -> list[dict[str, Any]]:
    """`procedure` in a row counts each estimand of each procedure."""
    shared = {
        "task": owed.task,
        "replicate": owed.replicate,
        "cause": fit.failures[0][0] if fit.failures else "",
        "warning": fit.warnings[0] if fit.warnings else "",
        "attempts": fit.attempts,
        "seconds": fit.fitting.seconds,
    }
    first = procedure * len(fit.rows)
    return [row | shared | {"procedure": first + k} for k, row in enumerate(fit.rows)]


def _log_first_of_each_kind(fit: SlowFit, seen: set[str]) -> None:
    lines = {cause: f"{FIRST_FAILURE}: {cause}\n{details}" for cause, details in fit.failures}
    if len(seen) < MOST_KINDS:
        lines |= {one_fit.kind_of(text): f"{FIRST_WARNING}: {text}" for text in fit.warnings}
    for kind in [kind for kind in lines if kind not in seen]:
        seen.add(kind)
        print(lines[kind])
