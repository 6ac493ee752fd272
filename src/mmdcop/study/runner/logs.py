"""Set up the process of a job, with its log."""

import atexit
import errno
import faulthandler
import os
import re
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from mmdcop._utils.processes import end_with, spare_the_collector
from mmdcop.study.storage.files import File

RUN_ID = "MMDCOP_SNAKEMAKE_PID"  # in the environment of a job: the process that waits for it
CLOSING = "The job has ended. Its time, and its peak memory with that of its workers:"
MEMORY_PAUSE = 2  # seconds between two looks at the workers' memory


def start_job(log: File) -> None:
    """Send this process's output to a log, and end the process if Snakemake is killed."""
    _log_to(log)
    if RUN_ID in os.environ:
        end_with(int(os.environ[RUN_ID]))
    spare_the_collector()


def has_closed(lines: Iterable[str]) -> bool:
    """Say from the end of a log whether its job ended by itself, and was not killed."""
    return CLOSING in lines


def _log_to(path: File) -> None:
    console = os.dup(2)
    sys.stdout = sys.stderr = Path(path).open("w", buffering=1, encoding="utf-8")  # noqa: SIM115
    for stream in (1, 2):  # which worker processes inherit
        os.dup2(sys.stdout.fileno(), stream)
    started = time.perf_counter() - time.process_time()  # imports count too
    memory = _PeakMemory()

    def explain(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            os.write(console, f"A job could not write: {error.strerror} ({path}).\n".encode())
        else:
            sys.__excepthook__(kind, error, trace)

    def close() -> None:
        with suppress(OSError):
            print(f"{CLOSING}\n{time.perf_counter() - started:.1f} s, {memory.look()} MB")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # a library may say more as it is unloaded

    sys.excepthook = explain
    faulthandler.enable()
    atexit.register(close)


class _PeakMemory:
    """This follows a job's memory.

    `getrusage` would give that of Snakemake, which the job inherits.
    """

    def __init__(self) -> None:
        self.megabytes = 0
        threading.Thread(target=self._follow, daemon=True).start()

    def look(self) -> int:
        job = psutil.Process()
        total = 0
        for process in [job, *job.children(recursive=True)]:
            with suppress(psutil.Error, OSError):
                total += _peak_bytes(process)
        self.megabytes = max(self.megabytes, total // 2**20)
        return self.megabytes

    def _follow(self) -> None:
        while True:
            time.sleep(MEMORY_PAUSE)
            self.look()


def _peak_bytes(process: psutil.Process) -> int:
    """Give the most memory that a process has had, or outside Linux what it has now."""
    status = Path(f"/proc/{process.pid}/status")
    peak = status.exists() and re.search(rb"VmHWM:\s*(\d+) kB", status.read_bytes())
    return int(peak[1]) * 2**10 if peak else process.memory_info().rss
