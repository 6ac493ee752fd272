"""Call a user's function in other processes, so that a call that hangs or crashes costs one fit.

A worker is a new interpreter, and never a fork, which is unsafe once threads have started.
"""

import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import psutil

from mmdcop.study.own.messages import Call, Failed, Failure, FunctionCall, JobMustStop
from mmdcop.study.own.serving import SETUP
from mmdcop.study.own.snapshot import Snapshot
from mmdcop.study.own.stopwatch import Stopwatch

PATIENCE = 30  # seconds, after which a call that has not returned is reported
# Each worker has one core, whatever its libraries would take.
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class Worker:
    """A process that has imported one function. `kept` holds the run's copies of its files."""

    def __init__(self, code: Snapshot, kept: Path | None) -> None:
        self.reference = code.reference
        self.is_alive = True
        self._folder = tempfile.TemporaryDirectory(prefix="mmdcop-", ignore_cleanup_errors=True)
        if code.files:
            code = code.moved_to(Path(self._folder.name), kept)
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", SETUP, str(theirs.fileno()), *sys.path],
                stdin=subprocess.PIPE,  # its end tells the worker that we have ended
                pass_fds=[theirs.fileno()],
                cwd=self._folder.name if code.files else None,
                env=os.environ | ONE_THREAD,
                start_new_session=True,  # so that the programs that it starts can end with it
            )
        self._watched = psutil.Process(self._process.pid)
        self._answers = self._socket.makefile("rb")
        # The import counts against no timeout.
        if failure := self.ask(code, None).failure:
            self.stop()
            raise JobMustStop(f"{code.reference} could not be loaded: {failure.summary}")

    def ask(self, message: FunctionCall | Snapshot, timeout: float | None) -> Call:
        try:
            watch = Stopwatch(self._watched)
            self._socket.sendall(pickle.dumps(message))
            if not self._wait(watch, timeout):
                self.stop()
                expired = Failure(f"timeout after {timeout:g} s", is_timeout=True)
                return Call(failure=expired, seconds=watch.counted, counted=watch.counted)
            return replace(pickle.load(self._answers), counted=watch.counted)
        except (EOFError, OSError, pickle.UnpicklingError, psutil.Error):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.stop()
            if self._process.returncode == -signal.SIGTERM:
                time.sleep(1)  # a scheduler is ending the job too, which is no fault of the call
            return Call(failure=Failure(_cause_of_death(self._process.returncode)))

    def _wait(self, watch: Stopwatch, timeout: float | None) -> bool:
        """For the answer. False if the timeout passes first."""
        has_complained = False
        while not select.select([self._socket], [], [], watch.pause)[0]:
            if self._process.poll() is not None:  # a child of its own may hold the socket open
                raise EOFError
            seconds = watch.look()
            if timeout and seconds > timeout:
                return False
            if seconds > PATIENCE and not (timeout or has_complained):
                has_complained = True
                advice = "give its estimator a `timeout` if it may hang"
                waiting = f"Waiting for {self.reference}, {PATIENCE} s on one sample"
                print(f"{waiting}; {advice}.", file=sys.stderr)
        return True

    def stop(self) -> None:
        """End it, and every program that it started."""
        if not self.is_alive:
            return
        self.is_alive = False
        with suppress(psutil.Error):
            for child in self._watched.children(recursive=True):  # one may have left the group
                with suppress(psutil.Error):
                    child.kill()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)  # which wakes a thread that waits on it
        self._answers.close()
        self._socket.close()
        self._folder.cleanup()


class Workers:
    """One for each thread and function, started as needed, and stopped as the `with` ends."""

    def __init__(self, kept: Path | None = None) -> None:
        self.kept = kept
        self._is_open = True
        self._workers: dict[tuple[int, str], Worker] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_open = False
        for worker in list(self._workers.values()):
            worker.stop()

    @contextmanager
    def recording(self) -> Iterator[list[Call]]:
        """Within it, `call` uses these workers, and adds each call of this thread to the list."""
        calls: list[Call] = []
        token = _recording.set((self, calls))
        try:
            yield calls
        finally:
            _recording.reset(token)

    def ask(self, code: Snapshot, request: FunctionCall, timeout: float | None) -> Call:
        place = threading.get_ident(), repr(code)
        self._check_open()
        if place not in self._workers or not self._workers[place].is_alive:
            try:
                self._workers[place] = Worker(code, self.kept)
            except OSError as error:
                raise JobMustStop(f"no worker could be started: {error}") from error
        answer = self._workers[place].ask(request, timeout)
        self._check_open()
        code.check_outside_files()
        return answer

    def _check_open(self) -> None:
        """A call that the end of the job cut short must not be stored as a failure."""
        if not self._is_open:
            raise JobMustStop("the job has ended")


_recording: ContextVar[tuple[Workers, list[Call]]] = ContextVar("recording")
_shared: ContextVar[Workers] = ContextVar("shared")


@contextmanager
def shared_workers() -> Iterator[Workers]:
    """Those of any such `with` around this one. A config's trials so start each function once."""
    if outer := _shared.get(None):
        yield outer
        return
    with Workers() as workers:
        token = _shared.set(workers)
        try:
            yield workers
        finally:
            _shared.reset(token)


def call(
    code: Snapshot, request: FunctionCall, timeout: float | None, read: Callable[..., Any]
) -> Call:
    """`read` takes what the function returned. What it raises is the function's failure."""
    workers, calls = _recording.get()
    answer = workers.ask(code, request, timeout)
    if not answer.failure:
        try:
            answer = replace(answer, value=read(answer.value))
        except (ValueError, TypeError, Failed) as error:
            answer = replace(answer, value=None, failure=Failure.of(error))
    calls.append(answer)
    return answer


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"its process exited with code {code}"
    return f"its process died of signal {-code} ({signal.strsignal(-code)})"
