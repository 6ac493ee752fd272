"""Undo a file's compression, or name a format that holds no table that we can read."""

import bz2
import gzip
import io
import lzma
import tarfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

MAX_BYTES = 2_000_000_000
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError)

OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
OTHER_FORMATS = {
    b"\x28\xb5\x2f\xfd": "compressed by zstd",
    b"7z\xbc\xaf\x27\x1c": "a 7z archive",
    b"Rar!\x1a\x07": "a RAR archive",
    b"%PDF-": "a PDF",
    b"SQLite format 3\0": "an SQLite database",
    b"ARROW1\0": "an Arrow (Feather) file",
    b"\x89HDF\r\n": "an HDF5 file",
    b"\x93NUMPY": "a NumPy array",
    b"X\n\0\0\0": "an R object",
    b"RDX3\n": "an R workspace",
    b"$FL2@": "an SPSS file",
    b"<stata_dta>": "a Stata file",
}


def read_bounded(file: IO[bytes]) -> bytes:
    """It is measured first if it can be, so that a huge file is refused without filling memory."""
    if file.seekable():
        start = file.tell()
        for _ in _chunks(file):
            pass
        file.seek(start)
    return b"".join(_chunks(file))


def unpacked(content: bytes) -> bytes:
    for mark, opener in OPENERS.items():
        if content.startswith(mark):
            content = read_bounded(opener(io.BytesIO(content)))
    if content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in content[:257]:
        with tarfile.open(fileobj=io.BytesIO(content)) as archive:
            members = [
                m for m in archive if m.isfile() and not m.name.split("/")[-1].startswith(".")
            ]
            if len(members) != 1 or not (member := archive.extractfile(members[0])):
                raise ValueError(f"it is a tar archive of {len(members)} files; unpack the table")
            content = read_bounded(member)
    for mark, kind in OTHER_FORMATS.items():
        if content.startswith(mark):
            raise ValueError(f"it is {kind}, which cannot be read; save it as CSV, xlsx or Parquet")
    return content


def check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(f"the file has over {limit:,} {unit}, which is the limit; fit a sample")


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(2**20):
        check_size(size := size + len(chunk), MAX_BYTES, "bytes")
        yield chunk
