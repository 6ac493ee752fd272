"""Undo a file's compression, or name a format that holds no table that we can read."""

import bz2
import gzip
import io
import lzma
import tarfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from mmdcop.files.rows import FIRST_ROWS

# A million rows take up to 400 MB to fit, so these keep a fit within the memory of a laptop.
MAX_ROWS = 20_000_000
MAX_BYTES = 2_000_000_000
CHUNK_BYTES = 2**20
TAR_SIGNATURE_AT = 257  # bytes into an archive, after the name of its first file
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
    b"\x89PNG\r\n": "a picture",
    b"\xff\xd8\xff": "a picture",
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
    """Read a file, and measure it first if possible, so that a huge one does not fill memory."""
    if file.seekable():
        start = file.tell()
        size = sum(map(len, _chunks(file)))
        file.seek(start)
        return file.read(size)
    return b"".join(_chunks(file))


def unpacked(content: bytes) -> bytes:
    for mark, opener in OPENERS.items():
        if content.startswith(mark):
            content = read_bounded(opener(io.BytesIO(content)))
    if _is_tar(content):
        content = _only_member(content)
    for mark, kind in OTHER_FORMATS.items():
        if content.startswith(mark):
            raise ValueError(f"it is {kind}, which cannot be read; save it as CSV, xlsx or Parquet")
    return content


def check_byte_count(count: int) -> None:
    _check_size(count, MAX_BYTES, "bytes")


def check_row_count(count: int) -> None:
    _check_size(count, MAX_ROWS, "rows")


def check_line_count(content: bytes) -> None:
    """Refuse text with far too many rows, before any is read."""
    lines = content.count(b"\n")
    if lines > MAX_ROWS:
        blank = content.count(b"\n\n") + content.count(b"\n\r\n")
        check_row_count(lines - blank - FIRST_ROWS)  # which leaves room for a preamble


def _check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(f"the file has over {limit:,} {unit}, which is the limit; fit a sample")


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(CHUNK_BYTES):
        size += len(chunk)
        check_byte_count(size)
        yield chunk


def _is_tar(content: bytes) -> bool:
    is_signed = content.startswith((b"ustar\0", b"ustar "), TAR_SIGNATURE_AT)
    return is_signed and b"\0" in content[:TAR_SIGNATURE_AT]


def _only_member(content: bytes) -> bytes:
    """Find the one file of an archive, beside the hidden ones that macOS adds."""
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        files = [member for member in archive if member.isfile()]
        shown = [member for member in files if not member.name.split("/")[-1].startswith(".")]
        if len(shown) != 1 or not (member := archive.extractfile(shown[0])):
            raise ValueError(f"it is a tar archive of {len(shown)} files; unpack the table")
        return read_bounded(member)
