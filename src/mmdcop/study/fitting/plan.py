"""Cut an experiment into jobs.

The cut depends on the config alone, never on the cores or on measured times. No job spans two
scenarios, so a new scenario leaves the other jobs as they are.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

from mmdcop.copulas import Family
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.resolution import table_bytes
from mmdcop.mmd.table import CACHED_TABLES
from mmdcop.study.fitting import costs
from mmdcop.study.fitting.batches import BatchJob
from mmdcop.study.fitting.experiment import Experiment, Part
from mmdcop.study.fitting.job import Job, Task
from mmdcop.study.fitting.one_by_one import OneByOneJob
from mmdcop.study.fitting.procedure import Procedure, tables_of
from mmdcop.study.methods.one_family import OneFamily
from mmdcop.study.populations.replicates import Population
from mmdcop.study.storage.versions import key_of, version_of_classes

JOB_START_SECONDS = 0.8  # to start Python, and import NumPy and SciPy
JOB_SECONDS = 26  # long beside the start; where cores are idle, a job takes several
WORKER_SECONDS = 2  # of work, which repay the start of one more worker
JOB_MEGABYTES = 300  # Snakemake, and the job's own process
WORKER_MEGABYTES = 100  # Python, with NumPy and SciPy
MAX_JOBS = 200  # for one group of procedures; beyond it, jobs grow longer instead
MAX_PROCEDURES = 96  # they share a job's draws, but their results wait in memory together
MAX_TABLE_BYTES = 300e6  # in one job, so that sixteen jobs fit in 8 GB


@dataclass(frozen=True)
class PlannedJob:
    """A job, with its place in the experiment's table and what it needs of a cluster."""

    job: Job
    experiment: str
    # By task, the cell of the part's first procedure. Clean samples serve several such cells.
    first_cells: tuple[tuple[int, ...], ...]
    cell_offsets: tuple[int, ...]  # by procedure, and within that by estimand
    outliers: str
    estimators: tuple[str, ...]

    @property
    def description(self) -> str:
        source = self.job.tasks[0].population.source.description
        return f"{self.experiment}, {source}, {self.outliers}, by {', '.join(self.estimators)}"

    @cached_property
    def grid(self) -> dict[str, list[Any]]:
        """The values that each setting takes within the job, by the name of its column."""
        found: dict[str, dict[Any, None]] = {}
        settings = [task.population.settings() for task in self.job.tasks]
        settings += [procedure.method.settings() for procedure in self.job.procedures]
        intervals = (procedure.request.interval for procedure in self.job.procedures)
        settings += [{"interval": each.method} for each in intervals if each]
        for name, value in (pair for each in settings for pair in each.items()):
            if value is not None:
                found.setdefault(name, {})[value if isinstance(value, Real) else str(value)] = None
        named = {"outliers": [self.outliers], "estimator": list(self.estimators)}
        return {name: list(values) for name, values in found.items()} | named

    @property
    def replicates(self) -> range:
        """The span of the replicates that the job draws, for any of its populations."""
        spans = [task.replicates for task in self.job.tasks]
        return range(min(each.start for each in spans), max(each.stop for each in spans))

    @property
    def fits(self) -> int:
        return self.job.sample_count * len(self.job.procedures)

    @cached_property
    def key(self) -> str:
        """The name of the job's file, from everything that decides its content."""
        job = self.job
        source = job.tasks[0].population.source
        code = (
            version_of_classes(type(source)),
            {each.code_version: None for each in job.procedures},
        )
        return key_of("fits", job, job.functions, code)

    @property
    def file(self) -> str:
        """The path of that file within the folder of results."""
        return f"fits/{self.key}.parquet"

    @cached_property
    def seconds(self) -> float:
        """Estimate its time on one core."""
        return self.job.seconds(with_trials=True)

    def seconds_left(self, results: Path) -> float:
        """Estimate its time without the fits that earlier runs have stored."""
        if isinstance(self.job, OneByOneJob):
            return self.seconds * self.job.share_to_do(self.job.store(results / "fits"))
        return self.seconds

    def most_threads(self, seconds: float) -> int:
        """Give the number of workers that so many seconds of its work would repay."""
        return max(1, min(round(seconds / WORKER_SECONDS), self.job.most_pieces))

    def megabytes(self, threads: int) -> int:
        """Estimate the memory that it needs. Each worker is a process with tables of its own."""
        tables = [table_bytes(*key) / 1e6 for key in tables_of(self.job.procedures)]
        cells = max(task.population.n * task.population.source.d for task in self.job.tasks)
        families = [procedure.method.family for procedure in self.job.procedures]
        parameters = max(family.parameter_count if family else 1 for family in families)
        building = 5 * max(tables, default=0)
        batch = 250 + 3.5e-4 * cells * parameters**2
        worker = WORKER_MEGABYTES + sum(tables) + max(building, batch)
        return round(JOB_MEGABYTES + threads * worker)


