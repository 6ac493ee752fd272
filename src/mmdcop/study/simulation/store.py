"""Slow fits, each kept on its own, so that a study can grow without making any of them twice.

A procedure has a folder, named by its key. In it, each job adds a file for each population, with
a line of JSON for each fit. No two processes ever write to one file, which a shared disk forbids.
"""

import json
import shutil
import time
import uuid
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path
from statistics import mean

from mmdcop.study.files import FORMAT_VERSION
from mmdcop.study.keys import key_of
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.user_code import timeout_of, without_timeout

TIMED_FITS = 200  # enough for a rough mean


@dataclass(frozen=True)
class SlowFit:
    """One procedure on one sample. With an interval, that is many calls of the estimator."""

    replicate: int
    columns: dict[str, float]
    failures: list[tuple[str, str]]  # the cause and details of the first call that failed
    warnings: list[str]
    longest: float  # seconds of the slowest call
    typical: float  # mean seconds of a call
    expired: float | None  # the timeout, if a call passed it
    attempts: int

    def holds_under(self, timeout: float | None) -> bool:
        """Whether this timeout would have given the same fit."""
        if self.expired is not None:
            return timeout == self.expired
        return timeout is None or self.longest <= timeout


class Store:
    """The fits of one procedure, within the folder of all fits."""

    def __init__(self, fits: Path, procedure: Procedure) -> None:
        # The timeout is not in the key, so that raising it repeats only the calls that passed it.
        key = key_of("fits", without_timeout(procedure.estimator), procedure.interval)
        self.folder = fits / "calls" / key
        self.timeout = timeout_of(procedure.estimator)
        self._writer = f"{time.time_ns()}-{uuid.uuid4().hex[:8]}"

    def read(self, samples: str, replicates: range) -> dict[int, SlowFit]:
        """By replicate, the last fit of the samples with this key."""
        found = (fit for fit in self._fits(samples) if fit.replicate in replicates)
        return {fit.replicate: fit for fit in found if fit.holds_under(self.timeout)}

    def add(self, samples: str, fit: SlowFit) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        line = json.dumps({"format_version": FORMAT_VERSION, "fit": asdict(fit)})
        with (self.folder / f"{samples}.{self._writer}.jsonl").open("a") as file:
            file.write(f"{line}\n")

    def seconds(self) -> float | None:
        """What a call has taken on average, if any has succeeded."""
        fits = [fit for fit in islice(self._fits("*"), TIMED_FITS) if fit.holds_under(self.timeout)]
        if all(fit.failures for fit in fits):
            return None
        return mean(fit.typical for fit in fits)

    def forget(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _fits(self, samples: str) -> Iterator[SlowFit]:
        """In the order in which they were made."""
        for path in sorted(self.folder.glob(f"{samples}.*.jsonl")):
            with path.open("rb") as lines:
                for line in lines:
                    try:
                        yield SlowFit(**json.loads(line)["fit"])
                    except ValueError:  # its job was killed as it wrote
                        continue
