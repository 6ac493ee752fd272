"""Read columns of numbers from a file. Where it can be read in two ways, say so and stop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.data.files import numerals, packing, parquet, workbook
from mmdcop.data.files.columns import choose_columns
from mmdcop.data.files.rows import SNIFFED_ROWS, Row, TextRows
from mmdcop.data.files.table import Table
from mmdcop.data.files.totals import are_summaries
from mmdcop.data.frames import Frame

MAX_ROWS = 20_000_000

Chooser: TypeAlias = Callable[..., tuple[dict[int, str], list[str]]]


@dataclass(frozen=True)
class Columns:
    values: Array  # not finite where a value is missing
    names: tuple[str, ...]
    lines: Array  # of each row in the file
    left_out: Sequence[str]  # the other columns, each with the reason
    skipped: int = 0  # lines of text
    remarks: Sequence[str] = ()

    @property
    def frame(self) -> Frame:
        return Frame.of(self.values, self.names)

    @property
    def notes(self) -> list[str]:
        notes = (
            [f"Skipped {self.skipped} line(s) of text around the table."] if self.skipped else []
        )
        if self.left_out:
            notes.append(f"Columns left out: {'; '.join(self.left_out)}. --columns overrules this.")
        return [*notes, *self.remarks]


def read_columns(
    source: bytes | Path, columns: Sequence[str] | None = None, many: bool = False, **hints: Any
) -> Columns:
    """Two columns, or `many`, from the content of a file or from a folder of Parquet.

    The hints are `sheet`, `encoding`, `separator`, `decimal`, `header`, and `blanks`, which are
    further words for a missing value.
    """
    choose = partial(choose_columns, wanted=columns, many=many)
    try:
        content = source if isinstance(source, Path) else packing.unpacked(source)
        if isinstance(content, Path) or parquet.is_parquet(content):
            return _from_parquet(parquet.Parts(content), choose)
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _from_workbook(content, choose, hints)
        rows = TextRows(content, hints.get("encoding"), hints.get("separator"))
        return _from_rows(rows, choose, hints)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"cannot decode the file ({error}); give --encoding") from None
    except packing.DAMAGE as error:
        why = " ".join(str(error).split())
        raise ValueError(f"the file is damaged, or no spreadsheet or table: {why}") from None


def _from_parquet(parts: parquet.Parts, choose: Chooser) -> Columns:
    packing.check_size(parts.count, MAX_ROWS, "rows")
    chosen, left_out = choose(parts.names, parts.first_fields(), parts.index)
    values = parts.values([*chosen])
    return _without_totals(
        Columns(values, (*chosen.values(),), np.arange(len(values)) + 1, left_out), {}
    )


def _from_workbook(content: bytes, choose: Chooser, hints: dict[str, Any]) -> Columns:
    rows = workbook.sheet_rows(content, hints.get("sheet"))
    try:
        found = _from_rows(rows, choose, hints)
    except ValueError:
        if workbook.has_uncomputed_formulas(content):
            raise ValueError(workbook.UNCOMPUTED) from None
        raise
    if (found.left_out or np.isnan(found.values).any()) and workbook.has_uncomputed_formulas(
        content
    ):
        return replace(found, remarks=[*found.remarks, f"{workbook.UNCOMPUTED.capitalize()}."])
    return found


def _without_totals(found: Columns, labels: dict[int, str]) -> Columns:
    if not (is_total := are_summaries(found.values, found.lines, labels)).any():
        return found
    lines = listed([*map(str, found.lines[is_total])])
    remark = f"Left out as totals or means of the rows above: line {lines}."
    values, rest = found.values[~is_total], found.lines[~is_total]
    return replace(found, values=values, lines=rest, remarks=[remark])


def _from_rows(rows: Iterator[Row], choose: Chooser, hints: dict[str, Any]) -> Columns:
    """By the one decimal mark that reads every chosen column."""
    table = Table(
        rows, getattr(rows, "separator", ","), hints.get("header"), hints.get("blanks", ())
    )
    chosen, left_out = choose(table.names, [*map(table.column, range(len(table.names)))])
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
        packing.check_size(sum(map(len, lines)), MAX_ROWS, "rows")

    first, *other = map(np.concatenate, readings.values())
    # Only ranks matter, so two readings that order the rows alike are as good as one.
    if doubt and other and commas_count and not np.array_equal(_ranks(first), _ranks(other[0])):
        fix = "give --decimal . or --decimal ,"
        raise ValueError(f"{doubt} may hold a decimal mark or a thousands separator; {fix}")
    return _without_totals(
        Columns(first, names, np.concatenate(lines), left_out, table.skipped), table.labels
    )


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
