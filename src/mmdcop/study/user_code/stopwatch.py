"""Count the time that a call would have taken on an idle machine.

It is the processor time of the worker and of the programs that it starts, plus any time for which
they all sleep. Waiting for a core does not count, so a busy machine causes no timeouts.
"""

import time
from contextlib import suppress

import psutil

SHORTEST_PAUSE = 0.05  # seconds between two looks


class Stopwatch:
    """A stopwatch times the process `worker`. The process `sleeper` is known to be asleep."""

    def __init__(self, worker: int, sleeper: int) -> None:
        self.worker = worker
        self.sleeper = sleeper
        self.seconds = 0.0
        self._used, _ = _activity(worker)
        self._looked = time.monotonic()

    @property
    def pause(self) -> float:
        """The seconds until the next look, which keep the count good to about 2 %."""
        return min(max(SHORTEST_PAUSE, self.seconds / 50), 1.0)

    def look(self) -> float:
        """Bring the count up to date, which takes about a millisecond."""
        used, is_running = _activity(self.worker)
        now = time.monotonic()
        elapsed = now - self._looked
        progress = max(0.0, used - self._used)
        # macOS calls every process running, so there only the clock is left.
        if psutil.Process(self.sleeper).status() == psutil.STATUS_RUNNING:
            self.seconds += elapsed
        else:
            # The pause may have lasted far longer than was asked, if we too waited for a core.
            self.seconds += min(elapsed, progress if is_running else max(progress, self.pause))
        self._used = used
        self._looked = now
        return self.seconds


def _activity(pid: int) -> tuple[float, bool]:
    """Give the processor time of a process and its children, and whether any wants a core."""
    used = 0.0
    is_running = False
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.Error):
                times = process.cpu_times()
                used += times.user + times.system + times.children_user + times.children_system
                is_running |= process.status() == psutil.STATUS_RUNNING
    return used, is_running
