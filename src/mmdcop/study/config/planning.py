"""Cut an experiment into jobs.

The cut depends on the config alone, never on the cores or on measured times. No job spans two
scenarios, so a new scenario leaves the other jobs as they are.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mmdcop.copulas import Family
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.resolution import table_bytes
from mmdcop.mmd.table import CACHED_TABLES
from mmdcop.study.config import costs
from mmdcop.study.config.experiment import Experiment, Part, own_code
from mmdcop.study.config.procedures import describe
from mmdcop.study.keys import key_of, version_of_classes
from mmdcop.study.methods.fixed import Fixed
from mmdcop.study.own.snapshot import Snapshot
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.replicates import Population
from mmdcop.study.simulation.batches import BatchJob, tables_of
from mmdcop.study.simulation.job import Job, Task
from mmdcop.study.simulation.kinds import kind_of_job
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.singly import SinglyJob

JOB_START_SECONDS = 0.8  # to start Python, and import NumPy and SciPy
JOB_SECONDS = 13  # long beside the start, and short enough for 16 cores to end together
WORKER_SECONDS = 2  # of calls, which repay the start of one more worker
MAX_JOBS = 200  # for one group of procedures; beyond it, jobs grow longer instead
MAX_PROCEDURES = 96  # they share a job's draws, but their results wait in memory together
MAX_TABLE_BYTES = 300e6  # in one job, so that sixteen jobs fit in 8 GB


@dataclass(frozen=True)
class PlannedJob:
    """A job, with its place in the experiment's table and what it needs of a cluster."""

    job: Job
    first_cells: tuple[int, ...]  # by task, the cell of the part's first procedure
    cell_offsets: tuple[int, ...]  # by procedure, and within that by estimand
    description: str
    estimators: tuple[str, ...]

    @cached_property
    def key(self) -> str:
        """Names the job's result by everything that decides it."""
        job = self.job
        source = self.job.tasks[0].population.source
        code = (
            version_of_classes(type(source)),
            {each.code_version: None for each in job.procedures},
        )
        return key_of("fits", job, job.shape and job.shape.sources(), code)

    @property
    def file(self) -> str:
        """Within the folder of results."""
        return f"fits/{self.key}.parquet"

    @property
    def code(self) -> list[Snapshot]:
        """The user's own."""
        return own_code(
            self.job.shape, [task.population for task in self.job.tasks], self.job.procedures
        )

    @cached_property
    def seconds(self) -> float:
        """On one core."""
        return self._seconds(as_seen=True)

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
        if self.seconds <= costs.FAR_SLOWER * self._seconds(as_seen=False):
            return 1
        return min(cores, self.job.sample_count, math.ceil(self.seconds / WORKER_SECONDS))

    def megabytes(self, threads: int) -> int:
        tables = _tables(self.job.procedures)
        cells = max(task.population.n * task.population.source.d for task in self.job.tasks)
        families = [procedure.method.family for procedure in self.job.procedures]
        parameters = max(family.parameter_count if family else 1 for family in families)
        building = 5 * max(tables, default=0) / 1e6
        batch = 250 + 3.5e-4 * cells * parameters**2
        return round(400 + sum(tables) / 1e6 + threads * max(building, batch))

    def _seconds(self, as_seen: bool) -> float:
        job = self.job
        populations = [task.population for task in job.tasks]
        each = _replicate_seconds(job.procedures, populations, job.shape, as_seen)
        fits = sum(len(task.replicates) * cost for task, cost in zip(job.tasks, each, strict=True))
        return fits + costs.building_seconds(job.procedures)


def plan(experiment: Experiment) -> list[PlannedJob]:
    planned = []
    first_cell = 0
    for part in experiment.parts:
        description = f"{experiment.name}, {describe(part.populations[0].source)}, {part.outliers}"
        count = len(experiment.estimands)
        width = count * len(part.procedures)  # cells of one population
        for offsets in _procedure_groups(part):
            procedures = tuple(part.procedures[k] for k in offsets)
            names = tuple(dict.fromkeys(part.estimators[k] for k in offsets))
            about = f"{description}, by {', '.join(names)}"
            for numbered in _task_groups(part, procedures, experiment.replications):
                job = _job(experiment, part, tuple(task for _, task in numbered), procedures)
                firsts = tuple(first_cell + k * width for k, _ in numbered)
                cells = tuple(count * k + estimand for k in offsets for estimand in range(count))
                planned.append(PlannedJob(job, firsts, cells, about, names))
        first_cell += len(part.populations) * width
    return planned


def _job(
    experiment: Experiment, part: Part, tasks: tuple[Task, ...], procedures: tuple[Procedure, ...]
) -> Job:
    if kind_of_job(procedures[0], part.populations[0], part.shape) is SinglyJob:
        return SinglyJob(experiment.seed, part.shape, tasks, procedures, experiment.refits_failures)
    return BatchJob(experiment.seed, part.shape, tasks, procedures)


def _procedure_groups(part: Part) -> Iterator[list[int]]:
    """Each group goes to one kind of job, and its tables fit in memory together.

    Any but the paper's kind of estimator is kept apart, so that a change to it reruns no other.
    """
    kinds: dict[tuple[type[Job], str], list[int]] = {}
    by_name: dict[str, list[int]] = {}
    for index, name in enumerate(part.estimators):
        by_name.setdefault(name, []).append(index)
    # In an order of their own, so that one listed elsewhere or renamed is not fitted again.
    for name, own in sorted(by_name.items(), key=lambda item: repr(part.procedures[item[1][0]])):
        for index in own:
            procedure = part.procedures[index]
            owner = name if not isinstance(procedure.method, Fixed) else ""
            kind = kind_of_job(procedure, part.populations[0], part.shape)
            kinds.setdefault((kind, owner), []).append(index)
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
            group = []
            together = own
        group.append(index)
        tables = together
    yield group


def _task_groups(
    part: Part, procedures: tuple[Procedure, ...], replications: int
) -> Iterator[list[tuple[int, Task]]]:
    """Lay all replicates end to end, and cut them into shares of equal cost."""
    each = _replicate_seconds(procedures, part.populations, part.shape, as_seen=False)
    total = replications * sum(each)
    # Every job builds the tables again, so each must have as much else to do.
    longest = max(JOB_SECONDS, 2 * costs.building_seconds(procedures))
    share = total / min(max(1, round(total / longest)), MAX_JOBS)
    tasks = []
    room = share
    for index, (population, cost) in enumerate(zip(part.populations, each, strict=True)):
        first = 0
        while first < replications:
            count = min(replications - first, math.ceil(room / cost))
            tasks.append((index, Task(population, range(first, first + count))))
            first = first + count
            room = room - count * cost
            if room <= 0:
                yield tasks
                tasks = []
                room = share
    if tasks:
        yield tasks


def _replicate_seconds(
    procedures: Sequence[Procedure],
    populations: Sequence[Population],
    shape: Shape | None,
    as_seen: bool,
) -> list[float]:
    """By population. Within a part, it depends only on n and on any sampler."""
    kinds = [(each.n, *each.source.functions) for each in populations]
    one_of_each = dict(zip(kinds, populations, strict=True))
    seconds = {
        kind: costs.replicate_seconds(procedures, population, shape, as_seen)
        for kind, population in one_of_each.items()
    }
    return [seconds[kind] for kind in kinds]


def _tables(procedures: Sequence[Procedure]) -> list[int]:
    """The bytes of each table."""
    return [table_bytes(*key) for key in tables_of(procedures)]
