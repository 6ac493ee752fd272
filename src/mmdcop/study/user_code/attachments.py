"""The files that a config lists under `files:`, such as an R script or a table of data."""

import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from mmdcop.study.storage.files import atomic, fingerprint
from mmdcop.study.storage.outcome import JobMustStop

MOST_FILES = 1000  # each worker gets a copy of them all


class Attachment(NamedTuple):
    name: str  # from the working folder, unless it was given as an absolute path
    fingerprint: str

    @property
    def is_inside(self) -> bool:
        """A file is inside if it lies in the working folder.

        Only such a file can be replaced by a copy.
        """
        return not Path(self.name).is_absolute() and os.pardir not in Path(self.name).parts

    def is_at(self, path: Path) -> bool:
        return fingerprint(path) == self.fingerprint

    def check(self) -> None:
        if not self.is_at(Path(self.name)):
            raise JobMustStop(f"{self.name} has changed since the run began; start it again")

    def copy_to(self, folder: Path, kept: Path | None) -> None:
        """Copy it from the folder in which it was `kept`, or else from its own place."""
        if self.is_at(folder / self.name):
            return
        is_kept = kept is not None and self.is_at(kept / self.name)
        with atomic(folder / self.name) as scratch:
            shutil.copy(kept / self.name if kept and is_kept else self.name, scratch)
            if not self.is_at(scratch):
                raise JobMustStop(f"{self.name} has changed since the run began; start it again")


def attach(names: Iterable[str]) -> tuple[Attachment, ...]:
    """Take the fingerprints of these files, and of every file in these folders."""
    paths = sorted({path for name in names for path in _files_at(name)})
    if len(paths) > MOST_FILES:
        raise ValueError(f"these are {len(paths):,} files; the limit is {MOST_FILES:,}")
    try:
        return tuple(Attachment(path.as_posix(), str(fingerprint(path))) for path in paths)
    except OSError as error:
        raise ValueError(f"{error.filename} cannot be read: {error.strerror}") from None


def _files_at(name: str) -> Iterator[Path]:
    path = Path(os.path.normpath(Path(name).expanduser()))
    if Path.cwd().is_relative_to(path.resolve()):
        raise ValueError(f"{name!r} holds the whole working folder; list the files that are needed")
    if path.is_dir():
        yield from _files_within(path, ())
    elif path.is_file():
        yield path
    else:
        raise ValueError(f"there is no file {name!r}; a path starts from {Path.cwd()}")


def _files_within(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """Follow links to other folders too, apart from one that leads back to a folder `above`."""
    if folder.name != "__pycache__" and folder.resolve() not in above:
        for path in folder.iterdir():
            if path.is_dir():
                yield from _files_within(path, (*above, folder.resolve()))
            elif path.is_file():
                yield path
