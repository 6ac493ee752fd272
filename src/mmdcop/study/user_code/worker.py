"""The side of a worker process on which a user's functions run. `watcher` is the other side."""

import ctypes
import gc
import mmap
import multiprocessing
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mmdcop.study.storage.outcome import Outcome

SAFE_PATH = "PYTHONSAFEPATH"
SET_BY_US = "mmdcop"


class Board(ctypes.Structure):
    """Shared memory, in which a worker says which call it is making. Writing it costs nothing."""

    _fields_ = (
        ("pid", ctypes.c_int64),
        ("calls", ctypes.c_int64),  # that have begun
        ("is_calling", ctypes.c_bool),
        ("key", ctypes.c_char * 32),
        ("reference", ctypes.c_char * 256),
        ("timeout", ctypes.c_double),  # 0 for none
        ("timed_seconds", ctypes.c_double),  # the watcher's count for this call
    )

    @classmethod
    def in_folder(cls, folder: Path) -> "Board":
        with (folder / "board").open("a+b") as file:
            file.truncate(ctypes.sizeof(cls))
            return cls.from_buffer(mmap.mmap(file.fileno(), 0))


# By key, the calls that hung or crashed an earlier worker on the same piece of work.
lost_calls: dict[str, Outcome] = {}
_watched: dict[str, Any] = {}  # what `start` was given; empty in any other process


def start(folder: Path, kept_code: Path | None) -> None:
    """Set up a new worker, with a temporary folder and the run's copies of the user's code."""
    os.setsid()  # so that the programs that a function starts can be ended with the worker
    (folder / "group").write_text(str(os.getpid()))
    _watched.update(folder=folder, kept_code=kept_code, board=Board.in_folder(folder))
    _watched["board"].pid = os.getpid()

    # A function should find what it would in a Python of its own.
    if os.environ.get(SAFE_PATH) == SET_BY_US:
        del os.environ[SAFE_PATH]
    multiprocessing.set_start_method(None, force=True)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    gc.freeze()


def serve(work: Any, lost: dict[str, Outcome]) -> Any:
    lost_calls.clear()
    lost_calls.update(lost)
    return work()


def is_watched() -> bool:
    return bool(_watched)


def folder() -> Path:
    return _watched["folder"]


def kept_code() -> Path | None:
    return _watched["kept_code"]


@contextmanager
def announcing(key: str, reference: str, timeout: float | None) -> Iterator[Board]:
    """Tell the watcher, if there is one, that this call is being made."""
    board = _watched.get("board") or Board()
    board.key = key.encode()
    board.reference = reference.encode()[: Board.reference.size]
    board.timeout = timeout or 0.0
    board.timed_seconds = 0.0
    board.calls += 1
    board.is_calling = True
    try:
        yield board
    finally:
        board.is_calling = False


@contextmanager
def safe_imports() -> Iterator[None]:
    """Keep a `random.py` in the working folder from hiding Python's own in new workers."""
    order = {folder: place for place, folder in enumerate(sys.path)}
    sys.path.sort(key=lambda folder: Path(folder).resolve() == Path.cwd())
    os.environ.setdefault(SAFE_PATH, SET_BY_US)
    try:
        yield
    finally:
        sys.path.sort(key=lambda folder: order.get(folder, len(order)))
        if os.environ.get(SAFE_PATH) == SET_BY_US:
            del os.environ[SAFE_PATH]
