"""A job of quick estimators, which fit a thousand samples at once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice
from pathlib import Path

import numpy as np
import pyarrow as pa

from mmdcop.copulas import Family
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch, batch_size
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.table import tabulate
from mmdcop.study.parquet import table_of_numbers
from mmdcop.study.simulation.job import Job, Task, in_threads
from mmdcop.study.simulation.procedure import Procedure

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
        has_intervals = any(procedure.interval for procedure in self.procedures)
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
        parts = [
            {"task": task, "procedure": np.full_like(task, index), "replicate": replicate}
            | procedure.apply(batch, interval_seeds)
            for index, procedure in enumerate(self.procedures)
        ]
        self.check_files()
        columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        return table_of_numbers(columns)


def tables_of(procedures: Iterable[Procedure]) -> list[tuple[Family, Kernel]]:
    """What the procedures' tables are of."""
    estimators = [procedure.estimator for procedure in procedures]
    keys = [(each.family, kernel) for each in estimators for kernel in each.kernels()]
    return list(dict.fromkeys(keys))


def _by_clean_points(tasks: Iterable[tuple[int, Task]]) -> Iterator[tuple[int, int]]:
    """Each (task, replicate), next to those that differ from it only in ε."""
    for _, alike in groupby(tasks, lambda pair: replace(pair[1].population, epsilon=0)):
        spans = {k: task.replicates for k, task in alike}
        first = min(span.start for span in spans.values())
        for replicate in range(first, max(span.stop for span in spans.values())):
            yield from ((k, replicate) for k, span in spans.items() if replicate in span)
