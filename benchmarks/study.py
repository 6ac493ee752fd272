"""Speed beside release 0.2.0, which is installed for the purpose. It needs this clone, and uv."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from benchmarks.results import PAPER_FAMILIES, Result

RELEASE = "23ec490"
SMALL = """\
only: mine
experiments:
  mine: {family: clayton, tau: 0.5, outliers: [top_left, uniform], epsilon: [0, 0.02, 0.05],
         n: 500, replications: 100}
"""
# It prints its seconds, and runs under both releases.
FIRST_FIT = """
import mmdcop, time
x, started = mmdcop.copula("{0}", tau=0.5).rvs(1000, rng=0), time.perf_counter()
mmdcop.fit(x, "{0}")
print(time.perf_counter() - started)
"""


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as scratch:
        old = Path(scratch, "release")
        _run("git", "clone", Path(__file__).parents[1], old)
        _run("git", "checkout", RELEASE, folder=old)
        _run("uv", "sync", folder=old)
        programs = old / ".venv" / "bin", Path(sys.executable).parent

        def compare(what: str, seconds: Callable[[Path], float], runs: int, goal: float) -> Result:
            """In turns, since a shared machine drifts."""
            pairs = [[seconds(each) for each in programs] for _ in range(runs)]
            before, now = map(median, zip(*pairs, strict=True))
            return Result(f"{what}: {now:.3g} s, over {before:.3g} s", now / before, goal, "")

        for family in (*PAPER_FAMILIES, "student"):
            yield compare(f"a first fit, {family}", _printed(FIRST_FIT.format(family)), 11, 1.2)
        yield compare("a small experiment", lambda each: _study(each, scratch, SMALL), 5, 1.5)
        yield compare("the default run", lambda each: _study(each, scratch), 1, 1.05)
        logs = max(Path(scratch).glob("*/results/logs"), key=lambda path: path.stat().st_mtime)
        # Each log ends with its job's time and peak memory, as "12.3 s, 456 MB".
        ends = {log.stem: log.read_text().split()[-4:] for log in logs.glob("**/*.log")}
    seconds = {name: float(end[0]) for name, end in ends.items()}
    yield Result("its timing job, which runs alone", seconds.pop("timing"), None, "s")
    yield Result(f"its {len(seconds)} other jobs together", sum(seconds.values()), None, "s")
    yield Result("the longest of them", max(seconds.values()), None, "s")
    yield Result(
        "the most memory of a job", max(float(end[2]) for end in ends.values()), 2000, "MB"
    )


def _printed(program: str) -> Callable[[Path], float]:
    return lambda programs: float(_run(programs / "python", "-c", program))


def _study(programs: Path, scratch: str, config: str = "seed: 2022") -> float:
    """On two cores, in an empty folder."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    _run(programs / "mmdcop", "init", folder)
    (folder / "mine.yaml").write_text(config)
    started = time.perf_counter()
    _run(programs / "snakemake", "--cores", "2", "--configfile", "mine.yaml", folder=folder)
    return time.perf_counter() - started


def _run(*command: str | Path, folder: Path | None = None) -> bytes:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout
