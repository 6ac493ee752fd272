"""A fitting job: draw some replicates, and apply every procedure to each."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
from threadpoolctl import threadpool_limits

from mmdcop._utils.blocks import keep_freed_memory
from mmdcop.study.files import File
from mmdcop.study.parquet import write_parquet
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.replicates import Population, Replicates
from mmdcop.study.simulation.procedure import Procedure

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Task:
    population: Population
    replicates: range


@dataclass(frozen=True)
class Job(ABC):
    """It holds no name or label, so that its results outlive a change to those."""

    seed: int
    shape: Shape | None
    tasks: tuple[Task, ...]
    procedures: tuple[Procedure, ...]

    def run(self, path: File, threads: int = 1) -> None:
        """Write a row for each task, replicate and procedure."""
        keep_freed_memory()
        with threadpool_limits(1):
            write_parquet(self.results(Path(path).parent, threads), path)

    @abstractmethod
    def results(self, folder: Path, threads: int) -> Iterator[pa.Table]:
        """In pieces, so that memory does not grow with the replicates. `folder` holds the fits."""

    @property
    def sample_count(self) -> int:
        return sum(len(task.replicates) for task in self.tasks)

    def replicates_of(self, task: Task) -> Replicates:
        return Replicates(self.seed, task.population, self.shape)

    def check_files(self) -> None:
        """A scenario's function reads its files where they lie, so they must not have changed."""
        for code in self.shape.sources() if self.shape else ():
            code.check_files()


def in_threads(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int, ahead: int
) -> Iterator[Result]:
    """As `map`. At most `ahead` results wait for the reader, and an error stops the rest."""
    if threads == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
