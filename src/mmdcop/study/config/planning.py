"""Cut an experiment into jobs.

The cut depends on the config alone, never on the cores or on measured times. No job spans two
scenarios, so a new scenario leaves the other jobs as they are.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mmdcop.copulas import Family
from mmdcop.estimators.estimator import Estimator
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.resolution import table_bytes
from mmdcop.mmd.table import CACHED_TABLES
from mmdcop.study.config import costs
from mmdcop.study.config.experiment import Experiment, Part, own_code
from mmdcop.study.keys import key_of
from mmdcop.study.simulation.batches import BatchJob, tables_of
from mmdcop.study.simulation.job import Job, Task
from mmdcop.study.simulation.kinds import kind_of_job
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.singly import SinglyJob
from mmdcop.study.simulation.snapshot import Snapshot
from mmdcop.study.simulation.user_code import UserEstimator

JOB_START_SECONDS = 0.8
JOB_SECONDS = 13  # long beside the start, and short enough for 16 cores to end together
WORKER_SECONDS = 2  # of calls, which repay the start of one more worker
MAX_JOBS = 200  # for one group of procedures; beyond it, jobs grow longer instead
MAX_PROCEDURES = 96  # they share a job's draws, but their results wait in memory together
MAX_TABLE_BYTES = 300e6


@dataclass(frozen=True)
class PlannedJob:
    """A job, with its place in the experiment's table and what it needs of a cluster."""

    job: Job
    first_cells: tuple[int, ...]  # by task, the cell of the part's first procedure
    cell_offsets: tuple[int, ...]  # by procedure
    description: str
    estimators: tuple[str, ...]

    @cached_property
    def key(self) -> str:
        """Names the job's result by everything that decides it."""
        shape = self.job.shape
        return key_of("fits", self.job, shape and shape.sources())

    @property
    def file(self) -> str:
        """Within the folder of results."""
        return f"fits/{self.key}.parquet"

    @property
    def code(self) -> list[Snapshot]:
        """The user's own."""
        return own_code(self.job.shape, self.job.procedures)

    @cached_property
    def seconds(self) -> float:
        """On one core."""
        return self._seconds(costs.expected_seconds)

    def seconds_left(self, results: Path) -> float:
        """Without the fits that earlier runs have stored."""
        if isinstance(self.job, SinglyJob):
            return self.seconds * self.job.share_to_do(results / "fits")
        return self.seconds

    def threads(self, cores: int) -> int:
        """One, as jobs share cores better than threads do.

        But a function that is far slower than assumed was cut into too few jobs. Those then take
        as many cores as they have calls for.
        """
        if self.seconds <= costs.FAR_SLOWER * self._seconds(costs.assumed_seconds):
            return 1
        fits = self.job.sample_count * len(self.job.procedures)
        return min(cores, fits, math.ceil(self.seconds / WORKER_SECONDS))

    def megabytes(self, threads: int) -> int:
        tables = _tables(self.job.procedures)
        n = max(task.population.n for task in self.job.tasks)
        parameters = max(p.estimator.family.parameter_count for p in self.job.procedures)
        building, batch = 5 * max(tables, default=0) / 1e6, 250 + 7e-4 * n * parameters**2
        return round(400 + sum(tables) / 1e6 + threads * max(building, batch))

    def _seconds(self, seconds_of: Callable[[Estimator, int], float]) -> float:
        procedures, tasks = self.job.procedures, self.job.tasks
        sizes = {task.population.n for task in tasks}
        by_n = {n: costs.replicate_seconds(procedures, n, seconds_of) for n in sizes}
        fits = sum(len(task.replicates) * by_n[task.population.n] for task in tasks)
        return fits + costs.building_seconds(procedures)


def plan(experiment: Experiment) -> list[PlannedJob]:
    planned, first_cell = [], 0
    for part in experiment.parts:
        description = f"{experiment.name}, {part.populations[0].copula.name}, {part.outliers}"
        for offsets in _procedure_groups(part):
            procedures = tuple(part.procedures[k] for k in offsets)
            names = tuple(dict.fromkeys(part.estimators[k] for k in offsets))
            about = f"{description}, by {', '.join(names)}"
            for numbered in _task_groups(part, procedures, experiment.replications):
                job = _job(experiment, part, tuple(task for _, task in numbered), procedures)
                firsts = tuple(first_cell + k * len(part.procedures) for k, _ in numbered)
                planned.append(PlannedJob(job, firsts, tuple(offsets), about, names))
        first_cell += len(part.populations) * len(part.procedures)
    return planned


def _job(
    experiment: Experiment, part: Part, tasks: tuple[Task, ...], procedures: tuple[Procedure, ...]
) -> Job:
    if kind_of_job(procedures[0]) is SinglyJob:
        return SinglyJob(experiment.seed, part.shape, tasks, procedures, experiment.refits_failures)
    return BatchJob(experiment.seed, part.shape, tasks, procedures)


def _procedure_groups(part: Part) -> Iterator[list[int]]:
    """Each group goes to one kind of job, and its tables fit in memory together.

    A user's estimator is kept apart from the others, so that a change to it reruns no other.
    """
    kinds: dict[tuple[type[Job], str], list[int]] = {}
    by_name: dict[str, list[int]] = {}
    for index, name in enumerate(part.estimators):
        by_name.setdefault(name, []).append(index)
    # In an order of their own, so that one listed elsewhere or renamed is not fitted again.
    for name, own in sorted(by_name.items(), key=lambda item: repr(part.procedures[item[1][0]])):
        for index in own:
            procedure = part.procedures[index]
            owner = name if isinstance(procedure.estimator, UserEstimator) else ""
            kinds.setdefault((kind_of_job(procedure), owner), []).append(index)
    for indices in kinds.values():
        yield from _within_memory(part, indices)


def _within_memory(part: Part, indices: list[int]) -> Iterator[list[int]]:
    group: list[int] = []
    tables: dict[tuple[Family, Kernel], int] = {}
    for index in indices:
        own = {key: table_bytes(*key) for key in tables_of([part.procedures[index]])}
        together = tables | own
        too_many = len(group) == MAX_PROCEDURES or len(together) > CACHED_TABLES
        too_large = together != tables and sum(together.values()) > MAX_TABLE_BYTES
        if group and (too_many or too_large):
            yield group
            group, together = [], own
        group.append(index)
        tables = together
    yield group


def _task_groups(
    part: Part, procedures: tuple[Procedure, ...], replications: int
) -> Iterator[list[tuple[int, Task]]]:
    """Lay all replicates end to end, and cut them into shares of equal cost."""
    sizes = {population.n for population in part.populations}
    by_n = {n: costs.replicate_seconds(procedures, n, costs.assumed_seconds) for n in sizes}
    each = [by_n[population.n] for population in part.populations]
    total = replications * sum(each)
    # Every job builds the tables again, so each must have as much else to do.
    longest = max(JOB_SECONDS, 2 * costs.building_seconds(procedures))
    share = total / min(max(1, round(total / longest)), MAX_JOBS)
    tasks, room = [], share
    for index, (population, cost) in enumerate(zip(part.populations, each, strict=True)):
        first = 0
        while first < replications:
            count = min(replications - first, math.ceil(room / cost))
            tasks.append((index, Task(population, range(first, first + count))))
            first, room = first + count, room - count * cost
            if room <= 0:
                yield tasks
                tasks, room = [], share
    if tasks:
        yield tasks


def _tables(procedures: Sequence[Procedure]) -> list[int]:
    """The bytes of each table."""
    return [table_bytes(*key) for key in tables_of(procedures)]
