"""Write results so that no reader ever sees half of one."""

import hashlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

# Version 5 has no `interval_used` or `message`, version 4 no `chosen_family` or returned numbers,
# version 3 no `warning` or `attempts`, version 2 no `cause`, and version 1 no `standard_error`,
# `serial`, `fitted_family` or options.
FORMAT_VERSION = 6
PARTIAL = ".partial"  # ends the name of a file that is still being written

File: TypeAlias = str | Path


def digest(*things: Any) -> str:
    """Give a short name to things whose `repr` describes them in full. Seeds follow from it too."""
    return hashlib.sha256(repr(things).encode()).hexdigest()[:20]


def fingerprint(path: Path) -> str | None:
    """Hash the whole content of a file, or give None if there is no such file."""
    if not path.is_file():
        return None
    status = path.stat()
    return _hashed(path.absolute(), status.st_size, status.st_ctime_ns)


@lru_cache(maxsize=2**12)
def _hashed(path: Path, size: int, changed: int) -> str:
    # `size` and `changed` keep the cache from outliving the content.
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:20]


@contextmanager
def atomic(path: File) -> Iterator[Path]:
    """Give a scratch file, which replaces `path` once it is complete."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: File) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
