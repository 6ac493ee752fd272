"""One run at a time writes to an output folder."""

import fcntl
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from logging import Logger
from pathlib import Path


@contextmanager
def holding(folder: Path, logger: Logger) -> Iterator[None]:
    """Hold the folder meanwhile, or until this process ends. Exit if another process holds it."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / ".lock"
    with path.open("ab", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            sys.exit(
                f"Another run ({path.read_text()}) is writing to {folder}. "
                "Wait for it, or give this one its own folder: --config output=other"
            )
        except OSError:
            logger.warning("This file system has no locks: start no other run here.")
        with suppress(OSError):
            file.truncate(0)
            file.write(f"process {os.getpid()} on {socket.gethostname()}".encode())
        yield


@cache  # which keeps the lock alive, and lets two modules of one workflow share a folder
def hold(folder: Path, logger: Logger) -> ExitStack:
    """Hold the folder until this process ends, however it ends."""
    stack = ExitStack()
    stack.enter_context(holding(folder, logger))
    return stack