def plan(experiment: Experiment) -> list[PlannedJob]:
    planned = []
    first_cell = 0
    count = len(experiment.estimands)
    for part in experiment.parts:
        width = count * len(part.procedures)  # cells of one population
        last_cell = first_cell + len(part.populations) * width
        wanted = experiment.replications_by_cell[first_cell:last_cell:count]
        for offsets, places, replicates in _blocks(part, wanted, experiment.replications):
            procedures = tuple(part.procedures[k] for k in offsets)
            names = tuple(dict.fromkeys(part.estimators[k] for k in offsets))
            cells = tuple(count * k + estimand for k in offsets for estimand in range(count))
            copies = _copies(part, places)
            populations = {place: part.populations[place] for place in copies}
            for numbered in _task_groups(populations, procedures, replicates):
                job = _job(experiment, tuple(task for _, task in numbered), procedures)
                firsts = tuple(
                    tuple(first_cell + each * width for each in copies[place])
                    for place, _ in numbered
                )
                planned.append(
                    PlannedJob(job, experiment.name, firsts, cells, part.outliers, names)
                )
        first_cell = last_cell
    return planned


def _copies(part: Part, places: Sequence[int]) -> dict[int, list[int]]:
    """Give the places of the populations that are to be fitted, each with those that it serves.

    With no outliers, it makes no difference where they would have been.
    """
    found: dict[object, list[int]] = {}
    for place in places:
        population = part.populations[place]
        same = place if population.outlier_count else replace(population, outliers=None)
        found.setdefault(same, []).append(place)
    return {alike[0]: alike for alike in found.values()}


def _job(experiment: Experiment, tasks: tuple[Task, ...], procedures: tuple[Procedure, ...]) -> Job:
    kind = BatchJob if procedures[0].is_batched(tasks[0].population) else OneByOneJob
    return kind(experiment.seed, tasks, procedures, refits_failures=experiment.refits_failures)


def _blocks(
    part: Part, wanted: Sequence[int], least: int
) -> Iterator[tuple[list[int], Sequence[int], range]]:
    """Give procedures, populations and replicates, of which every combination is to be fitted.

    `wanted` has the replicates of each population under each procedure. The `least` of them come
    first, as if nothing were topped up, so that a top-up leaves those jobs as they are.
    """
    width = len(part.procedures)
    for group in _procedure_groups(part):
        yield group, range(len(part.populations)), range(least)
        for start, stop in pairwise(sorted({least, *wanted})):
            by_places: dict[tuple[int, ...], list[int]] = {}
            for index in group:
                places = (k for k, count in enumerate(wanted[index::width]) if count >= stop)
                by_places.setdefault(tuple(places), []).append(index)
            for some, indices in by_places.items():
                if some:
                    yield indices, some, range(start, stop)


def _procedure_groups(part: Part) -> Iterator[list[int]]:
    """Group the procedures that go to one kind of job, and whose tables fit in memory together.

    Any but the paper's kind of estimator is kept apart, so that a change to it reruns no other.
    """
    kinds: dict[tuple[bool, str], list[int]] = {}
    by_name: dict[str, list[int]] = {}
    for index, name in enumerate(part.estimators):
        by_name.setdefault(name, []).append(index)
    # In an order of their own, so that one listed elsewhere or renamed is not fitted again.
    for name, own in sorted(by_name.items(), key=lambda item: repr(part.procedures[item[1][0]])):
        for index in own:
            procedure = part.procedures[index]
            apart = name if not isinstance(procedure.method, OneFamily) else ""
            is_batched = procedure.is_batched(part.populations[0])
            kinds.setdefault((is_batched, apart), []).append(index)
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
    populations: Mapping[int, Population], procedures: tuple[Procedure, ...], replicates: range
) -> Iterator[list[tuple[int, Task]]]:
    """Lay all replicates end to end, and cut them into shares of equal cost."""
    each = costs.by_population(procedures, [*populations.values()], with_trials=False)
    total = len(replicates) * sum(each)
    # Every job builds the tables again, so each must have as much else to do.
    longest = max(JOB_SECONDS, 2 * costs.building_seconds(procedures))
    share = total / min(max(1, round(total / longest)), MAX_JOBS)
    tasks = []
    room = share
    for (index, population), cost in zip(populations.items(), each, strict=True):
        first = replicates.start
        while first < replicates.stop:
            count = min(replicates.stop - first, math.ceil(room / cost))
            tasks.append((index, Task(population, range(first, first + count))))
            first = first + count
            room = room - count * cost
            if room <= 0:
                yield tasks
                tasks = []
                room = share
    if tasks:
        yield tasks
