"""A logger plugin for Snakemake: progress and errors, in place of its account of each job.

`profiles/default` turns it on. It reads the events of Snakemake's logger interface, and the
records that the Snakefile marks with `seconds` or `outcome`. Snakemake's own log file keeps all.

Snakemake imports every installed plugin for every workflow. So until this one is used, it imports
nothing that Snakemake might lack.
"""

import logging
import re
import shutil
import signal
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from statistics import mean
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

LOG_LINES = 12  # of a failed job
PATIENCE = 60  # seconds with no finished job, after which the running ones are named


class LogHandler(LogHandlerBase):
    writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        self.left: Counter[str] = Counter()  # jobs that have not finished, by rule
        self.seconds: dict[str, dict[str, float]] = {}  # their rough cost, by rule and wildcard
        self.jobs: dict[int, tuple[str, str]] = {}  # the rule and wildcard of each started job
        self.running: dict[int, tuple[str, list[str], float]] = {}  # its words, logs and start
        self.failed: set[int] = set()
        self.done = 0.0
        self.tenths = 0
        self.bar: Any = None
        self.is_interrupted = False
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)

    def _interrupt(self, *_: Any) -> None:
        """Note a Ctrl-C, which also ends the running jobs, and is no error of theirs."""
        self.is_interrupted = True
        raise KeyboardInterrupt

    @property
    def writes_to_stream(self) -> bool:
        """Say that it writes to the console, or else Snakemake keeps its own."""
        given: Any = self.common_settings
        return not (given.dryrun or given.verbose or given.printshellcmds or given.quiet)

    def emit(self, record: logging.LogRecord) -> None:
        if not self.writes_to_stream:
            return
        facts = vars(record)
        text = record.getMessage()
        match facts.get("event"):
            case LogEvent.JOB_ERROR if _was_interrupted(facts):  # it may hear Ctrl-C before we do
                self.is_interrupted = True
            case LogEvent.JOB_ERROR | LogEvent.ERROR if self.is_interrupted:
                pass
            case LogEvent.RUN_INFO:
                self.left = Counter(facts.get("stats", {}))
                del self.left["total"]
            case LogEvent.JOB_INFO:
                self._start(facts)
            case LogEvent.JOB_FINISHED if facts["job_id"] in self.jobs:
                rule, wildcard = self.jobs[facts["job_id"]]
                self.running.pop(facts["job_id"], None)
                self.left[rule] -= 1
                self.done += self.seconds.get(rule, {}).pop(wildcard, self._typical(rule))
            case LogEvent.PROGRESS:
                self._advance(f"{facts['done']} of {facts['total']} jobs")
            case LogEvent.JOB_ERROR if facts["jobid"] not in self.failed:
                self._explain(facts)
            case LogEvent.ERROR if not _only_repeats_our_command(text):
                self._say(text)
            case None if "is_waiting" in facts:
                self._say(f"{text}\n{self._awaited()}")
            case None if "seconds" in facts:
                self._begin(facts["seconds"])
            case None if "outcome" in facts:
                self._end(facts["outcome"], text)
            case None if record.levelno >= logging.WARNING or not self.seconds:
                self._say(text)

    def _say(self, text: str) -> None:
        if self.bar is None:
            print(text, file=sys.stderr, flush=True)
        else:
            self.bar.write(text, file=sys.stderr)

    def _begin(self, seconds: dict[str, dict[str, float]]) -> None:
        self.seconds = seconds
        jobs = self.left.total()
        if sys.stderr.isatty():
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed} so far, {remaining} left"
            self.bar = tqdm(desc=f"0 of {jobs} jobs", total=1, bar_format=layout, smoothing=0)
        else:
            self._say(f"Running {jobs} jobs.")

        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        """Break a long silence with a line of progress, ever less often."""
        patience = PATIENCE
        done = self.done
        since = time.monotonic()
        while True:
            time.sleep(1)
            if self.done != done or not self.running:
                patience = PATIENCE
                done = self.done
                since = time.monotonic()
            elif time.monotonic() - since > patience:
                patience *= 3
                self._say(self._awaited())

    def _awaited(self) -> str:
        lines = ["Waiting for:"]
        for words, logs, started in [*self.running.values()][:5]:
            lines.append(
                f"  {words}, for {time.monotonic() - started:.0f} s; see {', '.join(logs)}"
            )
            lines += [f"    {line}" for log in logs for line in _ending(log)[-1:]]
        return "\n".join(lines)

    def _start(self, facts: dict[str, Any]) -> None:
        job = facts["jobid"]
        rule = facts["rule_name"]
        wildcard = "".join(facts["wildcards"].values())
        if job in self.failed:
            self.failed.remove(job)
            self._say("The job is tried again.")
        self.jobs[job] = rule, wildcard
        words = facts.get("rule_msg") or f"{rule} {wildcard}".strip()
        self.running[job] = words, facts.get("log") or [], time.monotonic()

    def _typical(self, rule: str) -> float:
        return mean(self.seconds.get(rule, {}).values() or [0.0 if rule == "all" else 2.0])

    def _advance(self, count: str) -> None:
        """Advance the bar by the cost of the jobs, and not by their number."""
        left = sum(jobs * self._typical(rule) for rule, jobs in self.left.items())
        share = self.done / (self.done + left) if left else 1.0
        if self.bar is not None:
            self.bar.desc = count
            self.bar.n = share
            self.bar.refresh()
        elif self.tenths < int(10 * share) < 10:
            self.tenths = int(10 * share)
            self._say(f"{share:4.0%} done ({count})")

    def _explain(self, job: dict[str, Any]) -> None:
        self.failed.add(job["jobid"])
        self.running.pop(job["jobid"], None)
        lines = [f"Error in rule {job['rule_name']}. {job.get('rule_msg') or ''}".strip()]
        # An executor may add its own log, which says only that a command failed.
        own, *schedulers = job.get("log") or [""]
        ending = _ending(own)
        lines += _quoted(own, ending) + _silent_cause(own, ending)
        if not _has_ended_by_itself(ending):
            lines += [line for log in schedulers for line in _quoted(log, _ending(log))]
        self._say("\n".join(lines))

    def _end(self, outcome: str, text: str) -> None:
        if self.bar is not None:
            self.bar.close()
        if outcome == "stopped":
            text = f"{'Interrupted' if self.is_interrupted else 'Stopped'}. {text}"
        self._say(text)


