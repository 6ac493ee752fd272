"""One run at a time writes to an output folder."""

import fcntl
import os
import socket
from contextlib import suppress
from pathlib import Path


class FolderInUse(Exception):
    pass


def claim(folder: Path) -> bool:
    """Hold the folder until this process ends, however it ends. False if locks do not work here."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / ".lock"
    file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)  # never closed: that would unlock it
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise FolderInUse(
            f"Another run ({path.read_text()}) is writing to {folder}. "
            "Wait for it, or give this one its own folder: --config output=other"
        ) from None
    except OSError:
        return False
    with suppress(OSError):
        os.ftruncate(file, 0)
        os.write(file, f"process {os.getpid()} on {socket.gethostname()}".encode())
    return True
