"""The time that a call would have taken on an idle machine.

It is the processor time of the worker and of the programs that it starts, plus any time for which
they all sleep. Waiting for a core does not count, so a busy machine causes no timeouts.
"""

import time
from contextlib import suppress

import psutil

# Some systems call every process running. One that has got no core for this long is asleep.
LONGEST_QUEUE = 2.0


class Stopwatch:
    def __init__(self, worker: psutil.Process) -> None:
        self.worker = worker
        self.counted = 0.0
        self._used = _processor_seconds(worker)
        self._looked = self._progressed = time.monotonic()

    @property
    def pause(self) -> float:
        """Seconds until the next look, which is so frequent that the count is good to about 2 %."""
        return min(max(0.05, self.counted / 50), 1.0)

    def look(self) -> float:
        """Bring the count up to date. It takes about a millisecond."""
        used = 0.0
        is_running = False
        with suppress(psutil.Error):
            for process in [self.worker, *self.worker.children(recursive=True)]:
                with suppress(psutil.Error):
                    used += _processor_seconds(process)
                    is_running |= process.status() == psutil.STATUS_RUNNING
        now = time.monotonic()
        elapsed = now - self._looked
        progress = max(0.0, used - self._used)
        if progress:
            self._progressed = now
        wants_a_core = is_running and now - self._progressed < LONGEST_QUEUE
        # The pause may have lasted far longer than was asked, if we too had to wait for a core.
        self.counted += min(elapsed, progress if wants_a_core else max(progress, self.pause))
        self._used = used
        self._looked = now
        return self.counted


def _processor_seconds(process: psutil.Process) -> float:
    """With those of its children that have ended."""
    times = process.cpu_times()
    return times.user + times.system + times.children_user + times.children_system
