"""The speed of the study, beside that of release 0.5.0."""

from collections.abc import Iterator
from statistics import median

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
# Release 0.5.0 has no `only: paper`.
PAPER = """\
only: [outlier_types, families, sample_size, gamma_gaussian, gamma_families, gamma_marshall_olkin,
       intervals, timing]
"""
WIDE = """\
only: wide
estimators: {matrix: {method: elliptical}}
experiments:
  wide: {family: gaussian, d: 20, correlation: {banded: 0.7}, estimators: matrix,
         replications: 1000}
"""
# Each of these is one job.
ONE_JOB = """\
only: x
estimators:
  chosen: {{method: select, families: [gaussian, clayton, gumbel, frank]}}
  slow: {{function: "mine:slow", seconds: 0.1}}
experiments:
  x: {{family: gaussian, tau: 0.5, outliers: top_left, {}}}
"""
KINDS_OF_JOB = {
    "a batch": "epsilon: {from: 0, to: 0.05, step: 0.0025}, replications: 2500",
    "select": "epsilon: 0.05, estimators: chosen, replications: 480",
    "a function of 0.1 s": "epsilon: 0.05, estimators: slow, replications: 120",
}
QUICK_FUNCTION = """\
only: x
estimators: {quick: {function: "mine:quick"}}
experiments:
  x: {family: gaussian, tau: 0.5, outliers: top_left, epsilon: {from: 0, to: 0.05, step: 0.0025},
      estimators: quick, replications: 1000}
"""
PLACES = """\
only: x
outliers: {one: {near: [0.136, 0.864]}}
experiments:
  x: {family: gaussian, tau: 0.5, epsilon: 0.05, %s}
"""
MAP = PLACES % "outliers: anywhere, replications: 100, plot: {y: bias, map: [u, v]}"
ONE_PLACE = PLACES % "outliers: one, replications: 16900, plot: {y: bias}"
TABLE = "results/tables/x.csv"


def measure() -> Iterator[Result]:
    with both_releases() as releases:
        compare = releases.compare
        for family in (*PAPER_FAMILIES, "student"):
            yield compare(f"a first fit, {family}", lambda r, f=family: r.first_fit(f), 11, 1.1)
        yield compare("a small experiment", lambda each: each.study(SMALL), 5, 0.8)
        yield compare("the default run, with the checks that are ours", Release.study, 1, 0.85)
        yield compare("a run with nothing to do", Release.again, 5, 1)
        yield compare("a new label in that run", Release.relabel, 1, 0.5)

        on_16_cores = []
        for release in (releases.old, releases.new):
            # Snakemake itself is taken to add the time of a run with nothing to do.
            overhead = release.again()
            seconds, megabytes = replay.replay(release.jobs(16), 16)
            on_16_cores.append((overhead + seconds, megabytes))
        (before, old_peak), (now, peak) = on_16_cores
        what = f"the default run on 16 cores, an estimate: {now:.3g} s, over {before:.3g} s"
        yield Result(what, now / before, 0.75, "")
        yield Result(
            f"its peak memory: {peak:.0f} MB, over {old_peak:.0f} MB", peak / old_peak, 1, ""
        )
        yield compare("the paper's own experiments", lambda each: each.study(PAPER), 1, 0.8)
        yield _overhead(releases.new)


def measure_jobs() -> Iterator[Result]:
    with both_releases() as releases:
        for kind, keys in KINDS_OF_JOB.items():
            yield _two_threads(releases.new, kind, ONE_JOB.format(keys))
        what = "processor time for 21,000 calls of a quick function"
        yield releases.compare(what, lambda r: r.processor_seconds(QUICK_FUNCTION, TABLE), 3, 1.1)
        pairs = ([releases.new.study(each) for each in (MAP, ONE_PLACE)] for _ in range(3))
        many, one = map(median, zip(*pairs, strict=True))
        yield Result(
            f"a map of 169 places: {many:.3g} s, over {one:.3g} s for one", many / one, 1.3, ""
        )


def _two_threads(release: Release, kind: str, config: str) -> Result:
    """Compare the times that the log of one job gives, with two threads and with one."""

    def seconds(threads: int) -> float:
        release.study(config, TABLE, "--set-threads", f"fit={threads}")
        (log,) = release.folder.glob("results/logs/fit/*.log")
        return float(log.read_text().split()[-4])

    one, two = map(median, zip(*([seconds(1), seconds(2)] for _ in range(3)), strict=True))
    return Result(f"two threads, {kind}: {two:.3g} s, over {one:.3g} s", two / one, 1 / 1.5, "")


def _overhead(release: Release) -> Result:
    """Measure what the pipeline adds to the fits themselves, which have two cores."""
    elapsed = release.study(WIDE)
    times = pd.read_csv(release.folder / "results" / "times" / "wide.csv")
    fits = 1000 * times["seconds"].sum() / 2
    return Result(
        f"20 columns: {elapsed:.3g} s, over {fits:.3g} s of fits", elapsed / fits, 1.2, ""
    )
