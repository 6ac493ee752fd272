"""Write results so that no reader ever sees half of one, and keep a job's log."""

import atexit
import errno
import faulthandler
import gc
import hashlib
import os
import resource
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

from mmdcop._utils.processes import end_with

# Version 3 has no `warning` or `attempts`, version 2 no `cause`, and version 1 no `standard_error`,
# `serial`, `fitted_family` or options.
FORMAT_VERSION = 4
RUN_ID = "MMDCOP_SNAKEMAKE_PID"  # in the environment of a job: the process that waits for it

File: TypeAlias = str | Path


def digest(*things: Any) -> str:
    """A short name for things whose `repr` describes them in full. Seeds follow from it too."""
    return hashlib.sha256(repr(things).encode()).hexdigest()[:20]


@contextmanager
def atomic(path: File) -> Iterator[Path]:
    """A scratch file that replaces `path` once it is complete."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: File) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def log_to(path: File) -> None:
    """Send a job's output to its log, and end the log with the job's time and memory."""
    console = os.dup(2)
    sys.stdout = sys.stderr = Path(path).open("w", buffering=1, encoding="utf-8")  # noqa: SIM115
    for stream in (1, 2):  # which worker processes inherit
        os.dup2(sys.stdout.fileno(), stream)
    started = time.perf_counter() - time.process_time()  # imports count too

    def explain(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            os.write(console, f"A job could not write: {error.strerror} ({path}).\n".encode())
        sys.__excepthook__(kind, error, trace)

    def report() -> None:
        unit = 2**20 if sys.platform == "darwin" else 2**10
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // unit
        with suppress(OSError):
            print(f"{time.perf_counter() - started:.1f} s, {peak} MB")
        # That line marks a job that ended by itself, so no library may add one as it is unloaded.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)

    sys.excepthook = explain
    faulthandler.enable()
    atexit.register(report)
    if RUN_ID in os.environ:
        end_with(int(os.environ[RUN_ID]))
    # Collecting the imported modules' objects, during the job and at its end, frees nothing.
    gc.freeze()
    gc.set_threshold(100_000)  # objects between collections; the default slows figures down
    atexit.register(gc.freeze)
