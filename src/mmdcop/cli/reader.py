"""Read two columns of numbers from a delimited file. Where it is ambiguous, say so and stop."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmdcop.cli import numerals
from mmdcop.cli.rows import SNIFFED_ROWS, decode, split
from mmdcop.cli.table import Table, find_table
from mmdcop.names import choose
from mmdcop.types import Array

INDEX_NAME = re.compile(
    r"|unnamed: 0|id|index|row|obs|no\.?|date|time|timestamp|year|month|day", re.I
)


@dataclass(frozen=True)
class Columns:
    values: Array  # (rows, 2), with NaN where a value is missing or infinite
    names: tuple[str, ...]
    lines: list[int]
    skipped: int


def read_columns(
    content: bytes,
    columns: Sequence[str] | None = None,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
) -> Columns:
    rows, separator = split(decode(content, encoding), separator)
    table = find_table(rows, separator, header)
    names = [
        " ".join(unicodedata.normalize("NFC", name).split()) or f"column {k + 1}"
        for k, name in enumerate(table.names)
    ]
    chosen = [_position(name, names) for name in columns] if columns else _the_two(table, names)
    if chosen[0] == chosen[1]:
        raise ValueError(f"--columns names {names[chosen[0]]!r} twice")
    values = _numbers(table, {k: names[k] for k in chosen}, separator, decimal)
    lines = [row.line for row in table.rows]
    return Columns(values, tuple(names[k] for k in chosen), lines, table.skipped)


def _position(wanted: str, names: list[str]) -> int:
    """By name, or else by number from 1."""
    if wanted not in names and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    name = choose(unicodedata.normalize("NFC", wanted), names, "column")
    if names.count(name) > 1:
        raise ValueError(f"{names.count(name)} columns are called {name!r}; give their numbers")
    return names.index(name)


def _the_two(table: Table, names: list[str]) -> list[int]:
    """The columns of numbers, less an index if there are more than two."""
    fields = [table.column(k, SNIFFED_ROWS) for k in range(len(names))]
    numeric = [
        k
        for k, column in enumerate(fields)
        if sum(map(numerals.is_number, column)) > sum(map(numerals.is_text, column)) / 10
    ]
    data = [k for k in numeric if not _is_index(table.names[k], fields[k], any(table.names))]
    for candidates in (numeric, data):
        if len(candidates) == 2:
            return candidates
    found = ", ".join(names[k] for k in numeric)
    raise ValueError(f"{len(numeric)} columns hold numbers ({found}); choose two with --columns")


def _is_index(name: str, fields: list[str], has_header: bool) -> bool:
    values = np.array([numerals.parse(field, ".") for field in fields], dtype=float)
    by_name = has_header and INDEX_NAME.fullmatch(name) and len(set(fields)) == len(fields)
    return bool(by_name or np.all(np.diff(values) == 1))


def _numbers(table: Table, names: dict[int, str], separator: str, decimal: str | None) -> Array:
    """By the one decimal mark that reads both columns."""
    fields = list(zip(*(table.column(k) for k in names), strict=True))
    has_commas = any("," in field for pair in fields for field in pair)
    marks = decimal or ("." if separator == "," and not has_commas else ".,")

    readings, unread = [], []
    for mark in marks:
        values = [numerals.parse(field, mark) for pair in fields for field in pair]
        if None in values:
            unread.append((values.count(None), values.index(None), mark))
        else:
            readings.append(np.array(values, dtype=float).reshape(-1, 2))
    if not readings:
        _, place, mark = min(unread)
        row, side = divmod(place, 2)
        field, name = fields[row][side], list(names.values())[side]
        problem = "not a number"
        if numerals.is_number(field):
            problem += f" with the decimal mark {mark!r}, which the rest of the file uses"
        raise ValueError(f"line {table.rows[row].line}: {field[:40]!r} in {name} is {problem}")

    # Only ranks matter, so two readings that order the rows alike are as good as one.
    ranks = [np.array([np.unique(x, return_inverse=True)[1] for x in v.T]).T for v in readings]
    if not np.array_equal(ranks[0], ranks[-1]):
        side = int((ranks[0] != ranks[-1]).any(axis=0).argmax())
        row = int(np.argmax(np.abs(readings[0] - readings[-1])[:, side] > 0))
        raise ValueError(
            f"line {table.rows[row].line}: {fields[row][side]!r} may hold a decimal mark or a "
            "thousands separator; give --decimal . or --decimal ,"
        )
    return readings[0]
