"""Watch the workers that run a user's code, so that a call that hangs or crashes costs only itself.

One crash ends all the workers of a `joblib.Parallel`, and nothing there can end a single call. So
each worker is a pool of one, from joblib's loky. When it dies, the call that it was making is noted
as lost, and a new worker starts the piece again. It finds the finished calls in the store.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

import psutil

from mmdcop.study.storage.outcome import Failure, JobMustStop, Outcome
from mmdcop.study.user_code import worker
from mmdcop.study.user_code.stopwatch import SHORTEST_PAUSE, Stopwatch

PATIENCE = 30  # seconds, after which a call that has not returned is reported
# Each worker has one core, whatever its libraries would take.
LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in LIBRARIES}
ONE_THREAD |= {"VECLIB_MAXIMUM_THREADS": "1", "LOKY_MAX_CPU_COUNT": "1"}
# Its input closes when we end, however we end. It then kills the worker's group, and tidies up.
WATCHDOG = 'exec 2>/dev/null; read line; kill -s KILL -- "-$(cat "$0/group")"; rm -rf "$0"'

T = TypeVar("T")
Runner = Callable[[Callable[[], T]], T]


class CallLost(Exception):
    """A worker has died, or must be killed, during this call."""

    def __init__(self, call: worker.Board, failure: Failure) -> None:
        self.key = call.key.decode()
        self.outcome = Outcome(failure=failure, seconds=call.timed_seconds)


class WatchedWorker:
    """One worker process, from its start until it is stopped or dies."""

    def __init__(self, kept_code: Path | None) -> None:
        from joblib.externals.loky import ProcessPoolExecutor  # most configs need no worker

        folder = Path(tempfile.mkdtemp(prefix="mmdcop-"))
        self.board = worker.Board.in_folder(folder)
        self._watchdog = subprocess.Popen(
            ["sh", "-c", WATCHDOG, folder], stdin=subprocess.PIPE, start_new_session=True
        )
        self._pool = ProcessPoolExecutor(
            1, initializer=worker.start, initargs=(folder, kept_code), env=ONE_THREAD
        )
        self._started = self._pool.submit(os.getpid)
        self._process: Any = None

    def run(self, work: Callable[[], T], lost: dict[str, Outcome]) -> T:
        """Give the result of a piece of work, or raise `CallLost`."""
        self._started.result()
        self._find_process()
        future = self._pool.submit(worker.serve, work, lost)
        stopwatch = None
        timed_call = 0
        while not wait([future], stopwatch.pause if stopwatch else SHORTEST_PAUSE).done:
            self._find_process()
            call = worker.Board.from_buffer_copy(self.board)
            if not call.is_calling:
                stopwatch = None
            elif self._process.exitcode is not None:  # a child of its own hides that from loky
                raise self._death()
            elif stopwatch is None or call.calls != timed_call:
                stopwatch = Stopwatch(call.pid, sleeper=self._watchdog.pid)
                timed_call = call.calls
            elif self._has_expired(call, stopwatch.look()):
                failure = Failure(f"timeout after {call.timeout:g} s", timeout=call.timeout)
                raise CallLost(call, failure)
        if isinstance(future.exception(), BrokenExecutor):
            raise self._death()
        return future.result()

    def stop(self) -> None:
        """End the worker, and every program that it started."""
        with suppress(psutil.Error):
            if self._process and self._process.exitcode is None:
                process = psutil.Process(self._process.pid)
                process.suspend()  # or its call would go on without its programs, and be stored
                # The watchdog would miss a program that has left the worker's group.
                for child in process.children(recursive=True):
                    with suppress(psutil.Error):
                        child.kill()
                process.kill()
        self._pool.shutdown(kill_workers=True)
        self._watchdog.communicate()

    def _find_process(self) -> None:
        """Follow the worker, since loky replaces one whose memory has grown much."""
        if not self._process or self._process.pid != self.board.pid:
            children = {child.pid: child for child in multiprocessing.active_children()}
            self._process = children.get(self.board.pid, self._process)

    def _has_expired(self, call: worker.Board, seconds: float) -> bool:
        if self.board.calls != call.calls:
            return False
        if call.timeout and seconds > call.timeout:
            return True
        if call.timed_seconds <= PATIENCE < seconds and not call.timeout:
            name = call.reference.decode(errors="replace")
            advice = "give it a `timeout` if it may hang"
            print(f"Waiting for {name}, {PATIENCE} s on one sample; {advice}.", file=sys.stderr)
        self.board.timed_seconds = seconds
        return False

    def _death(self) -> Exception:
        self._process.join(1)
        code = self._process.exitcode or 0
        if code == -signal.SIGTERM:
            time.sleep(1)  # a scheduler is ending the job too, which is no fault of the call
        cause = f"its process exited with code {code}"
        if code < 0:
            cause = f"its process died of signal {-code} ({signal.strsignal(-code)})"
        if not self.board.is_calling:
            return JobMustStop(f"a worker was lost between two calls: {cause}")
        return CallLost(self.board, Failure(cause))


_runner: ContextVar[Runner[Any]] = ContextVar("runner")


@contextmanager
def watched_workers(kept_code: Path | None = None) -> Iterator[Runner[Any]]:
    """Give a function that does a piece of work in the watched worker of the calling thread."""
    workers: dict[int, WatchedWorker] = {}
    changing = threading.Lock()
    has_ended = threading.Event()

    def run(work: Callable[[], T]) -> T:
        thread = threading.get_ident()
        lost: dict[str, Outcome] = {}
        while True:
            with changing:
                if has_ended.is_set():  # then the end of the job, and no call, killed the worker
                    raise JobMustStop("the job has ended")
                current = workers[thread] = workers.get(thread) or WatchedWorker(kept_code)
            try:
                return current.run(work, lost)
            except CallLost as loss:
                lost[loss.key] = loss.outcome
            with changing:
                if workers.pop(thread, None):
                    current.stop()

    with worker.safe_imports():
        try:
            yield run
        finally:
            with changing:
                has_ended.set()
                while workers:
                    workers.popitem()[1].stop()


@contextmanager
def sharing_a_worker() -> Iterator[Runner[Any]]:
    """Let all the work that `run_watched` is given meanwhile go to one worker."""
    with ExitStack() as stack:
        runner = _runner.get(None) or stack.enter_context(watched_workers())
        stack.callback(_runner.reset, _runner.set(runner))
        yield runner


def run_watched(work: Callable[[], T]) -> T:
    """Do one piece of work in a watched worker."""
    with sharing_a_worker() as run:
        return run(work)
