"""One run at a time writes to an output folder."""

import fcntl
import os
import socket
import sys
from contextlib import suppress
from functools import cache
from logging import Logger
from pathlib import Path


@cache  # a workflow may use two of our modules with one folder
def hold(folder: Path, logger: Logger) -> None:
    """Hold the folder until this process ends, however it ends. Exit if another holds it."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / ".lock"
    file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)  # never closed: that would unlock it
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit(
            f"Another run ({path.read_text()}) is writing to {folder}. "
            "Wait for it, or give this one its own folder: --config output=other"
        )
    except OSError:
        logger.warning("This file system has no locks: start no other run here.")
        return
    with suppress(OSError):
        os.ftruncate(file, 0)
        os.write(file, f"process {os.getpid()} on {socket.gethostname()}".encode())
