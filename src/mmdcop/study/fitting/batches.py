"""A job of quick estimators, which fit a thousand samples at once."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby, islice

import numpy as np

from mmdcop.copulas import Copula
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch, batch_size
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.uncertainty import uncertainty_of
from mmdcop.study.fitting import costs
from mmdcop.study.fitting.job import Draw, Job, by_clean_points
from mmdcop.study.fitting.procedure import Procedure, tables_of
from mmdcop.study.fitting.rows import OF_OUTCOMES, Rows, estimate_columns
from mmdcop.study.methods.one_family import OneFamily
from mmdcop.study.methods.pair_fits import add_interval
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Replicates, Sample
from mmdcop.study.storage.outcome import Outcome
from mmdcop.study.storage.store import Store

BATCH_SECONDS = 3  # at most, so that workers can share a job of slower fits
PREPARING = 4  # times as long as drawing a sample, to make it ready for the tables to be read
SAMPLES_WITH_INTERVALS = 16  # in a batch; intervals are made one by one, so a batch saves little


class BatchJob(Job):
    def results(self, store: Store, threads: int) -> Iterator[Rows]:
        groups = self._groups_of_procedures(threads)
        if len(groups) == 1:
            by_batch = (partial(self._fit, [batch], groups[0], store) for batch in self._batches())
            return (rows for (rows,) in self.spread(by_batch, store, threads))
        batches = list(self._batches())
        by_table = (partial(self._fit, batches, group, store) for group in groups)
        done = zip(*self.spread(by_table, store, threads), strict=True)
        return (rows for of_one_batch in done for rows in of_one_batch)

    @property
    def most_pieces(self) -> int:
        sizes = self._batch_sizes()
        batches = sum(len(task.replicates) / sizes[task.population.n] for task in self.tasks)
        return max(math.ceil(batches), len(self._groups_of_procedures(len(self.procedures))))

    @property
    def columns(self) -> list[str]:
        # A function of the user's that draws the outliers may fail, or warn.
        return [*super().columns, *(OF_OUTCOMES if self.functions else ())]

    def _groups_of_procedures(self, threads: int) -> list[range]:
        """Share out the procedures, if building their tables is the greater part of the job.

        Workers that share out the samples must each build every table, and workers that share out
        the tables must each prepare every sample.
        """
        everything = range(len(self.procedures))
        drawing = sum(len(t.replicates) * costs.drawing_seconds(t.population) for t in self.tasks)
        if costs.building_seconds(self.procedures) < PREPARING * drawing or self.functions:
            return [everything]
        runs = [[*run] for _, run in groupby(self.procedures, lambda each: tables_of([each]))]
        seconds = np.array([replace(self, procedures=tuple(run)).seconds(False) for run in runs])
        workers = ((np.cumsum(seconds) - seconds / 2) / seconds.sum() * threads).astype(int)
        _, starts = np.unique(np.repeat(workers, [*map(len, runs)]), return_index=True)
        return list(map(range, starts, [*starts[1:], len(everything)]))

    def _batch_sizes(self) -> dict[int, int]:
        """Give the samples in a batch, for each n. It follows from the config alone."""
        most = SAMPLES_WITH_INTERVALS if self.procedures[0].request.interval else math.inf
        sizes = (task.population.n for task in self.tasks)
        return {
            n: int(min(batch_size(n), math.ceil(BATCH_SECONDS / seconds), most))
            for n, seconds in zip(sizes, self.replicate_seconds(with_trials=False), strict=True)
        }

    def _batches(self) -> Iterator[list[Draw]]:
        """Cut the samples into batches with one n. A batch may span several tasks."""
        sizes = self._batch_sizes()
        for n, tasks in groupby(enumerate(self.tasks), lambda pair: pair[1].population.n):
            draws = by_clean_points(tasks)
            while batch := list(islice(draws, sizes[n])):
                yield batch

    def _fit(self, batches: list[list[Draw]], group: range, store: Store) -> list[Rows]:
        """Do one piece of the job: some batches, by some procedures."""
        return [self._fit_batch(draws, group, store) for draws in batches]

    def _fit_batch(self, draws: list[Draw], group: range, store: Store) -> Rows:
        sources = {task: self.replicates_of(self.tasks[task]) for task in dict(draws)}
        procedures = [self.procedures[index] for index in group]
        tasks, numbers = np.tile(draws, (len(group), 1)).T
        rows = Rows(self.columns, tasks, np.repeat(group, len(draws)), numbers)
        pairs = [(sources[task], number) for task, number in draws]

        if self.functions or any(each.request.interval or each.measures for each in procedures):
            drawn = [source.attempt(number, store) for source, number in pairs]
            for place, outcome in enumerate(_judged_fits(procedures, drawn)):
                rows.add(place, outcome)
        else:
            for place, columns in enumerate(_estimates_alone(procedures, pairs)):
                rows.fill(slice(place * len(draws), (place + 1) * len(draws)), columns)
        return rows


def _estimates_alone(
    procedures: list[Procedure], draws: list[tuple[Replicates, int]]
) -> Iterator[dict[str, object]]:
    """Give whole columns for each procedure, since nothing has to be done for a single fit."""
    data = np.array([source.shuffled(number) for source, number in draws])
    batch = Batch(Samples.rank(data), [source.seed("fit", number) for source, number in draws])
    for procedure in procedures:
        started = time.thread_time()
        found = _estimator_of(procedure).fit(batch)
        columns = estimate_columns(found.status_code, found.tau, found.params)
        yield columns | {"seconds": (time.thread_time() - started) / len(draws)}


def _judged_fits(procedures: list[Procedure], drawn: list[Outcome]) -> Iterator[Outcome]:
    """Fit the samples together, and judge each fit as if it had been made by itself."""
    samples: list[Sample] = [each.value for each in drawn if each.value]
    if samples:
        data = np.array([sample.values for sample in samples])
        batch = Batch(Samples.rank(data), [sample.seeds["fit"] for sample in samples])
    for procedure in procedures:
        started = time.thread_time()
        results = iter(list(_results(procedure, batch, samples)) if samples else ())
        seconds = (time.thread_time() - started) / len(drawn)
        for each in drawn:
            fitted = Outcome(next(results) if each.value else None, seconds=seconds)
            yield procedure.judge(each, fitted)


def _results(procedure: Procedure, batch: Batch, samples: list[Sample]) -> Iterator[Result]:
    estimator = _estimator_of(procedure)
    family = estimator.family
    found = estimator.fit(batch)
    screened = estimator.screened(batch)
    by_sample = zip(found.status.tolist(), found.tau.tolist(), *found.params.values(), strict=True)
    for row, (status, tau, *values) in enumerate(by_sample):
        if status == "failed":
            yield Result(status)
            continue
        model = Copula(family.name, tuple(map(float, values)))
        result = Result(status, tau, model.params, family.name, copula=model)
        if screened:
            result.outliers = np.sort(screened.kept.order[row][screened.kept.weights[row] == 0])
        if options := procedure.request.interval:
            ranks = batch.samples[row : row + 1]
            estimate = Estimates(family, found.coordinates[row : row + 1])
            # As in `mmdcop.fit`, the interval is for the γ that was chosen for this sample.
            settled = estimator.settled(Batch(ranks, [batch.seeds[row]]))
            uncertainty = partial(uncertainty_of, settled, ranks, estimate)
            add_interval(result, uncertainty, options, samples[row])
        yield result


def _estimator_of(procedure: Procedure) -> Estimator:
    assert isinstance(procedure.method, OneFamily)
    return procedure.method.estimator
