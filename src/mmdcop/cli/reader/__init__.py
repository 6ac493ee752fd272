"""Read columns of numbers from a file. Where it can be read in two ways, say so and stop."""

import gzip
import io
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any

import numpy as np

from mmdcop.cli.reader import numerals
from mmdcop.cli.reader.columns import choose_columns
from mmdcop.cli.reader.rows import SNIFFED_ROWS, sheet_rows, text_rows
from mmdcop.cli.reader.table import Table
from mmdcop.estimation.frames import as_numbers
from mmdcop.extras import require
from mmdcop.types import Array

MAX_ROWS, MAX_BYTES = 20_000_000, 2_000_000_000


@dataclass(frozen=True)
class Columns:
    values: Array  # with NaN where a value is missing
    names: tuple[str, ...]
    lines: Array  # of each row in the file
    skipped: int


def read_bounded(file: IO[bytes] | gzip.GzipFile) -> bytes:
    """Stops soon after the limit."""
    return b"".join(islice(iter(lambda: file.read(2**20), b""), MAX_BYTES // 2**20 + 1))


def read_columns(content: bytes, columns: Sequence[str] | None = None, **hints: Any) -> Columns:
    """The hints are `sheet`, `encoding`, `separator`, `decimal` and `header`."""
    try:
        if content.startswith(b"\x1f\x8b"):
            content = read_bounded(gzip.GzipFile(fileobj=io.BytesIO(content)))
        _check_size(len(content), MAX_BYTES, "bytes")
        if content.startswith(b"PAR1"):
            return _from_parquet(content, columns)
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            rows, separator = sheet_rows(content, hints.get("sheet")), ","
        else:
            rows, separator = text_rows(content, hints.get("encoding"), hints.get("separator"))
        return _from_table(
            Table(rows, separator, hints.get("header")), columns, hints.get("decimal")
        )
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"cannot decode the file ({error}); give --encoding") from None
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the file is damaged, or no spreadsheet or table: {error}") from None


def _from_parquet(content: bytes, wanted: Sequence[str] | None) -> Columns:
    file = require("pyarrow.parquet", "files").ParquetFile(io.BytesIO(content))
    _check_size(file.metadata.num_rows, MAX_ROWS, "rows")
    head = next(file.iter_batches(SNIFFED_ROWS), None) or file.read()
    codes = (c.indices if getattr(c.type, "ordered", False) else c for c in head.columns)
    chosen = choose_columns(head.column_names, [[*map(str, c.to_pylist())] for c in codes], wanted)
    values, _ = as_numbers(file.read([head.column_names[k] for k in chosen]))
    return Columns(values, tuple(chosen.values()), np.arange(len(values)) + 1, 0)


def _from_table(table: Table, wanted: Sequence[str] | None, decimal: str | None) -> Columns:
    """By the one decimal mark that reads every chosen column."""
    chosen = choose_columns(table.names, [*map(table.column, range(len(table.names)))], wanted)
    body, names = table.body(max(chosen)), tuple(chosen.values())
    readings = {mark: [np.empty(0)] for mark in decimal or ".,"}
    lines, has_commas, doubt = [np.empty(0, int)], False, ""
    while rows := list(islice(body, SNIFFED_ROWS)):
        lines.append(np.array([line for line, _ in rows]))
        _check_size((len(lines) - 2) * SNIFFED_ROWS + len(rows), MAX_ROWS, "rows")
        fields = [row[k] for _, row in rows for k in chosen]
        has_commas = has_commas or "," in "".join(fields)
        found = {mark: numerals.parse_all(fields, mark) for mark in readings}
        unread = {mark: np.flatnonzero(np.isinf(values)) for mark, values in found.items()}
        if len(unread[mark := min(unread, key=lambda mark: len(unread[mark]))]):
            (row, side), field = divmod(unread[mark][0], len(names)), fields[unread[mark][0]]
            why = f" with the decimal mark {mark!r}, which the rest of the file uses"
            what = f"{field[:40]!r} in {names[side]} is not a number"
            raise ValueError(f"line {rows[row][0]}: {what}{why * numerals.is_number(field)}")
        readings = {m: parts for m, parts in readings.items() if not len(unread[m])}
        for mark, parts in readings.items():
            parts.append(found[mark])
        if len(readings) > 1 and not doubt and (apart := abs(found["."] - found[","]) > 0).any():
            doubt = f"line {rows[apart.argmax() // len(names)][0]}: {fields[apart.argmax()]!r}"

    first, *other = (np.concatenate(parts).reshape(-1, len(names)) for parts in readings.values())
    # Only ranks matter, so two readings that order the rows alike are as good as one.
    in_doubt = doubt and other and (has_commas or table.separator != ",")
    if in_doubt and not np.array_equal(_ranks(first), _ranks(other[0])):
        fix = "give --decimal . or --decimal ,"
        raise ValueError(f"{doubt} may hold a decimal mark or a thousands separator; {fix}")
    return Columns(first, names, np.concatenate(lines), table.skipped)


def _ranks(values: Array) -> list[Array]:
    return [np.unique(column, return_inverse=True)[1] for column in values.T]


def _check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(f"the file has over {limit:,} {unit}, which is the limit; fit a sample")
