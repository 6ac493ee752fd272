"""A job of quick estimators, which fit a thousand samples at once."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice
from pathlib import Path

import numpy as np
import pyarrow as pa

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula, Family
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch, batch_size
from mmdcop.estimators.estimates import STATUSES, Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.simulation import TooFewResamples
from mmdcop.inference.uncertainty import uncertainty_of
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.table import tabulate
from mmdcop.study.methods.fixed import Fixed
from mmdcop.study.methods.method import IntervalOptions
from mmdcop.study.methods.result import Result
from mmdcop.study.parquet import table_of_numbers
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.simulation.job import Job, Task, in_threads
from mmdcop.study.simulation.procedure import MEASURE, Procedure

SAMPLES_WITH_INTERVALS = 16  # in a batch; intervals go one by one, so threads share small batches


class BatchJob(Job):
    def results(self, folder: Path, threads: int) -> Iterator[pa.Table]:
        # Threads share the tables, and NumPy releases the interpreter.
        needed = tables_of(self.procedures)
        tables = list(in_threads(lambda key: tabulate(*key), needed, threads, len(needed)))
        print(f"{len(tables)} tables built")
        done = 0
        for table in in_threads(self._fit, self._batches(), threads, 2 * threads):
            yield table
            done += len(table) // len(self.procedures)
            print(f"{done} of {self.sample_count} replicates fitted")

    def _batches(self) -> Iterator[list[tuple[int, int]]]:
        """Lists of (task, replicate) with one n. A batch may span several tasks."""
        has_intervals = any(procedure.wishes.interval for procedure in self.procedures)
        for n, tasks in groupby(enumerate(self.tasks), lambda pair: pair[1].population.n):
            size = min(batch_size(n), SAMPLES_WITH_INTERVALS) if has_intervals else batch_size(n)
            pairs = _by_clean_points(tasks)
            while batch := list(islice(pairs, size)):
                yield batch

    def _fit(self, pairs: list[tuple[int, int]]) -> pa.Table:
        sources = {task: self.replicates_of(self.tasks[task]) for task in dict(pairs)}
        data = np.array([sources[task].shuffled(number) for task, number in pairs])
        fit_seeds = [sources[task].seed("fit", number) for task, number in pairs]
        interval_seeds = [sources[task].seed("intervals", number) for task, number in pairs]
        batch = Batch(Samples.rank(data), fit_seeds)

        task, replicate = np.array(pairs, dtype=np.int32).T
        parts = []
        for index, procedure in enumerate(self.procedures):
            started = time.thread_time()
            part = {"task": task, "procedure": np.full_like(task, index), "replicate": replicate}
            part |= _columns(procedure, batch, interval_seeds)
            seconds = (time.thread_time() - started) / len(pairs)
            if procedure.measures:
                samples = (sources[task].sample(number) for task, number in pairs)
                part |= _measures(procedure, batch, part, samples)
            parts.append(part | {"seconds": np.full(len(pairs), seconds, np.float32)})
        self.check_files()

        blank = np.full(len(pairs), np.nan)  # for a measure that only some procedures have
        keys = dict.fromkeys(key for part in parts for key in part)
        return table_of_numbers(
            {key: np.concatenate([part.get(key, blank) for part in parts]) for key in keys}
        )


def tables_of(procedures: Iterable[Procedure]) -> list[tuple[Family, Kernel]]:
    """What the procedures' tables are of."""
    estimators = [each.method.estimator for each in procedures if isinstance(each.method, Fixed)]
    keys = [(each.family, kernel) for each in estimators for kernel in each.kernels()]
    return list(dict.fromkeys(keys))


def _estimator_of(procedure: Procedure) -> Estimator:
    assert isinstance(procedure.method, Fixed)
    return procedure.method.estimator


def _columns(procedure: Procedure, batch: Batch, interval_seeds: list[int]) -> dict[str, Array]:
    """Each has a value for each sample."""
    estimator = _estimator_of(procedure)
    estimates = estimator.fit(batch)
    first, second, *_ = *estimates.params.values(), np.full(len(batch.samples), np.nan)
    columns = {
        "status": estimates.status_code.astype(np.int8),
        "estimate": estimates.tau,
        "estimate_parameter": first,
        "estimate_parameter2": second,
    }
    if options := procedure.wishes.interval:
        columns |= _intervals(estimator, options, batch, estimates, interval_seeds)
    return columns


def _intervals(
    estimator: Estimator,
    options: IntervalOptions,
    batch: Batch,
    estimates: Estimates,
    seeds: list[int],
) -> dict[str, Array]:
    """An interval that cannot be computed is recorded as NaN."""
    low, high, error = np.full((3, len(seeds)), np.nan)
    failed = np.zeros(len(seeds), dtype=np.int32)
    for row in np.flatnonzero(estimates.status != "failed").tolist():
        sample = batch.samples[row : row + 1]
        estimate = Estimates(estimates.family, estimates.coordinates[row : row + 1])
        # As in `mmdcop.fit`, the interval is for the γ that was chosen for this sample.
        settled = estimator.settled(Batch(sample, [batch.seeds[row]]))
        try:
            found = uncertainty_of(
                settled, sample, estimate, **options.as_arguments(), rng=seeds[row]
            )
        except TooFewResamples:
            failed[row] = options.n_resamples
            continue
        low[row], high[row] = found.intervals["tau"]
        error[row] = found.standard_error
        failed[row] = found.failed_resamples
    return {"low": low, "high": high, "failed_resamples": failed, "standard_error": error}


def _measures(
    procedure: Procedure, batch: Batch, columns: dict[str, Array], samples: Iterable[Sample]
) -> dict[str, Array]:
    """Those that go beyond the error of τ read one result at a time."""
    estimator = _estimator_of(procedure)
    rows = []
    family = estimator.family
    screened = estimator.screened(batch)
    for row, sample in enumerate(samples):
        status = STATUSES[columns["status"][row]]
        if status == "failed":
            rows.append(procedure.failed_rows()[0])
            continue
        values = (columns[key][row].item() for key in ("estimate_parameter", "estimate_parameter2"))
        model = Copula(family.name, tuple(values)[: family.parameter_count])
        result = Result(status, columns["estimate"][row], model.params, family.name, copula=model)
        if screened:
            result.outliers = np.sort(screened.kept.order[row][screened.kept.weights[row] == 0])
        rows.append(procedure.measured(result, sample))
    names = [MEASURE + measure.column for measure in procedure.measures]
    return {name: np.array([row[name] for row in rows]) for name in names}


def _by_clean_points(tasks: Iterable[tuple[int, Task]]) -> Iterator[tuple[int, int]]:
    """Each (task, replicate), next to those that differ from it only in ε."""
    for _, alike in groupby(tasks, lambda pair: replace(pair[1].population, epsilon=0)):
        spans = {k: task.replicates for k, task in alike}
        first = min(span.start for span in spans.values())
        for replicate in range(first, max(span.stop for span in spans.values())):
            yield from ((k, replicate) for k, span in spans.items() if replicate in span)
