"""Call a user's function in other processes, so that a call that hangs or crashes costs one fit."""

import ctypes
import multiprocessing
import os
import random
import signal
import sys
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

import numpy as np

from mmdcop._utils.processes import end_with

PATIENCE = 30  # seconds, after which a call that has not returned is reported
PR_SET_PDEATHSIG = 1  # Linux's request for a signal when the parent dies


@dataclass(frozen=True)
class Failure:
    cause: str  # short, and alike for failures of one kind
    details: str = ""


class Worker:
    """A fork, which starts at once because it has the libraries already."""

    def __init__(self) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        self.process = multiprocessing.get_context("fork").Process(target=_serve, args=[theirs])
        self.process.start()
        theirs.close()
        self.call, self.since = 0, 0.0

    def stop(self) -> Failure:
        """Returns what it died of, for the case that it was dead already."""
        self.process.kill()
        self.process.join()
        self.pipe.close()
        if (code := self.process.exitcode or 0) >= 0:
            return Failure(f"its process exited with code {code}")
        return Failure(f"its process died of signal {-code} ({signal.strsignal(-code)})")


class Pool:
    """`with Pool(size):` makes it the one that `current` gives. Its workers start as needed."""

    def __init__(self, size: int) -> None:
        self.size, self.idle, self.busy = size, list[Worker](), list[Worker]()

    def __enter__(self) -> "Pool":
        self._token = current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        current.reset(self._token)
        for worker in self.idle + self.busy:
            worker.stop()

    def run(
        self, calls: Sequence[Callable[[], Any]], name: str, timeout: float | None
    ) -> list[Any]:
        """The result of each call, or its `Failure`. `timeout` is in seconds."""
        waiting, results, has_complained = deque(range(len(calls))), {}, False
        while waiting or self.busy:
            while waiting and len(self.busy) < self.size:
                self.busy.append(worker := self.idle.pop() if self.idle else Worker())
                worker.call, worker.since = waiting.popleft(), time.monotonic()
                worker.pipe.send(calls[worker.call])
            wait([worker.pipe for worker in self.busy], 0.05)
            for worker in [*self.busy]:
                elapsed = time.monotonic() - worker.since
                if worker.pipe.poll() or not worker.process.is_alive():
                    results[worker.call] = self._answer(worker)
                elif timeout and elapsed > timeout:
                    self.busy.remove(worker)
                    worker.stop()
                    results[worker.call] = Failure(f"timeout after {timeout:g} s")
                elif elapsed > PATIENCE and not (timeout or has_complained):
                    has_complained = True
                    advice = "give its estimator a `timeout` if it may hang"
                    print(
                        f"Waiting for {name}, {PATIENCE} s on one sample; {advice}.",
                        file=sys.stderr,
                    )
        return [results[call] for call in range(len(calls))]

    def _answer(self, worker: Worker) -> Any:
        self.busy.remove(worker)
        try:
            if not worker.pipe.poll():
                raise EOFError
            answer = worker.pipe.recv()
        except (EOFError, OSError):
            worker.process.join(1)
            return worker.stop()
        self.idle.append(worker)
        return answer


current: ContextVar[Pool] = ContextVar("pool")


@contextmanager
def global_seeds(seed: int) -> Iterator[None]:
    """For code that draws from `random` or `np.random` itself."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers
    if sys.platform == "linux":  # which also works while compiled code holds the interpreter
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    end_with(os.getppid())
    while True:
        call = pipe.recv()
        try:
            answer = call()
        except SystemExit:
            answer = Failure("it called sys.exit()", traceback.format_exc())
        except BaseException as error:  # the user's own code may raise anything
            answer = Failure(type(error).__name__, traceback.format_exc())
        sys.stdout.flush()
        pipe.send(answer)
