"""Record what each output was made from, beside the outputs themselves.

Snakemake forgets a job's parameters without its `.snakemake` folder, and does not notice a damaged
file. So a job of ours ends by writing a record: its key, and a fingerprint of each file that it
read or wrote. A record that no longer holds is one more reason for Snakemake to run the job.

That reason reaches Snakemake through an input of every such rule, the signal. It is a new file for
a job whose record does not hold, and is marked as ancient for any other.
"""

import atexit
import json
import math
import os
import time
import uuid
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mmdcop.study.storage.files import FORMAT_VERSION, File, fingerprint, write_text
from mmdcop.study.storage.versions import code_version

SIGNAL = Path(".snakemake", "mmdcop", "out_of_date")
LONGEST_CHAIN = 5  # of jobs: a fit, its table, the best γ, the summaries and the page


@dataclass(frozen=True)
class Step:
    """One job of one rule, with the key of its settings and its code."""

    results: Path
    rule: str
    name: str  # tells the jobs of a rule apart
    key: str
    stage: str  # of `versions.STAGES`
    code: str  # the version of that stage's code, when the key was made
    code_key: str  # the part of the key that stands for that code, and for the rule's script

    @property
    def record(self) -> Path:
        return self.results / "keys" / self.rule / f"{self.name or self.rule}.json"

    def check_code(self) -> None:
        """Stop a job that would store what other code made under this key."""
        if code_version(self.stage) != self.code:
            raise RuntimeError(
                "This job finds another mmdcop, or other versions of the packages beneath it, "
                "than the run began with. If they were just changed, start the run again."
            )

    def write_record(self, inputs: Iterable[File], outputs: Iterable[File]) -> None:
        record: dict[str, Any] = {"format_version": FORMAT_VERSION, "key": self.key}
        record["code_key"] = self.code_key
        for kind, files in {"inputs": inputs, "outputs": outputs}.items():
            paths = [Path(file) for file in files if Path(file).name != SIGNAL.name]
            record[kind] = {
                os.path.relpath(each, self.results): fingerprint(each) for each in paths
            }
        write_text(json.dumps(record, indent=1), self.record)


@dataclass(frozen=True)
class Record:
    """The key of a finished job, and the fingerprints of the files that it read and wrote.

    A file that was missing has None.
    """

    key: str
    code_key: str | None
    inputs: dict[Path, str | None]
    outputs: dict[Path, str | None]


class Ledger:
    """The records in a folder of results, as they were when they were first needed."""

    def __init__(self, results: Path) -> None:
        self.results = results

    def is_current(self, step: Step) -> bool:
        """Say whether the job's outputs, as far as they exist, were made under its key."""
        record = self._records.get(step.record)
        return record is not None and record.key == step.key and self._is_intact(record)

    def change(self, step: Step) -> tuple[str, str] | None:
        """Give the rule of a job whose record no longer holds, with what has changed."""
        record = self._records.get(step.record)
        if record is None or self.is_current(step):
            return None
        if record.key == step.key:
            return step.rule, "files"
        return step.rule, "settings" if record.code_key == step.code_key else "code"

    def readers(self, rule: str, files: Collection[Path]) -> list[str]:
        """Name the jobs of a rule that last read any of these files."""
        own = {path: each for path, each in self._records.items() if path.parent.name == rule}
        return sorted(path.stem for path, each in own.items() if each.inputs.keys() & files)

    def renew_signal(self, folders: Iterable[Path], scripts: Path) -> None:
        """Make the signal newer than every output in these folders."""
        now = time.time()
        # A copy from another time zone, as in a zip file, may be dated in the future.
        for path in (path for folder in folders for path in folder.glob("*")):
            if path.is_file() and _date(path) > now:
                os.utime(path)
        self._mend_dates(scripts)
        time.sleep(0.01)  # the clock of a file system is coarse
        # Snakemake passes over an input whose content is as it was, however new its date.
        write_text(uuid.uuid4().hex, SIGNAL)

    def _mend_dates(self, scripts: Path) -> None:
        """Date each intact output after what it was made from, as it was before any copying.

        Snakemake itself disregards the date of an input that is as it was, but only for a small
        file, and only with its `.snakemake` folder. An edited script is in the key.
        """
        for _ in range(LONGEST_CHAIN):  # a mended output may be another job's input
            disordered = [
                record
                for path, record in self._records.items()
                if _has_older_output(record, scripts / f"{path.parent.name}.py")
                and self._is_intact(record)
            ]
            if not disordered:
                return
            for record in disordered:
                for output in filter(Path.exists, record.outputs):
                    os.utime(output)  # any date but the present would need its owner

    def _is_intact(self, record: Record) -> bool:
        """Say whether its files are as they were. A missing one counts as it was last written."""
        return all(
            (fingerprint(path) or self._last_written.get(path, then)) == then
            for path, then in (record.inputs | record.outputs).items()
        )

    @cached_property
    def _records(self) -> dict[Path, Record]:
        found = {path: self._read(path) for path in self.results.glob("keys/*/*.json")}
        return {path: record for path, record in found.items() if record}

    @cached_property
    def _last_written(self) -> dict[Path, str | None]:
        records = self._records.values()
        return {path: then for record in records for path, then in record.outputs.items()}

    def _read(self, path: Path) -> Record | None:
        try:
            fields = json.loads(path.read_bytes())
            inputs, outputs = (
                {Path(os.path.normpath(self.results / name)): then for name, then in files.items()}
                for files in (fields["inputs"], fields["outputs"])
            )
            return Record(fields["key"], fields.get("code_key"), inputs, outputs)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None


def restore_dates_at_exit(folders: Iterable[Path]) -> None:
    """Let a dry run leave the files' dates as it found them, though it mends them to plan."""
    before = {path: path.stat() for each in folders for path in each.glob("*") if path.is_file()}

    def restore() -> None:
        for path, then in before.items():
            with suppress(OSError):  # it is gone, or a colleague's
                now = path.stat()
                if now.st_ino == then.st_ino and now.st_mtime_ns != then.st_mtime_ns:
                    os.utime(path, ns=(then.st_atime_ns, then.st_mtime_ns))

    atexit.register(restore)


def _has_older_output(record: Record, script: Path) -> bool:
    dates = [_date(path) for path in record.outputs if path.exists()]
    sources = [_date(path) for path in (script, *record.inputs) if path.exists()]
    # A script's date counts against an output of the very same date, and an input's does not.
    is_as_old_as_script = script.exists() and _date(script) in dates
    return is_as_old_as_script or min(dates, default=math.inf) < max(sources, default=0)


def _date(path: Path) -> float:
    return path.stat().st_mtime
