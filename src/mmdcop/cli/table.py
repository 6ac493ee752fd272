"""Find the table among the rows of a file: its header, and where its data start and end."""

import re
from dataclasses import dataclass
from statistics import mode

from mmdcop.cli.numerals import is_missing, is_text
from mmdcop.cli.rows import SNIFFED_ROWS, Row


@dataclass(frozen=True)
class Table:
    names: list[str]  # "" where a column has none
    rows: list[Row]
    skipped: int  # lines of text above and below

    def column(self, index: int, limit: int | None = None) -> list[str]:
        return [row.fields[index] if index < len(row.fields) else "" for row in self.rows[:limit]]


def find_table(rows: list[Row], separator: str, header: bool | None) -> Table:
    first = next((k for k, row in enumerate(rows) if row.numbers >= 2), None)
    if first is None:
        raise ValueError(f"no line has two numbers with {separator!r} between them")
    width = mode(len(row.fields) for row in rows[first : first + SNIFFED_ROWS])

    start = next(k for k, row in enumerate(rows) if k == first or _holds_data(row, width))
    names_at = next((k for k in reversed(range(first)) if _holds_names(rows[k])), None)
    if header is False:
        names_at = None
    elif names_at is None and (header or _numbers_are_names(rows[start:])):
        names_at = start
    names = [""] * width
    if names_at is not None:
        start = names_at + 1
        names = _names(rows[names_at], rows[start:], width)

    end = len(rows)
    while end > start and _is_footnote(rows[end - 1]):
        end -= 1
    data = [
        row for row in rows[start:end] if not (row.fields[0].startswith("# ") and _is_footnote(row))
    ]
    for row in data:
        _check(row, len(names), separator)
    return Table(names, data, len(rows) - len(data) - (names_at is not None))


def _holds_names(row: Row) -> bool:
    return sum(map(is_text, row.fields)) >= 2 and row.numbers == 0


def _holds_data(row: Row, width: int) -> bool:
    return len(row.fields) == width and (row.numbers > 0 or all(map(is_missing, row.fields)))


def _is_footnote(row: Row) -> bool:
    """Text with no data beside it. A date is not such text."""
    words = is_text(row.fields[0]) and re.search(r"[^\W\d]{2}|^\D*$|^#", row.fields[0])
    return bool(words) and row.numbers == 0 and all(not f or is_text(f) for f in row.fields)


def _numbers_are_names(rows: list[Row]) -> bool:
    """Whole numbers above columns that hold no others may be names, such as years."""
    top, *below = (row.fields[-2:] for row in rows[:50])
    wholes_below = any(field.isdigit() for fields in below for field in fields)
    if not all(map(str.isdigit, top)) or wholes_below or not below:
        return False
    named = [field for field in rows[0].fields if field]
    if named == [str(k) for k in range(len(named))]:  # as pandas names columns
        return True
    raise ValueError(f"line {rows[0].line} may hold names or data; give --header or --no-header")


def _names(header: Row, below: list[Row], width: int) -> list[str]:
    names = [header.fields[0].lstrip("# "), *header.fields[1:]]
    names = names[1:] if header.fields[0] == "#" and len(names) > width else names
    # R gives its column of row names no heading.
    labels = [row.fields[0] for row in below[:SNIFFED_ROWS]]
    full = all(len(row.fields) == width and row.fields[-1] for row in below[:SNIFFED_ROWS])
    if len(names) == width - 1 and full and len(set(labels)) == len(labels):
        return ["", *names]
    return names


def _check(row: Row, width: int, separator: str) -> None:
    too_few = separator == " " and len(row.fields) < width  # no telling which one is missing
    if too_few or any(row.fields[width:]):
        hint = "; are there decimal commas between commas?" if separator == "," else ""
        raise ValueError(f"line {row.line} has {len(row.fields)} fields, not {width}{hint}")
    if re.fullmatch(r"(grand )?totals?|sum|mean|average", row.fields[0].rstrip(":"), re.IGNORECASE):
        raise ValueError(f"line {row.line} starts with {row.fields[0]!r}; remove rows of totals")
