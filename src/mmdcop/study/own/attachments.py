"""The files that a config lists under `files:`, such as an R script or a table of data."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from mmdcop.study.files import atomic
from mmdcop.study.own.messages import JobMustStop

MOST_FILES = 1000  # each worker gets a copy of them all


class Attachment(NamedTuple):
    name: str  # from the working folder, unless it was given as an absolute path
    version: str  # of its content

    @property
    def is_inside(self) -> bool:
        """Whether it lies in the working folder. Only such a file can be replaced by a copy."""
        return not Path(self.name).is_absolute() and os.pardir not in Path(self.name).parts

    def is_at(self, path: Path) -> bool:
        return path.is_file() and _version(path) == self.version

    def check(self) -> None:
        if not self.is_at(Path(self.name)):
            raise JobMustStop(f"{self.name} has changed since the run began; start it again")

    def copy_to(self, folder: Path, kept: Path | None) -> None:
        """From the folder in which it was `kept`, if it is there, or else from its own place."""
        if self.is_at(folder / self.name):
            return
        is_kept = kept is not None and self.is_at(kept / self.name)
        with atomic(folder / self.name) as scratch:
            shutil.copy(kept / self.name if kept and is_kept else self.name, scratch)
            if not self.is_at(scratch):
                raise JobMustStop(f"{self.name} has changed since the run began; start it again")


def attach(names: Iterable[str]) -> tuple[Attachment, ...]:
    """A folder stands for every file in it."""
    paths = sorted({path for name in names for path in _files_at(name)})
    if len(paths) > MOST_FILES:
        raise ValueError(f"these are {len(paths):,} files; the limit is {MOST_FILES:,}")
    try:
        return tuple(Attachment(path.as_posix(), _version(path)) for path in paths)
    except OSError as error:
        raise ValueError(f"{error.filename} cannot be read: {error.strerror}") from None


def _files_at(name: str) -> Iterator[Path]:
    path = Path(os.path.normpath(Path(name).expanduser()))
    if Path.cwd().is_relative_to(path.resolve()):
        raise ValueError(f"{name!r} holds the whole working folder; list the files that are needed")
    if path.is_dir():
        found = (each for each in path.rglob("*") if "__pycache__" not in each.parts)
        yield from (each for each in found if each.is_file())
    elif path.is_file():
        yield path
    else:
        raise ValueError(f"there is no file {name!r}; a path starts from {Path.cwd()}")


def _version(path: Path) -> str:
    status = path.stat()
    return _hashed(path.absolute(), status.st_size, status.st_ctime_ns)


@lru_cache(maxsize=MOST_FILES)
def _hashed(path: Path, size: int, changed: int) -> str:
    """`size` and `changed` keep the cache from outliving the content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:20]
