"""A job that fits one sample at a time, and stores each fit as soon as it is made."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mmdcop.study.fitting.job import Draw, Job, by_clean_points
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.fitting.rows import (
    MEASURE,
    OF_ANSWERS,
    OF_ESTIMANDS,
    OF_OUTCOMES,
    OF_OWN_INTERVALS,
    Rows,
)
from mmdcop.study.populations.replicates import Replicates
from mmdcop.study.storage.store import Store

PIECE_SECONDS = 0.5  # long beside the trip to a worker, yet short enough for all to end together
PIECES_PER_WORKER = 8  # at least, since a function may be slower than it seemed


class OneByOneJob(Job):
    def results(self, store: Store, threads: int) -> Iterator[Rows]:
        pieces = (self._piece(draws, store) for draws in self._cut(threads))
        return self.spread(pieces, store, threads)

    @property
    def most_pieces(self) -> int:
        return self.sample_count

    @property
    def store_keys(self) -> list[str]:
        return [*super().store_keys, *(procedure.store_key for procedure in self.procedures)]

    @property
    def columns(self) -> list[str]:
        # A user's function may give an interval of its own.
        own = OF_OWN_INTERVALS if any(each.method.function for each in self.procedures) else ()
        answers = OF_ANSWERS if any(p.method.may_choose_family for p in self.procedures) else ()
        measures = [name for name in super().columns if name.startswith(MEASURE)]
        others = [name for name in super().columns if name not in measures]
        return list(
            dict.fromkeys([*others, *own, *OF_ESTIMANDS, *measures, *OF_OUTCOMES, *answers])
        )

    def share_to_do(self, store: Store) -> float:
        """Estimate the share of its fits that no earlier run has made."""
        if self.refits_failures:
            return 1.0
        names = [self.replicates_of(task).name for task in self.tasks]
        stored = sum(
            store.count(procedure.store_key, name, task.replicates)
            for procedure in self.procedures
            for name, task in zip(names, self.tasks, strict=True)
        )
        return 1 - stored / (self.sample_count * len(self.procedures))

    def _piece(self, draws: list[Draw], store: Store) -> Callable[[], Rows]:
        # A worker is sent only the tasks that it needs, since a job may have thousands.
        sources = {task: self.replicates_of(self.tasks[task]) for task in dict(draws)}
        return partial(_fit, self.procedures, self.columns, sources, draws, replace(store))

    def _cut(self, threads: int) -> Iterator[list[Draw]]:
        most = math.ceil(self.sample_count / (PIECES_PER_WORKER * threads))
        piece: list[Draw] = []
        seconds = 0.0
        costs = self.replicate_seconds(with_trials=True)
        for task, number in by_clean_points(enumerate(self.tasks)):
            piece.append((task, number))
            seconds += costs[task]
            if seconds >= PIECE_SECONDS or len(piece) == most:
                yield piece
                piece = []
                seconds = 0.0
        if piece:
            yield piece


def _fit(
    procedures: tuple[Procedure, ...],
    columns: list[str],
    sources: dict[int, Replicates],
    draws: list[Draw],
    store: Store,
) -> Rows:
    """Do one piece of a job. The rows go by sample."""
    estimands = len(procedures[0].request.estimands)
    width = estimands * len(procedures)  # the rows of one sample
    tasks, numbers = np.repeat(draws, width, axis=0).T
    rows = Rows(columns, tasks, np.arange(len(tasks)) % width, numbers)
    for place, (task, number) in enumerate(draws):
        drawn = sources[task].attempt(number, store)
        with store.at(sources[task].name, number):
            for index, procedure in enumerate(procedures):
                outcome = procedure.judge(drawn, procedure.fit(drawn))
                rows.add(place * width + index * estimands, outcome)
    return rows