def _only_repeats_our_command(error: str) -> bool:
    """Say whether a script of ours has failed, for which the job's own error quotes its log."""
    return bool(re.search(r"CalledProcessError in file \S.*workflow/rules/\w+\.smk", error))


def _ending(log: str) -> list[str]:
    try:
        return Path(log).read_text(errors="replace").splitlines()[-LOG_LINES:]
    except OSError:
        return []


def _quoted(log: str, ending: list[str]) -> list[str]:
    return [f"{log} ends:", *(f"    {line}" for line in ending)] if ending else []


def _has_ended_by_itself(ending: list[str]) -> bool:
    from mmdcop.study.runner.logs import has_closed

    return has_closed(ending)


def _was_interrupted(job: dict[str, Any]) -> bool:
    return any(KeyboardInterrupt.__name__ in _ending(log) for log in job.get("log") or [])


def _silent_cause(log: str, ending: list[str]) -> list[str]:
    """Give the cause of a failure that a job cannot write down itself."""
    with suppress(OSError):
        if shutil.disk_usage(Path(log).parent).free < 2**20:
            return [f"The disk that holds {Path(log).parent} is full."]
    if ending and not _has_ended_by_itself(ending):
        return [
            "The job was killed by a signal. The usual causes are signal 9 for lack of memory, "
            "and a scheduler's limit."
        ]
    return []
