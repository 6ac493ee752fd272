"""Show progress and errors, in place of Snakemake's account of each job. Its log keeps all."""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

LOG_LINES = 12  # of a failed job


class Console(logging.Filter):
    """A filter on Snakemake's stream. `share_done` is by the cost of jobs, not by their number."""

    def __init__(self) -> None:
        super().__init__()
        self.share_done: Callable[[], float] | None = None
        self.bar: tqdm | None = None
        self.tenths, self.restarts, self.interrupted = 0, 0, False
        self.explained: set[tuple[int, int]] = set()

    def start(self, jobs: int, share_done: Callable[[], float]) -> None:
        self.share_done = share_done
        if sys.stderr.isatty():
            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed} so far, {remaining} left"
            self.bar = tqdm(desc=f"0 of {jobs} jobs", total=1, bar_format=layout, smoothing=0)
        else:
            self.say(f"Running {jobs} jobs.")

    def stop(self) -> None:
        if self.bar is not None:
            self.bar.close()

    @staticmethod
    def say(text: str) -> None:
        tqdm.write(text, file=sys.stderr)

    def filter(self, record: logging.LogRecord) -> bool:
        event, message = str(getattr(record, "event", "")), record.getMessage()
        if not self.share_done:  # nothing runs yet, and perhaps nothing will
            is_chatter = message.startswith(("host:", "Using shell:", "Assuming unrestricted"))
            return not is_chatter and event not in (
                "workflow_started",
                "resources_info",
                "run_info",
            )
        self.interrupted |= message.startswith("Terminating processes on user request")
        if event == "progress":
            self._advance(f"{record.__dict__['done']} of {record.__dict__['total']} jobs")
        elif self.interrupted:
            pass
        elif event == "job_error":
            self._explain(record.__dict__)
        elif message.startswith("Trying to restart"):
            self.restarts += 1
            self.say("The job will be tried again.")
        elif record.levelno >= logging.WARNING:
            # These only repeat that a job's script failed; its own log says why.
            repeats = ("JobFailed", "Exiting because a job", "At least one job did not")
            if not any(words in message for words in repeats):
                self.say(message)
        return False

    def _advance(self, count: str) -> None:
        assert self.share_done
        share = self.share_done()
        if self.bar is not None:
            self.bar.desc, self.bar.n = count, share
            self.bar.refresh()
        elif int(10 * share) > self.tenths:
            self.tenths = int(10 * share)
            self.say(f"{share:4.0%} done ({count})")

    def _explain(self, job: dict) -> None:
        # Snakemake reports each failure again as it exits.
        if (attempt := (job["jobid"], self.restarts)) in self.explained:
            return
        self.explained.add(attempt)
        lines = [f"Error in rule {job['rule_name']}. {job.get('rule_msg') or ''}".strip()]
        for log in job.get("log") or []:
            with suppress(OSError):
                ending = Path(log).read_text(errors="replace").splitlines()[-LOG_LINES:]
                lines += [f"{log} ends:", *(f"    {line}" for line in ending)]
        self.say("\n".join(lines))
