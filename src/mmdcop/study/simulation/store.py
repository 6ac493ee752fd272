"""Slow fits, each kept on its own, so that a study can grow without making any of them twice.

A procedure has a folder, named by its key. In it, each job adds a file for each population, with
a line of JSON for each fit. No two processes ever write to one file, which a shared disk forbids.
"""

import base64
import json
import pickle
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from mmdcop.study.files import FORMAT_VERSION
from mmdcop.study.methods.result import Result
from mmdcop.study.own.messages import TRIAL_SAMPLES
from mmdcop.study.simulation.procedure import Procedure

TIMED_REPLICATES = range(TRIAL_SAMPLES)  # of every population; enough for a rough mean
REPLICATE = re.compile(rb'{"replicate": (\d+),')  # how each line starts


@dataclass(frozen=True)
class Fitting:
    """One method on one sample. With an interval or a test, that is many calls of a function."""

    pickled: str  # the result; with it, a new measure or estimand needs no new fit
    failures: list[tuple[str, str]]  # the cause and details of the first thing that failed
    warnings: list[str]
    seconds: float
    typical: float = 0.0  # mean seconds of a call
    longest: float = 0.0  # of the slowest call, as a timeout counts them
    expired: float | None = None  # the timeout, if a call passed it

    @staticmethod
    def pack(result: Result) -> str:
        return base64.b64encode(pickle.dumps(result)).decode()

    @property
    def result(self) -> Result:
        return pickle.loads(base64.b64decode(self.pickled))

    def holds_under(self, timeout: float | None) -> bool:
        """Whether this timeout would have given the same fit."""
        if self.expired is not None:
            return timeout == self.expired
        return timeout is None or self.longest <= timeout


@dataclass(frozen=True)
class SlowFit:
    """A fitting, and how it was judged."""

    replicate: int
    attempts: int
    fitting: Fitting
    judged_by: str  # see `Procedure.judging_key`
    rows: list[dict[str, float]]
    failures: list[tuple[str, str]] = field(default_factory=list)  # of the fitting, or of a measure
    warnings: list[str] = field(default_factory=list)


class StoredFit(NamedTuple):
    """Where a fit is. A job holds only this of the fits that it has not yet come to."""

    path: Path
    offset: int
    has_failed: bool

    def load(self) -> SlowFit:
        with self.path.open("rb") as file:
            file.seek(self.offset)
            return _parsed(file.readline())


class Store:
    """The fits of one procedure, within the folder of all fits."""

    def __init__(self, fits: Path, procedure: Procedure) -> None:
        self.folder = fits / "calls" / procedure.fitting_key
        self.judging_key = procedure.judging_key
        function = procedure.method.function
        self.timeout = function.timeout if function else None
        self._writer = f"{time.time_ns()}-{uuid.uuid4().hex[:8]}"

    def index(self, samples: str, replicates: range) -> dict[int, StoredFit]:
        """By replicate, the last attempt on these samples; if possible, one judged as we judge."""
        best: dict[int, tuple[tuple[int, bool], StoredFit]] = {}
        for entry, fit in self._fits(samples, replicates):
            merit = fit.attempts, fit.judged_by == self.judging_key
            if merit >= best.get(fit.replicate, (merit,))[0]:
                best[fit.replicate] = merit, entry
        return {replicate: entry for replicate, (_, entry) in best.items()}

    def add(self, samples: str, fit: SlowFit) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        fields = vars(fit) | {"fitting": vars(fit.fitting), "format_version": FORMAT_VERSION}
        with (self.folder / f"{samples}.{self._writer}.jsonl").open("a") as file:
            file.write(f"{json.dumps(fields)}\n")

    def trial(self) -> float | None:
        """What a call has taken on average, if a fit has succeeded and passed our measures."""
        seconds = []
        has_succeeded = False
        for _, fit in self._fits("*", TIMED_REPLICATES):
            seconds.append(fit.fitting.typical)
            has_succeeded |= fit.judged_by == self.judging_key and not fit.failures
        return mean(seconds) if has_succeeded else None

    def forget(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _fits(self, samples: str, replicates: range) -> Iterator[tuple[StoredFit, SlowFit]]:
        """Those that hold under the timeout, in the order in which they were made."""
        for path in sorted(self.folder.glob(f"{samples}.*.jsonl")):
            with path.open("rb") as lines:
                offset = 0
                for line in lines:
                    start = offset
                    offset = offset + len(line)
                    # Most lines are other jobs', and are not worth parsing.
                    if not ((found := REPLICATE.match(line)) and int(found[1]) in replicates):
                        continue
                    try:
                        fit = _parsed(line)
                    except ValueError:  # its job was killed as it wrote
                        continue
                    if fit.fitting.holds_under(self.timeout):
                        yield StoredFit(path, start, bool(fit.failures)), fit


def _parsed(line: bytes) -> SlowFit:
    fields = json.loads(line)
    del fields["format_version"]  # a later format would have another key, and so another folder
    return SlowFit(**fields | {"fitting": Fitting(**fields["fitting"])})
