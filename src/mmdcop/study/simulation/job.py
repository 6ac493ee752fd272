"""A fitting job: draw some replicates, and apply every procedure to each."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np
import pyarrow as pa
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from mmdcop.estimation.batch import Batch, Estimates, batch_size
from mmdcop.estimation.estimator import Estimator
from mmdcop.estimation.intervals import TooFewResamples, assess
from mmdcop.mmd.table import tabulate
from mmdcop.ranks import Samples
from mmdcop.study.files import File, write_parquet
from mmdcop.study.simulation.outliers import Shape
from mmdcop.study.simulation.replicates import Population, Replicates
from mmdcop.types import Array


@dataclass(frozen=True)
class IntervalOptions:
    method: str
    confidence_level: float
    n_resamples: int
    subsample_size: int | None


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

    def run(self, path: File, threads: int = 1) -> None:
        """Write a row for each task, replicate and procedure."""
        estimators = [procedure.estimator for procedure in self.procedures]
        kernels = {(e.family, e.kernel): None for e in estimators if e.uses_table}
        # Threads, not processes: they share the tables, and NumPy releases the interpreter.
        parallel = Parallel(threads, prefer="threads", return_as="generator", batch_size=1)
        with threadpool_limits(1):
            list(parallel(delayed(tabulate)(*pair) for pair in kernels))
            print(f"{len(kernels)} tables built")
            write_parquet(self._results(threads, parallel), path)

    def _results(self, threads: int, parallel: Parallel) -> Iterator[pa.Table]:
        """A few batches at a time, so that results never pile up faster than they are written."""
        batches, done = self._batches(), 0
        while some := list(islice(batches, 4 * threads)):
            yield from parallel(delayed(self._fit)(batch) for batch in some)
            done += sum(map(len, some))
            print(f"{done} of {sum(len(task.replicates) for task in self.tasks)} replicates fitted")

    def _batches(self) -> Iterator[list[tuple[int, int]]]:
        """Lists of (task, replicate) with one n. A batch may span several tasks."""
        # Where fits go one by one anyway, small batches let threads share them.
        slow = any(p.interval or p.estimator.solver == "sgd" for p in self.procedures)
        for n, tasks in groupby(enumerate(self.tasks), lambda pair: pair[1].population.n):
            pairs = ((k, replicate) for k, task in tasks for replicate in task.replicates)
            size = min(batch_size(n), 16) if slow else batch_size(n)
            while batch := list(islice(pairs, size)):
                yield batch

    def _fit(self, pairs: list[tuple[int, int]]) -> pa.Table:
        sources = {
            k: Replicates(self.seed, self.tasks[k].population, self.shape) for k in dict(pairs)
        }
        samples = Samples.rank(np.array([sources[k].sample(replicate) for k, replicate in pairs]))
        batch = Batch(samples, [sources[k].seed("fit", replicate) for k, replicate in pairs])
        task, replicate = np.array(pairs, dtype=np.int32).T

        parts = []
        for index, procedure in enumerate(self.procedures):
            estimates = batch.fit(procedure.estimator)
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
            if procedure.interval:
                seeds = [sources[k].seed("intervals", replicate) for k, replicate in pairs]
                part |= _intervals(
                    procedure.estimator, procedure.interval, samples, estimates, seeds
                )
            parts.append(part)
        return pa.table({key: np.concatenate([part[key] for part in parts]) for key in parts[0]})


def _intervals(
    estimator: Estimator,
    options: IntervalOptions,
    samples: Samples,
    estimates: Estimates,
    seeds: list[int],
) -> dict[str, Array]:
    """An interval that cannot be computed is recorded as NaN."""
    ends, failed = np.full((len(seeds), 2), np.nan), np.zeros(len(seeds), dtype=np.int32)
    for row in np.flatnonzero(estimates.status != "failed"):
        one = slice(row, row + 1)
        estimate = Estimates(estimator.family, estimates.x[one])
        try:
            result = assess(estimator, samples[one], estimate, **vars(options), rng=seeds[row])
            ends[row], failed[row] = result.intervals["tau"], result.failed_resamples
        except TooFewResamples:
            failed[row] = options.n_resamples
    return {"low": ends[:, 0], "high": ends[:, 1], "failed_resamples": failed}
