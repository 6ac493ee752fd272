"""Find the table among the rows of a file: its header, and where its data start and end."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from statistics import mode

from mmdcop.data.files.numerals import is_text
from mmdcop.data.files.rows import SNIFFED_ROWS, Row, numbers_in
from mmdcop.data.files.totals import LABEL

UNIT = re.compile(
    r"[\[(].*[\])]|\S{0,6}[/%°²³^$€£]\S{0,6}|-|deg ?[CF]?|USD|EUR|GBP|years?|days?|cfs|pp[mb]"
    r"|[kMGhcmµ]?(m[23]?|g|Pa|Wh?|Hz|[Ll]|bar)|m?s|min|ft|in|lbs?|mph|psi|yyyy\S*|YYYY\S*"
)


class Table:
    """The first rows decide the layout."""

    def __init__(
        self, rows: Iterator[Row], separator: str, header: bool | None, blanks: Sequence[str]
    ) -> None:
        self.blanks = dict.fromkeys(blanks, "NA")
        head = [row for row in map(self._stripped, islice(rows, SNIFFED_ROWS)) if any(row[1])]
        if len(head) < 2:
            raise ValueError("the file has one line only" if head else "the file is empty")
        counts = [min(2, numbers_in(row)) for row in head]
        first = counts.index(max(counts)) if any(counts) else 1
        width = mode(len(fields) for _, fields in head[first:])

        start = next(k for k, row in enumerate(head) if k == first or _holds_data(row, width))
        named = [k for k in range(first) if not counts[k] and sum(map(is_text, head[k][1])) >= 2]
        if len(named) > 1 and _are_units(head[named[-1]][1], head[named[-2]][1]):
            named.pop()
        if header is not False and (named or header or _numbers_are_names(head[start:])):
            start = [start, *named][-1] + 1
            self.names, self.skipped = _names(head[start - 1][1], head[start:], width), start - 1
            if start < first and _are_units(head[start][1], self.names):
                start, self.skipped = start + 1, self.skipped + 1
        else:
            self.names, self.skipped = [""] * width, start  # lines of text around the table
        self.head, self.separator = head[start:], separator
        self.footnotes: list[Row] = []
        self.labels: dict[int, str] = {}  # by line, of the rows that may be totals

    def column(self, index: int) -> list[str]:
        """Over the first rows."""
        return [(row[1][index:] or [""])[0] for row in self.head if not _is_footnote(row)]

    def checked(self, rows: list[Row]) -> Iterator[Row]:
        """Those that hold data, at full width."""
        for row in map(self._stripped, rows):
            if _is_footnote(row):
                self.skipped += 1
                self.footnotes += [] if row[1][0].startswith("# ") else [row]
            elif any(row[1]):  # so any text above was no footnote, and will be refused as data
                if LABEL.fullmatch((label := next(filter(None, row[1]))).lower()):
                    self.labels[row[0]] = label
                yield from map(self._padded, [*self.footnotes, row])
                self.footnotes = []

    def _padded(self, row: Row) -> Row:
        (line, fields), width = row, len(self.names)
        too_few = self.separator == " " and len(fields) < width  # no telling which is missing
        if too_few or any(fields[width:]):
            hint = "; are there decimal commas between commas?" if self.separator == "," else ""
            raise ValueError(f"line {line} has {len(fields)} fields, not {width}{hint}")
        return line, fields + [""] * (width - len(fields))

    def _stripped(self, row: Row) -> Row:
        fields = (field.strip().strip("\x1a\0") for field in row[1])
        return row[0], [self.blanks.get(field, field) for field in fields]


def _holds_data(row: Row, width: int) -> bool:
    return len(row[1]) == width and (numbers_in(row) > 0 or not any(map(is_text, row[1])))


def _are_units(fields: list[str], above: list[str]) -> bool:
    """Whether this row gives the units of the columns that the row above names."""
    given = [field for field in fields if field]
    is_named = all(name for name, field in zip(above, fields, strict=False) if field)
    is_beneath = len(above) >= len(fields) and is_named
    return is_beneath and 2 * sum(bool(UNIT.fullmatch(field)) for field in given) > len(given)


def _is_footnote(row: Row) -> bool:
    """Text with no data beside it. A date is not such text."""
    words = row[1] and row[1][0] and re.search(r"[^\W\d]{2}|^\D*$|^#", row[1][0])
    return bool(words) and all(not field or is_text(field) for field in row[1])


def _numbers_are_names(rows: list[Row]) -> bool:
    """Whole numbers above columns that hold no others may be names, such as years."""
    top, *below = (fields[-2:] for _, fields in rows[:50])
    if not all(map(str.isdigit, top)) or any(map(str.isdigit, chain(*below))) or not below:
        return False
    named = [field for field in rows[0][1] if field]
    if named == [str(k) for k in range(len(named))]:  # as pandas names columns
        return True
    raise ValueError(f"line {rows[0][0]} may hold names or data; give --header or --no-header")


def _names(header: list[str], below: list[Row], width: int) -> list[str]:
    names = [header[0].lstrip("# "), *header[1:]]
    names = names[1:] if header[0] == "#" and len(names) > width else names
    # R gives its column of row names no heading.
    labels = {fields[0] for _, fields in below if len(fields) == width and fields[-1]}
    return ["", *names] if len(names) == width - 1 and len(labels) == len(below) else names
