"""Keep each slow call or fit by itself, so that a study can grow without making any twice.

An outcome is a line of text in `<owner>/<generation>/<shelf>/<writer>.txt`:

- The owner is the key of the function or method.
- The generation changes when the user forces the fits to be made again.
- A shelf holds a hundred replicates of one population, so that a job reads only what it may need.
- The writer is one process, since a shared disk does not let two append to one file.

The line starts with the key of the call's arguments, and has a checksum. One that was cut short or
damaged is passed over, and its call is made again.
"""

import base64
import json
import os
import pickle
import uuid
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import mean
from typing import Any

from mmdcop.study.storage.files import FORMAT_VERSION
from mmdcop.study.storage.outcome import Failed, Failure, Outcome

SHELF_REPLICATES = 100
# A call that need not be kept is kept all the same if it is slow, and not too large for its time.
QUICK_SECONDS = 0.01
BYTES_PER_SECOND = 1e6


@dataclass(frozen=True)
class Store:
    """The outcomes that one job may use and add to."""

    folder: Path
    generation: int = 0
    refits_failures: bool = False
    run: str = field(default_factory=lambda: uuid.uuid4().hex[:12])  # starts its writers' names
    # By shelf and then by key, the file and the offset of each line. A copy reads them afresh.
    _lines: dict[str, dict[str, list[tuple[Path, int]]]] = field(init=False, default_factory=dict)

    @classmethod
    def within(cls, fits: Path, generation: int = 0, refits_failures: bool = False) -> "Store":
        """Open the store that lies within the folder of all fits."""
        return cls(fits.absolute() / "calls", generation, refits_failures)

    @contextmanager
    def at(self, population: str, replicate: int) -> Iterator[None]:
        """Let `remember` use this store, for the calls that are made on one replicate."""
        token = _place.set((self, population, replicate))
        try:
            yield
        finally:
            _place.reset(token)

    def shelf(self, owner: str, population: str, replicate: int) -> str:
        block = replicate // SHELF_REPLICATES
        return f"{self.folder}/{owner}/{self.generation}/{population}-{block}"

    def shelves(self, owner: str, population: str, replicates: range) -> set[Path]:
        some = {*replicates[::SHELF_REPLICATES], replicates[-1]}
        return {Path(self.shelf(owner, population, replicate)) for replicate in some}

    def count(self, owner: str, population: str, replicates: range) -> int:
        """Count those of the replicates for which something is stored."""
        shelves = self.shelves(owner, population, replicates)
        stored = {replicate for shelf in shelves for _, replicate, _ in _heads(shelf)}
        return sum(str(replicate) in stored for replicate in replicates)

    def typical_seconds(self, owner: str, kind: str) -> float | None:
        """Give the mean time of a call, if any has succeeded for this kind of population."""
        for shelf in self.folder.glob(f"{owner}/*/{kind}-*"):
            places = [place for _, _, place in _heads(shelf)][:SHELF_REPLICATES]
            outcomes = [*filter(None, (_load(*place) for place in places))]
            if any(not outcome.failure for outcome in outcomes):
                return mean(outcome.seconds for outcome in outcomes)
        return None

    def find(self, shelf: str, key: str, timeout: float | None) -> tuple[Outcome, bool] | None:
        """Give the last attempt that holds under this timeout, and whether this run made it."""
        if shelf not in self._lines:
            self._lines[shelf] = defaultdict(list)
            for stored_key, _, place in _heads(Path(shelf)):
                self._lines[shelf][stored_key].append(place)
        found = [
            (outcome, path.name.startswith(self.run))
            for path, offset in self._lines[shelf].get(key, ())
            if (outcome := _load(path, offset)) and _holds_under(outcome, timeout)
        ]
        return max(found, key=lambda pair: pair[0].attempts, default=None)

    def add(self, shelf: str, key: str, replicate: int, outcome: Outcome) -> None:
        fields = vars(outcome) | {
            "value": base64.b64encode(pickle.dumps(outcome.value)).decode(),
            "failure": outcome.failure and vars(outcome.failure),
            "format_version": FORMAT_VERSION,
        }
        text = json.dumps(fields).encode()
        if not os.path.isdir(shelf):  # noqa: PTH112, as a `Path` would double the time of this
            Path(shelf).mkdir(parents=True, exist_ok=True)
        with open(f"{shelf}/{self.run}-{os.getpid()}.txt", "ab", buffering=0) as file:  # noqa: PTH123
            file.write(b"%s %d %d %s\n" % (key.encode(), replicate, zlib.crc32(text), text))


_place: ContextVar[tuple[Store, str, int]] = ContextVar("place")


def remember(
    owner: str,
    key: str,
    make: Callable[[], Outcome],
    read: Callable[[Any], Any] = lambda value: value,
    timeout: float | None = None,
    is_always_kept: bool = True,
) -> Outcome:
    """Take an outcome from the store in use, or make it and add it. `read` checks its value."""
    if not (place := _place.get(None)):
        return _as_read(make(), read)
    store, population, replicate = place
    shelf = store.shelf(owner, population, replicate)
    attempts = 1
    if found := store.find(shelf, key, timeout):
        stored, is_of_this_run = found
        outcome = _as_read(stored, read)
        if not (outcome.failure and store.refits_failures) or is_of_this_run:
            return outcome
        attempts = stored.attempts + 1
    made = replace(make(), attempts=attempts)
    outcome = _as_read(made, read)
    if is_always_kept or found or outcome.failure or _is_worth_keeping(made):
        store.add(shelf, key, replicate, made)
    return outcome


def _as_read(outcome: Outcome, read: Callable[[Any], Any]) -> Outcome:
    if outcome.failure:
        return outcome
    try:
        return replace(outcome, value=read(outcome.value))
    except (ValueError, TypeError, Failed) as error:
        return replace(outcome, value=None, failure=Failure.of(error))


def _is_worth_keeping(outcome: Outcome) -> bool:
    if outcome.seconds < QUICK_SECONDS:
        return False
    return len(pickle.dumps(outcome.value)) < BYTES_PER_SECOND * outcome.seconds


def _holds_under(outcome: Outcome, timeout: float | None) -> bool:
    """Say whether this timeout would have given the same outcome."""
    if outcome.failure and outcome.failure.timeout and timeout != outcome.failure.timeout:
        return False
    return timeout is None or outcome.timed_seconds <= timeout


def _heads(shelf: Path) -> Iterator[tuple[str, str, tuple[Path, int]]]:
    """List the key, the replicate and the place of each line, without parsing the rest of it."""
    for path in sorted(shelf.glob("*.txt")):
        offset = 0
        with path.open("rb") as lines:
            for line in lines:
                key, replicate, *_ = f"{line[:40].decode('latin-1')} ".split(" ")
                yield key, replicate, (path, offset)
                offset += len(line)


def _load(path: Path, offset: int) -> Outcome | None:
    with path.open("rb") as file:
        file.seek(offset)
        *head, text = file.readline().rstrip(b"\n").split(b" ", 3)
    if head[2:] != [b"%d" % zlib.crc32(text)]:
        return None
    fields = json.loads(text)
    del fields["format_version"]
    fields["value"] = pickle.loads(base64.b64decode(fields["value"]))
    fields["failure"] = fields["failure"] and Failure(**fields["failure"])
    return Outcome(**fields | {"warnings": tuple(fields["warnings"])})
