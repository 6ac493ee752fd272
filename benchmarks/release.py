"""Release 0.5.0 beside this one. It is installed for the purpose, which needs this clone and uv."""

import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks import replay
from benchmarks.results import Result

RELEASE = "270632d"
CLONE = Path(__file__).parents[1]
# It prints its seconds, and runs under both releases.
FIRST_FIT = """
import mmdcop, time
x, started = mmdcop.copula("{0}", tau=0.5).rvs(1000, rng=0), time.perf_counter()
mmdcop.fit(x, "{0}")
print(time.perf_counter() - started)
"""
FUNCTIONS = """
import time
import numpy as np

def quick(u, family):
    return np.mean(np.sign((u[:, 0] - 0.5) * (u[:, 1] - 0.5)))

def slow(u, family):
    until = time.process_time() + 0.1
    while time.process_time() < until:
        pass
    return 0.5
"""


@dataclass
class Release:
    """An installed mmdcop, and the folder of its latest run."""

    programs: Path
    scratch: str
    folder: Path = Path()

    def first_fit(self, family: str) -> float:
        return float(_run(self.programs / "python", "-c", FIRST_FIT.format(family)))

    def command(self, *arguments: str | Path) -> tuple[float, float]:
        """Run a command, and give its seconds and its peak memory in megabytes."""
        started = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen([self.programs / "mmdcop", *arguments], **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6

    def study(self, config: str = "seed: 2022", *flags: str) -> float:
        """Time a run on two cores, in an empty folder."""
        self.folder = Path(tempfile.mkdtemp(dir=self.scratch))
        _run(self.programs / "mmdcop", "init", self.folder)
        (self.folder / "mine.yaml").write_text(config)
        (self.folder / "mine.py").write_text(FUNCTIONS)
        return self.again(*flags)

    def again(self, *flags: str) -> float:
        started = time.perf_counter()
        self._snakemake(*flags, "--cores", "2")
        return time.perf_counter() - started

    def relabel(self) -> float:
        """Time a run of its finished study, after a change to one label."""
        with (self.folder / "mine.yaml").open("a") as config:
            config.write("\nestimators: {cml: {label: Likelihood}}\n")
        return self.again()

    def processor_seconds(self, config: str, *flags: str) -> float:
        """Give the processor time of such a run, with all its jobs and workers."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.study(config, *flags)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def jobs(self, cores: int) -> list[replay.Job]:
        """List the jobs of its latest run, as they would be planned for so many cores.

        One that would have several threads is run again with two, which is all that we can count
        on here, and is taken to gain nothing from the others.
        """
        for rules in self.folder.glob("workflow/rules/*.smk"):  # a message hides a job's details
            rules.write_text(re.sub(r" +message:\n.*\n", "", rules.read_text()))
        said = self._snakemake("--cores", str(cores), "--dry-run", "--forceall")
        jobs = replay.read_jobs(said, self.folder)
        if shared := [path for job in jobs if job.threads > 1 for path in job.outputs]:
            self.again(*shared, "--force", "--set-threads", "fit=2")
        return replay.read_jobs(said, self.folder)

    def _snakemake(self, *flags: str) -> str:
        program = self.programs / "snakemake"
        return _run(program, *flags, "--configfile", "mine.yaml", folder=self.folder)


@dataclass
class Releases:
    old: Release
    new: Release

    def compare(
        self, what: str, seconds: Callable[[Release], float], runs: int, goal: float
    ) -> Result:
        """Time both releases in turns, since a shared machine drifts."""
        pairs = [[seconds(each) for each in (self.old, self.new)] for _ in range(runs)]
        before, now = map(median, zip(*pairs, strict=True))
        return Result(f"{what}: {now:.3g} s, over {before:.3g} s", now / before, goal, "")


@contextmanager
def both_releases() -> Iterator[Releases]:
    with tempfile.TemporaryDirectory() as scratch:
        old = Path(scratch, "release")
        _run("git", "clone", CLONE, old)
        _run("git", "checkout", RELEASE, folder=old)
        _run("uv", "sync", folder=old)
        yield Releases(
            Release(old / ".venv/bin", scratch), Release(Path(sys.prefix, "bin"), scratch)
        )


def _run(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return done.stdout
