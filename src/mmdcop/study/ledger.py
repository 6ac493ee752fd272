"""Which key each output was made under, kept beside the outputs themselves.

A job ends by writing a record: its key, and a fingerprint of each file that it read or wrote. The
next run trusts an output only if its record has today's key, and those files are as they were.
Dates play no part, and nor does `.snakemake`, so a folder of results can be copied or merged.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from mmdcop.study.files import FORMAT_VERSION, File, write_text
from mmdcop.study.keys import code_version

FOOTER = 2**18  # bytes; a Parquet file ends with the size and range of each piece of each column


@dataclass(frozen=True)
class Step:
    """One job of one rule."""

    results: Path
    rule: str
    name: str  # tells the jobs of a rule apart
    key: str
    stage: str  # of `keys.STAGES`
    code: str  # the version of that stage's code, when the key was made

    @property
    def record(self) -> Path:
        return self.results / "keys" / self.rule / f"{self.name or self.rule}.json"

    def is_current(self) -> bool:
        """A file that is missing is not held against it. Snakemake makes one if it is needed."""
        try:
            record = json.loads(self.record.read_bytes())
            key = record["key"]
            files = dict(record["files"])
        except (OSError, ValueError, KeyError, TypeError):
            return False
        found = ((_fingerprint(self.results / name), files[name]) for name in files)
        return key == self.key and all(now in (None, then) for now, then in found)

    def check_code(self) -> None:
        """A job must not store what other code made under this key."""
        if code_version(self.stage) != self.code:
            raise RuntimeError(
                "This job finds another mmdcop, or other versions of the packages beneath it, "
                "than the run began with. If they were just changed, start the run again."
            )

    def write_record(self, files: Iterable[File]) -> None:
        prints = {os.path.relpath(file, self.results): _fingerprint(Path(file)) for file in files}
        record = {"format_version": FORMAT_VERSION, "key": self.key, "files": prints}
        write_text(json.dumps(record, indent=1), self.record)


def _fingerprint(path: Path) -> str | None:
    path = Path(os.path.normpath(path))
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return _hashed(path, status.st_size, status.st_ctime_ns)


@lru_cache(maxsize=2**12)
def _hashed(path: Path, size: int, changed: int) -> str:
    """Several records name one file. `changed` only keeps the cache from outliving the file."""
    with path.open("rb") as file:
        if path.suffix == ".parquet":
            file.seek(max(0, size - FOOTER))
        return f"{size}:{hashlib.sha256(file.read()).hexdigest()[:20]}"
