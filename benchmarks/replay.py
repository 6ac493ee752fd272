"""Estimate what a finished run would take on more cores.

Its jobs are laid out again as Snakemake's greedy scheduler would, from their measured times and
their dependencies. That leaves out any slowing of one job by another, as through shared memory.
"""

import heapq
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Job:
    inputs: frozenset[str]
    outputs: frozenset[str]
    threads: int
    priority: float
    seconds: float
    megabytes: float


def read_jobs(dry_run: str, folder: Path) -> list[Job]:
    """Read the jobs from what `snakemake --dry-run --forceall` prints, and from their logs."""
    jobs = []
    for block in re.split(r"^(?:local)?rule \w+:$", dry_run, flags=re.MULTILINE)[1:]:
        facts = dict(reversed(re.findall(r"^    (\w+): (.*)$", block, re.MULTILINE)))
        if "log" in facts:
            # Each log ends with its job's time and peak memory, as "12.3 s, 456 MB".
            # The rule that copies the page into place takes no time, and logs nothing.
            closing = (folder / facts["log"]).read_text() or "0 s, 0 MB"
            seconds, _, megabytes, _ = closing.split()[-4:]
            job = Job(
                inputs=frozenset(facts.get("input", "").split(", ")),
                outputs=frozenset(facts["output"].split(", ")),
                threads=int(facts.get("threads", 1)),
                priority=float(facts.get("priority", 0)),
                seconds=float(seconds),
                megabytes=float(megabytes),
            )
            jobs.append(job)
    return jobs


def replay(jobs: list[Job], cores: int) -> tuple[float, float]:
    """Give the seconds until the last job ends, and the most megabytes in use at one time."""
    waiting = sorted(jobs, key=lambda job: -job.priority)
    unmade = {path for job in jobs for path in job.outputs}
    running: list[tuple[float, int, Job]] = []
    now = peak = 0.0
    free = cores
    while waiting or running:
        for job in [job for job in waiting if not job.inputs & unmade]:
            if job.threads <= free:
                waiting.remove(job)
                free -= job.threads
                heapq.heappush(running, (now + job.seconds, id(job), job))
        peak = max(peak, sum(job.megabytes for _, _, job in running))
        now, _, job = heapq.heappop(running)
        free += job.threads
        unmade -= job.outputs
    return now, peak
