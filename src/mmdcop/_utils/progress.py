"""A line of progress for work that takes more than a moment, in a terminal or a notebook."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

MOMENT = 0.5  # seconds

T = TypeVar("T")

_is_within_a_step = ContextVar("is_within_a_step", default=False)


def counted(steps: Sequence[T], what: str) -> Iterator[T]:
    """Yield steps of about equal length, and show their progress.

    Work within a step stays silent.
    """
    if _is_within_a_step.get() or not _is_watched():
        yield from steps
        return
    started = time.perf_counter()
    line = ""
    try:
        for done, step in enumerate(steps, start=1):
            _is_within_a_step.set(True)
            yield step
            if (elapsed := time.perf_counter() - started) > MOMENT:
                left = elapsed * (len(steps) / done - 1)
                line = f"{what}: {done / len(steps):.0%}, {left:.0f} s left".ljust(len(line))
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
    finally:
        _is_within_a_step.set(False)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
