"""A fitting job: draw some replicates, and apply every procedure to each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np
import pyarrow as pa
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from mmdcop._utils.blocks import keep_freed_memory
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch, batch_size
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.simulation import TooFewResamples
from mmdcop.inference.uncertainty import uncertainty_of
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.table import tabulate
from mmdcop.study.files import File, write_parquet
from mmdcop.study.simulation.outliers import Shape
from mmdcop.study.simulation.replicates import Population, Replicates
from mmdcop.study.simulation.user_code import UserEstimator
from mmdcop.study.simulation.workers import Failure, Pool

FIRST_FAILURE = "The first failure of its kind"


@dataclass(frozen=True)
class IntervalOptions:
    method: str
    confidence_level: float
    n_resamples: int
    subsample_size: int | None
    block_length: int | None = None
    contamination: float | None = None


@dataclass(frozen=True)
class Procedure:
    """An estimator, perhaps followed by a confidence interval."""

    estimator: Estimator
    interval: IntervalOptions | None = None


@dataclass(frozen=True)
class Task:
    population: Population
    replicates: range


@dataclass(frozen=True)
class Job:
    """It holds no name or label, so that its results outlive a change to those."""

    seed: int
    shape: Shape | None
    tasks: tuple[Task, ...]
    procedures: tuple[Procedure, ...]

    @property
    def is_batched(self) -> bool:
        return not any(isinstance(each.estimator, UserEstimator) for each in self.procedures)

    def run(self, path: File, threads: int = 1) -> None:
        """Write a row for each task, replicate and procedure."""
        # Threads share the tables, and NumPy releases the interpreter. A user's function may not.
        parallel = Parallel(
            threads if self.is_batched else 1, "threading", "generator", batch_size=1
        )
        keep_freed_memory()
        with threadpool_limits(1), Pool(threads):
            tables = list(parallel(delayed(tabulate)(*key) for key in tables_of(self.procedures)))
            print(f"{len(tables)} tables built")
            write_parquet(self._results(threads, parallel), path)

    def _results(self, threads: int, parallel: Parallel) -> Iterator[pa.Table]:
        """A few batches at a time, so that results never pile up faster than they are written."""
        batches, done, causes = self._batches(threads), 0, set()
        while some := list(islice(batches, 4 * threads if self.is_batched else 1)):
            for table, failures in parallel(delayed(self._fit)(batch) for batch in some):
                for failure in (each for each in failures if each.cause not in causes):
                    causes.add(failure.cause)
                    print(f"{FIRST_FAILURE}: {failure.cause}\n{failure.details}")
                yield table
            done += sum(map(len, some))
            print(f"{done} of {sum(len(task.replicates) for task in self.tasks)} replicates fitted")

    def _batches(self, threads: int) -> Iterator[list[tuple[int, int]]]:
        """Lists of (task, replicate) with one n. A batch may span several tasks."""
        # Where fits go one by one anyway, small batches let the cores share them.
        slow = any(p.interval or p.estimator.solver == "sgd" for p in self.procedures)
        largest = 64 * threads if not self.is_batched else 16 if slow else None
        for n, tasks in groupby(enumerate(self.tasks), lambda pair: pair[1].population.n):
            pairs = _by_clean_points(tasks)
            while batch := list(islice(pairs, min(batch_size(n), largest or batch_size(n)))):
                yield batch

    def _fit(self, pairs: list[tuple[int, int]]) -> tuple[pa.Table, list[Failure]]:
        """Also gives the failures of a user's function."""
        sources = {
            k: Replicates(self.seed, self.tasks[k].population, self.shape) for k in dict(pairs)
        }
        samples = Samples.rank(np.array([sources[k].sample(replicate) for k, replicate in pairs]))
        batch = Batch(samples, [sources[k].seed("fit", replicate) for k, replicate in pairs])
        task, replicate = np.array(pairs, dtype=np.int32).T

        parts, failures = [], list[Failure]()
        for index, procedure in enumerate(self.procedures):
            estimates = procedure.estimator.fit(batch)
            first, second, *_ = *estimates.params.values(), np.full(len(pairs), np.nan)
            part = {
                "task": task,
                "procedure": np.full_like(task, index),
                "replicate": replicate,
                "status": estimates.status_code.astype(np.int8),
                "estimate": estimates.tau,
                "estimate_parameter": first,
                "estimate_parameter2": second,
            }
            if not self.is_batched:
                failures += batch.failures.values()
                causes = {row: failure.cause for row, failure in batch.failures.items()}
                part["cause"] = np.array([causes.get(row, "") for row in range(len(pairs))])
            if procedure.interval:
                seeds = [sources[k].seed("intervals", replicate) for k, replicate in pairs]
                part |= _intervals(
                    procedure.estimator, procedure.interval, samples, estimates, seeds
                )
            parts.append(part)
        columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        return pa.table(columns), failures


def _by_clean_points(tasks: Iterable[tuple[int, Task]]) -> Iterator[tuple[int, int]]:
    """Each (task, replicate), next to those that differ from it only in ε."""
    for _, alike in groupby(tasks, lambda pair: replace(pair[1].population, epsilon=0)):
        spans = {k: task.replicates for k, task in alike}
        for replicate in range(max(span.stop for span in spans.values())):
            yield from ((k, replicate) for k, span in spans.items() if replicate in span)


def tables_of(procedures: Iterable[Procedure]) -> list[tuple[Family, Kernel]]:
    """What the procedures' tables are of."""
    estimators = [procedure.estimator for procedure in procedures]
    keys = [(each.family, kernel) for each in estimators for kernel in each.kernels()]
    return list(dict.fromkeys(keys))


def _intervals(
    estimator: Estimator,
    options: IntervalOptions,
    samples: Samples,
    estimates: Estimates,
    seeds: list[int],
) -> dict[str, Array]:
    """An interval that cannot be computed is recorded as NaN."""
    ends, failed = np.full((len(seeds), 3), np.nan), np.zeros(len(seeds), dtype=np.int32)
    for row in np.flatnonzero(estimates.status != "failed"):
        one = slice(row, row + 1)
        estimate = Estimates(estimator.family, estimates.coordinates[one])
        try:
            result = uncertainty_of(
                estimator, samples[one], estimate, **vars(options), rng=seeds[row]
            )
            ends[row] = *result.intervals["tau"], result.standard_error
            failed[row] = result.failed_resamples
        except TooFewResamples:
            failed[row] = options.n_resamples
    return {
        "low": ends[:, 0],
        "high": ends[:, 1],
        "failed_resamples": failed,
        "standard_error": ends[:, 2],
    }
