"""Cut an experiment into jobs.

The cut depends on the experiment alone, never on the cores. No job spans two scenarios, so a new
scenario leaves the other jobs as they are.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.mmd.resolution import table_bytes
from mmdcop.mmd.table import CACHED_TABLES
from mmdcop.study.config.experiment import Experiment, Part
from mmdcop.study.files import digest
from mmdcop.study.provenance import code_version
from mmdcop.study.simulation.job import Job, Procedure, Task, tables_of
from mmdcop.study.simulation.user_code import UserEstimator

JOB_START_SECONDS = 1.2
JOB_SECONDS = 30
MAX_JOBS = 200  # for one group of procedures; beyond it, jobs grow longer instead
MAX_PROCEDURES = 96  # they share a job's draws, but their results wait in memory together
MAX_TABLE_BYTES = 500e6
# Of a fit in a batch at n = 1000, with one parameter and with two. Any other method counts as CML.
MILLISECONDS = {"mmd": (0.01, 1.0), "cml": (0.2, 4.0), "reweighted": (1.5, 6.0), "function": (2, 2)}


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
        return digest(self.job, shape and shape.sources(), code_version("fits"))

    def threads(self, cores: int) -> int:
        """Jobs scale better than threads, so a job takes several only when cores are to spare.

        But a user's function may be slow by any amount, so it takes them all.
        """
        return max(1, min(4, cores // 16)) if self.job.is_batched else cores

    @property
    def file(self) -> str:
        """Within the folder of results."""
        return f"fits/{self.key}.parquet"

    @property
    def seconds(self) -> float:
        procedures = self.job.procedures
        fits = sum(len(t.replicates) * _seconds(procedures, t.population.n) for t in self.job.tasks)
        return fits + sum(_tables(procedures)) / 25e6

    def megabytes(self, threads: int) -> int:
        tables = _tables(self.job.procedures)
        n = max(task.population.n for task in self.job.tasks)
        parameters = max(p.estimator.family.parameter_count for p in self.job.procedures)
        building, batch = 5 * max(tables, default=0) / 1e6, 250 + 7e-4 * n * parameters**2
        return round(400 + sum(tables) / 1e6 + threads * max(building, batch))


def plan(experiment: Experiment) -> list[PlannedJob]:
    planned, first_cell = [], 0
    for part in experiment.parts:
        description = f"{experiment.name}, {part.populations[0].copula.name}, {part.outliers}"
        for offsets in _procedure_groups(part):
            procedures = tuple(part.procedures[k] for k in offsets)
            names = tuple(dict.fromkeys(part.estimators[k] for k in offsets))
            about = f"{description}, by {', '.join(names)}"
            for tasks in _task_groups(part, procedures, experiment.replications):
                job = Job(experiment.seed, part.shape, tuple(task for _, task in tasks), procedures)
                firsts = tuple(first_cell + k * len(part.procedures) for k, _ in tasks)
                planned.append(PlannedJob(job, firsts, tuple(offsets), about, names))
        first_cell += len(part.populations) * len(part.procedures)
    return planned


def _procedure_groups(part: Part) -> Iterator[list[int]]:
    """Each group's tables fit in memory together.

    A user's estimator is kept apart from the others, so that a change to it refits no other.
    """
    kinds: dict[str, list[int]] = {}
    by_name: dict[str, list[int]] = {}
    for index, name in enumerate(part.estimators):
        by_name.setdefault(name, []).append(index)
    # In an order of their own, so that one listed elsewhere or renamed is not fitted again.
    for name, own in sorted(by_name.items(), key=lambda item: repr(part.procedures[item[1][0]])):
        is_function = isinstance(part.procedures[own[0]].estimator, UserEstimator)
        kinds.setdefault(name if is_function else "", []).extend(own)
    for indices in kinds.values():
        group: list[int] = []
        for index in indices:
            tables = _tables(tuple(part.procedures[k] for k in (*group, index)))
            too_many = len(group) == MAX_PROCEDURES or len(tables) > CACHED_TABLES
            if group and (too_many or sum(tables) > MAX_TABLE_BYTES):
                yield group
                group = []
            group.append(index)
        yield group


def _task_groups(
    part: Part, procedures: tuple[Procedure, ...], replications: int
) -> Iterator[list[tuple[int, Task]]]:
    """Lay all replicates end to end, and cut them into shares of equal cost."""
    by_n = {n: _seconds(procedures, n) for n in {population.n for population in part.populations}}
    costs = [by_n[population.n] for population in part.populations]
    total = replications * sum(costs)
    share = total / min(max(1, round(total / JOB_SECONDS)), MAX_JOBS)
    tasks, room = [], share
    for index, (population, cost) in enumerate(zip(part.populations, costs, strict=True)):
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


def _tables(procedures: tuple[Procedure, ...]) -> list[int]:
    """The bytes of each table."""
    return [table_bytes(*key) for key in tables_of(procedures)]


def _seconds(procedures: tuple[Procedure, ...], n: int) -> float:
    """A rough cost of one replicate, from times measured at n = 1000."""
    drawing = 0.2
    milliseconds = drawing + 0.05 * len(_tables(procedures))
    for procedure in procedures:
        fit = _milliseconds(procedure.estimator)
        milliseconds += fit
        if interval := procedure.interval:
            refits = INTERVAL_METHODS[interval.method].refits(interval.n_resamples)
            milliseconds += refits * (fit + drawing)
    return milliseconds * (0.1 + 0.9 * n / 1000) / 1000


def _milliseconds(estimator: Estimator) -> float:
    if estimator.takes_kernel and estimator.solver == "sgd":
        return 200.0
    if estimator.chooses_gamma:
        return 25.0
    return MILLISECONDS.get(estimator.method, MILLISECONDS["cml"])[
        estimator.family.parameter_count - 1
    ]
