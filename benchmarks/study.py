"""The default run on two cores, in an empty folder."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.results import Result


def measure() -> Iterator[Result]:
    programs = Path(sys.executable).parent
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([programs / "mmdcop", "init", folder], check=True, capture_output=True)
        started = time.perf_counter()
        subprocess.run(
            [programs / "snakemake", "--cores", "2"], cwd=folder, check=True, capture_output=True
        )
        yield Result("study: the whole run on two cores", time.perf_counter() - started, 600, "s")
        # Each log ends with its job's time and peak memory, as "12.3 s, 456 MB".
        ends = {
            log.stem: log.read_text().split()[-4:]
            for log in Path(folder).glob("results/logs/**/*.log")
        }
    seconds = {name: float(end[0]) for name, end in ends.items()}
    yield Result("study: the timing job, which runs alone", seconds.pop("timing"), None, "s")
    yield Result(f"study: the {len(seconds)} other jobs together", sum(seconds.values()), None, "s")
    yield Result("study: the longest of them", max(seconds.values()), None, "s")
    yield Result(
        "study: the most memory of a job", max(float(end[2]) for end in ends.values()), 2000, "MB"
    )
