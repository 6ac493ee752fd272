"""Read columns of numbers from a file. Where it can be read in two ways, say so and stop."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import IO, Any, TypeAlias

import numpy as np

from mmdcop._utils.extras import require
from mmdcop._utils.types import Array
from mmdcop.data.files import numerals
from mmdcop.data.files.columns import choose_columns
from mmdcop.data.files.rows import SNIFFED_ROWS, Row, TextRows, sheet_rows
from mmdcop.data.files.table import Table
from mmdcop.data.frames import Frame, as_frame

MAX_ROWS, MAX_BYTES = 20_000_000, 2_000_000_000

Chooser: TypeAlias = Callable[[Sequence[str], Sequence[list[str]]], dict[int, str]]


@dataclass(frozen=True)
class Columns:
    values: Array  # not finite where a value is missing
    names: tuple[str, ...]
    lines: Array  # of each row in the file
    skipped: int

    @property
    def frame(self) -> Frame:
        return Frame.of(self.values, self.names)


def read_bounded(file: IO[bytes] | gzip.GzipFile) -> bytes:
    """Stops soon after the limit."""
    return b"".join(islice(iter(lambda: file.read(2**20), b""), MAX_BYTES // 2**20 + 1))


def read_columns(
    content: bytes, columns: Sequence[str] | None = None, many: bool = False, **hints: Any
) -> Columns:
    """Two columns, or `many`. Hints: `sheet`, `encoding`, `separator`, `decimal` and `header`.

    `blanks` are further words for a missing value.
    """
    choose = partial(choose_columns, wanted=columns, many=many)
    try:
        if content.startswith(b"\x1f\x8b"):
            content = read_bounded(gzip.GzipFile(fileobj=io.BytesIO(content)))
        _check_size(len(content), MAX_BYTES, "bytes")
        if content.startswith(b"PAR1"):
            return _from_parquet(content, choose)
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _from_rows(sheet_rows(content, hints.get("sheet")), choose, hints)
        rows = TextRows(content, hints.get("encoding"), hints.get("separator"))
        return _from_rows(rows, choose, hints)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"cannot decode the file ({error}); give --encoding") from None
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the file is damaged, or no spreadsheet or table: {error}") from None


def _from_parquet(content: bytes, choose: Chooser) -> Columns:
    file = require("pyarrow.parquet", "files").ParquetFile(io.BytesIO(content))
    _check_size(file.metadata.num_rows, MAX_ROWS, "rows")
    head = next(file.iter_batches(SNIFFED_ROWS), None) or file.read()
    codes = (c.indices if getattr(c.type, "ordered", False) else c for c in head.columns)
    chosen = choose(head.column_names, [[*map(str, c.to_pylist())] for c in codes])
    values = as_frame(file.read([head.column_names[k] for k in chosen])).values
    return Columns(values, tuple(chosen.values()), np.arange(len(values)) + 1, 0)


def _from_rows(rows: Iterator[Row], choose: Chooser, hints: dict[str, Any]) -> Columns:
    """By the one decimal mark that reads every chosen column."""
    table = Table(
        rows, getattr(rows, "separator", ","), hints.get("header"), hints.get("blanks", ())
    )
    chosen = choose(table.names, [*map(table.column, range(len(table.names)))])
    readings: dict[str, list[Array]] = {mark: [] for mark in hints.get("decimal") or ".,"}
    names, lines, doubt, commas_count = tuple(chosen.values()), [], "", table.separator != ","
    for some in chain([table.head], iter(lambda: list(islice(rows, SNIFFED_ROWS)), [])):
        data = list(table.checked(some))
        fields = [row[k] for _, row in data for k in chosen]
        commas_count = commas_count or "," in "".join(fields)
        found = _parse(fields, [*readings], data, names)
        readings = {mark: [*readings[mark], found[mark].reshape(-1, len(names))] for mark in found}
        lines.append(np.array([line for line, _ in data], int))
        if len(found) > 1 and not doubt and (apart := abs(found["."] - found[","]) > 0).any():
            doubt = f"line {data[apart.argmax() // len(names)][0]}: {fields[apart.argmax()]!r}"

        mark, is_settled = next(iter(readings)), len(readings) == 1 or not commas_count
        while isinstance(rows, TextRows) and is_settled and not table.footnotes:
            if not (bulk := rows.bulk(len(table.names), [*chosen], mark)):
                break
            lines.append(bulk[0])
            readings = {mark: readings[mark]}
            readings[mark].append(bulk[1])
        _check_size(sum(map(len, lines)), MAX_ROWS, "rows")

    first, *other = map(np.concatenate, readings.values())
    # Only ranks matter, so two readings that order the rows alike are as good as one.
    if doubt and other and commas_count and not np.array_equal(_ranks(first), _ranks(other[0])):
        fix = "give --decimal . or --decimal ,"
        raise ValueError(f"{doubt} may hold a decimal mark or a thousands separator; {fix}")
    return Columns(first, names, np.concatenate(lines), table.skipped)


def _parse(
    fields: list[str], marks: list[str], rows: list[Row], names: Sequence[str]
) -> dict[str, Array]:
    """The values, by each mark that reads them all."""
    found = {mark: numerals.parse_all(fields, mark) for mark in marks}
    mark = min(marks, key=lambda mark: np.isinf(found[mark]).sum())
    for place in np.flatnonzero(np.isinf(found[mark])).tolist():
        (row, side), field = divmod(place, len(names)), fields[place]
        why = f" with the decimal mark {mark!r}, which the rest of the file uses"
        why = why if numerals.is_number(field) else ""
        what = f"{field[:40]!r} in {names[side]} is not a number{why}"
        raise ValueError(f"line {rows[row][0]}: {what}")
    return {mark: values for mark, values in found.items() if not np.isinf(values).any()}


def _ranks(values: Array) -> list[Array]:
    return [np.unique(column, return_inverse=True)[1] for column in values.T]


def _check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(f"the file has over {limit:,} {unit}, which is the limit; fit a sample")
