"""Leave no process behind."""

import os
import threading
import time


def end_with(pid: int) -> None:
    """End this process soon after that one, or its own parent, however they end."""
    parent = os.getppid()

    def watch() -> None:
        try:
            while os.getppid() == parent:
                os.kill(pid, 0)
                time.sleep(0.5)
        except PermissionError:  # it lives, under another user
            return
        except ProcessLookupError:
            pass
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
