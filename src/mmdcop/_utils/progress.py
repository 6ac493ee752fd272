"""A line of progress for work that takes more than a moment. Only the command turns it on."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

MOMENT = 0.5  # seconds

T = TypeVar("T")

_is_shown = ContextVar("is_shown", default=False)


@contextmanager
def shown(is_shown: bool = True) -> Iterator[None]:
    token = _is_shown.set(is_shown)
    try:
        yield
    finally:
        _is_shown.reset(token)


def counted(steps: Sequence[T], what: str) -> Iterator[T]:
    """Yield steps of about equal length, and show their progress.

    Work within a step stays silent.
    """
    if not _is_shown.get():
        yield from steps
        return
    started = time.perf_counter()
    line = ""
    try:
        for done, step in enumerate(steps, start=1):
            with shown(False):
                yield step
            if (elapsed := time.perf_counter() - started) > MOMENT:
                left = elapsed * (len(steps) / done - 1)
                line = f"{what}: {done / len(steps):.0%}, {left:.0f} s left".ljust(len(line))
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
