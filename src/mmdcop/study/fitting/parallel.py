"""Hand the pieces of a job to joblib, with a worker for each of the job's threads."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config

from mmdcop._utils.blocks import keep_freed_memory
from mmdcop._utils.processes import end_with, spare_the_collector
from mmdcop.study.user_code.watcher import watched_workers
from mmdcop.study.user_code.worker import safe_imports

T = TypeVar("T")


def in_workers(pieces: Iterable[Callable[[], T]], threads: int) -> Iterator[T]:
    """Run pieces that hold only our own code, and give their results in order."""
    start = {"initializer": _start_worker, "initargs": (os.getpid(),)}
    with parallel_config("loky", inner_max_num_threads=1, max_nbytes=None, **start):
        # The pieces are already as large as they should be.
        parallel = Parallel(threads, return_as="generator", batch_size=1)
    with safe_imports():
        yield from parallel(delayed(piece)() for piece in pieces)


def in_watched_workers(
    pieces: Iterable[Callable[[], T]], threads: int, kept_code: Path
) -> Iterator[T]:
    """Run pieces that call a user's code. Each of joblib's threads watches one worker process."""
    parallel = Parallel(threads, backend="threading", return_as="generator")
    with watched_workers(kept_code) as run:
        yield from parallel(delayed(run)(piece) for piece in pieces)


def _start_worker(job: int) -> None:
    end_with(job)
    keep_freed_memory()
    spare_the_collector()
