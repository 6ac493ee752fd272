"""`mmdcop fit` on large CSV files, beside release 0.5.0."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.release import both_releases
from benchmarks.results import Result

RUNS = 5
FLAGS = {"with a family": ("--family", "clayton"), "with none": ()}
# All the digits of a float take longest to read. With six, as a gauge might give, values repeat.
DIGITS = (17, 6)
# It runs apart, since a child's peak memory starts from that of its parent.
WRITE = """
import mmdcop, numpy, sys
x = mmdcop.copula("clayton", tau=0.5).rvs(int(sys.argv[2]), rng=0)
numpy.savetxt(sys.argv[1], x, f"%.{sys.argv[3]}g", ",", header="x,y", comments="")
"""


def measure() -> Iterator[Result]:
    with both_releases() as releases:
        path = Path(releases.new.scratch, "data.csv")
        for digits in DIGITS:
            _write(path, 10**6, digits)
            for name, flags in FLAGS.items():
                what = f"a million rows of {digits} digits, {name}"
                arguments = ("fit", path, *flags)
                yield releases.compare(what, lambda r, a=arguments: r.command(*a)[0], RUNS, 1.1)
                yield Result("  its peak memory", releases.new.command(*arguments)[1], 400, "MB")
        _write(path, 10**7, DIGITS[0])
        seconds, megabytes = releases.new.command("fit", path, *FLAGS["with a family"])
        yield Result("ten million rows, with a family", seconds, 40, "s")
        yield Result("  its peak memory", megabytes, 4000, "MB")


def _write(path: Path, rows: int, digits: int) -> None:
    subprocess.run([sys.executable, "-c", WRITE, path, str(rows), str(digits)], check=True)
