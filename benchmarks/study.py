"""Speed beside release 0.3.0, which is installed for the purpose. It needs this clone, and uv."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks import replay
from benchmarks.results import PAPER_FAMILIES, Result

RELEASE = "0ab7cda"
CLONE = Path(__file__).parents[1]
SMALL = """\
only: mine
experiments:
  mine: {family: [clayton, gumbel], tau: 0.5, outliers: top_left, epsilon: [0, 0.05], n: 300,
         replications: 150}
"""
WIDE = """\
only: wide
estimators: {matrix: {method: elliptical}}
experiments:
  wide: {family: gaussian, d: 20, correlation: {banded: 0.7}, estimators: matrix,
         replications: 1000}
"""
# It prints its seconds, and runs under both releases.
FIRST_FIT = """
import mmdcop, time
x, started = mmdcop.copula("{0}", tau=0.5).rvs(1000, rng=0), time.perf_counter()
mmdcop.fit(x, "{0}")
print(time.perf_counter() - started)
"""


@dataclass
class Release:
    """An installed mmdcop, and the folder of its latest run."""

    programs: Path
    scratch: str
    folder: Path = Path()

    def first_fit(self, family: str) -> float:
        return float(_run(self.programs / "python", "-c", FIRST_FIT.format(family)))

    def study(self, config: str = "seed: 2022") -> float:
        """On two cores, in an empty folder."""
        self.folder = Path(tempfile.mkdtemp(dir=self.scratch))
        _run(self.programs / "mmdcop", "init", self.folder)
        (self.folder / "mine.yaml").write_text(config)
        return self.again()

    def again(self) -> float:
        started = time.perf_counter()
        self._snakemake("--cores", "2")
        return time.perf_counter() - started

    def jobs(self, cores: int) -> list[replay.Job]:
        """Those of its latest run, as they would be planned for so many cores."""
        for rules in self.folder.glob("workflow/rules/*.smk"):  # a message hides a job's details
            rules.write_text(re.sub(r" +message:\n.*\n", "", rules.read_text()))
        said = self._snakemake("--cores", str(cores), "--dry-run", "--forceall")
        return replay.read_jobs(said, self.folder)

    def _snakemake(self, *flags: str) -> str:
        program = self.programs / "snakemake"
        return _run(program, *flags, "--configfile", "mine.yaml", folder=self.folder)


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as scratch:
        _run("git", "clone", CLONE, old := Path(scratch, "release"))
        _run("git", "checkout", RELEASE, folder=old)
        _run("uv", "sync", folder=old)
        releases = [Release(each, scratch) for each in (old / ".venv/bin", Path(sys.prefix, "bin"))]

        def compare(
            what: str, seconds: Callable[[Release], float], runs: int, goal: float
        ) -> Result:
            """In turns, since a shared machine drifts."""
            pairs = [[seconds(each) for each in releases] for _ in range(runs)]
            before, now = map(median, zip(*pairs, strict=True))
            return Result(f"{what}: {now:.3g} s, over {before:.3g} s", now / before, goal, "")

        for family in (*PAPER_FAMILIES, "student"):
            yield compare(f"a first fit, {family}", lambda r, f=family: r.first_fit(f), 11, 1.1)
        yield compare("a small experiment", lambda each: each.study(SMALL), 5, 0.75)
        yield compare("the default run", Release.study, 1, 0.65)
        yield compare("a run with nothing to do", Release.again, 5, 0.75)
        yield compare("the default run on 16 cores, an estimate", _on_16_cores, 1, 0.4)

        jobs = releases[1].jobs(16)
        yield Result(f"its {len(jobs)} jobs together", sum(job.seconds for job in jobs), None, "s")
        yield Result("the longest of them", max(job.seconds for job in jobs), None, "s")
        largest = sorted(job.megabytes for job in jobs)[-16:]
        yield Result("the memory of the 16 largest together", sum(largest), 8000, "MB")
        yield _overhead(releases[1])


def _overhead(release: Release) -> Result:
    """What the pipeline adds to the fits themselves, which have two cores."""
    elapsed = release.study(WIDE)
    times = pd.read_csv(release.folder / "results" / "times" / "wide.csv")
    fits = 1000 * times["seconds"].sum() / 2
    return Result(
        f"20 columns: {elapsed:.3g} s, over {fits:.3g} s of fits", elapsed / fits, 1.2, ""
    )


def _on_16_cores(release: Release) -> float:
    """Snakemake itself is taken to add the time of a run with nothing to do."""
    return release.again() + replay.replay(release.jobs(16), 16)


def _run(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return done.stdout
