"""The speed of the study, beside that of release 0.3.0."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import replay
from benchmarks.release import Release, both_releases
from benchmarks.results import PAPER_FAMILIES, Result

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


def measure() -> Iterator[Result]:
    with both_releases() as releases:
        compare = releases.compare
        for family in (*PAPER_FAMILIES, "student"):
            yield compare(f"a first fit, {family}", lambda r, f=family: r.first_fit(f), 11, 1.1)
        yield compare("a small experiment", lambda each: each.study(SMALL), 5, 0.75)
        yield compare("the default run", Release.study, 1, 0.65)
        yield compare("a run with nothing to do", Release.again, 5, 0.75)
        yield compare("the default run on 16 cores, an estimate", _on_16_cores, 1, 0.4)

        jobs = releases.new.jobs(16)
        yield Result(f"its {len(jobs)} jobs together", sum(job.seconds for job in jobs), None, "s")
        yield Result("the longest of them", max(job.seconds for job in jobs), None, "s")
        largest = sorted(job.megabytes for job in jobs)[-16:]
        yield Result("the memory of the 16 largest together", sum(largest), 8000, "MB")
        yield _overhead(releases.new)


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
