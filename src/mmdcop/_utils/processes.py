"""Set up a process that works for another one."""

import atexit
import gc
import os
import threading
import time


def end_with(pid: int) -> None:
    """End this process soon after another one ends, or its own parent does, however they end."""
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


def spare_the_collector() -> None:
    """Stop collecting the objects of imported modules, which takes time and frees nothing."""
    gc.freeze()
    gc.set_threshold(100_000)  # objects between collections; the default slows figures down
    atexit.register(gc.freeze)
