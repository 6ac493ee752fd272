"""A fitting job: draw some replicates, and apply every procedure to each."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from threadpoolctl import threadpool_limits

from mmdcop._utils.blocks import keep_freed_memory
from mmdcop.study.fitting import costs
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.fitting.rows import (
    FIRST_FAILURE,
    INTERVAL_USED,
    MEASURE,
    OF_EVERY_FIT,
    OF_INTERVALS,
    Rows,
)
from mmdcop.study.methods.method import DEFAULT_INTERVAL
from mmdcop.study.populations.replicates import Population, Replicates
from mmdcop.study.storage.files import File
from mmdcop.study.storage.store import Store
from mmdcop.study.user_code.function import UserFunction

MOST_KINDS = 50  # of warnings that a log shows; a message that never repeats would fill it

T = TypeVar("T")
Draw: TypeAlias = tuple[int, int]  # the numbers of a task and of a replicate
# Gives the command that repeats a fit, from the numbers of its task, procedure and replicate.
Replay: TypeAlias = Callable[[int, int, int], str]


@dataclass(frozen=True)
class Task:
    """Some replicates of one population."""

    population: Population
    replicates: range


@dataclass(frozen=True)
class Job(ABC):
    """A job is the work behind one file of fits.

    It holds no name or label, and so outlives those.
    """

    seed: int
    tasks: tuple[Task, ...]
    procedures: tuple[Procedure, ...]
    # These say which stored calls it may use, and are not in the name of its file.
    generation: int = field(default=0, repr=False)
    refits_failures: bool = field(default=False, repr=False)

    def run(self, path: File, threads: int = 1, replay: Replay | None = None, **facts: Any) -> None:
        """Write a row for each task, replicate and procedure, whatever the number of threads.

        The file keeps the `facts` in its metadata.
        """
        from mmdcop.study.storage.parquet import table_of, write_parquet  # a worker needs neither

        keep_freed_memory()
        store = self.store(Path(path).parent)
        # If a write fails, the workers must end at once, and not as Python shuts down.
        with (
            threadpool_limits(1),
            closing(self._logged(self.results(store, threads), replay)) as parts,
        ):
            write_parquet((table_of(rows.columns) for rows in parts), path, **facts)

    def store(self, fits: Path) -> Store:
        return Store.within(fits, self.generation, self.refits_failures)

    @abstractmethod
    def results(self, store: Store, threads: int) -> Iterator[Rows]:
        """Give the rows in parts, so that memory does not grow with the replicates."""

    @property
    @abstractmethod
    def most_pieces(self) -> int:
        """The number of workers that the job could keep busy."""

    @property
    def store_keys(self) -> list[str]:
        """The keys under which the job stores calls or fits."""
        return [function.key for function in self.functions]

    @cached_property
    def functions(self) -> list[UserFunction]:
        """The user's own functions that the job calls."""
        parts: list[Any] = [*self.procedures, *(task.population for task in self.tasks)]
        return list({function: None for part in parts for function in part.functions})

    @property
    def columns(self) -> list[str]:
        """The columns of the job's file, beside those that say which fit a row is."""
        methods = {
            each.request.interval.method for each in self.procedures if each.request.interval
        }
        used = [INTERVAL_USED] if DEFAULT_INTERVAL in methods else []
        measures = {MEASURE + each.name: None for p in self.procedures for each in p.measures}
        return [*OF_EVERY_FIT, *(OF_INTERVALS if methods else ()), *measures, *used]

    @property
    def sample_count(self) -> int:
        return sum(len(task.replicates) for task in self.tasks)

    def replicates_of(self, task: Task) -> Replicates:
        return Replicates(self.seed, task.population)

    def replicate_seconds(self, with_trials: bool) -> list[float]:
        """Estimate the seconds that one replicate takes, for each task."""
        populations = [task.population for task in self.tasks]
        return costs.by_population(self.procedures, populations, with_trials)

    def seconds(self, with_trials: bool) -> float:
        """Estimate its time on one core."""
        by_task = zip(self.tasks, self.replicate_seconds(with_trials), strict=True)
        fitting = sum(len(task.replicates) * seconds for task, seconds in by_task)
        return fitting + costs.building_seconds(self.procedures)

    def spread(self, pieces: Iterable[Callable[[], T]], store: Store, threads: int) -> Iterator[T]:
        """Let joblib do these pieces, and give their results in order."""
        from mmdcop.study.fitting import parallel  # planning needs no joblib

        if self.functions:
            return parallel.in_watched_workers(pieces, threads, store.folder.parents[1] / "code")
        return parallel.in_workers(pieces, threads)

    def _logged(self, parts: Iterable[Rows], replay: Replay | None) -> Generator[Rows, None, None]:
        """Log the progress, and the first failure and warning of each kind."""
        seen = set[str]()
        total = self.sample_count * sum(len(each.request.estimands) for each in self.procedures)
        count = 0
        for rows in parts:
            for kind, (row, line) in rows.remarks().items():
                if kind not in seen and (len(seen) < MOST_KINDS or line.startswith(FIRST_FAILURE)):
                    seen.add(kind)
                    print(line)
                    if replay:
                        print(f"To make that fit again: {replay(*rows.place(row))}")
            if 100 * (count + len(rows)) // total > 100 * count // total:
                print(f"{count + len(rows)} of {total} fits made")
            count += len(rows)
            yield rows


def by_clean_points(tasks: Iterable[tuple[int, Task]]) -> Iterator[Draw]:
    """List each sample next to those that share its clean rows, and differ in their outliers."""
    for _, alike in groupby(tasks, lambda pair: _clean(pair[1].population)):
        spans = {index: task.replicates for index, task in alike}
        first = min(span.start for span in spans.values())
        for replicate in range(first, max(span.stop for span in spans.values())):
            yield from ((index, replicate) for index, span in spans.items() if replicate in span)


def _clean(population: Population) -> tuple[object, ...]:
    return population.source, population.n
