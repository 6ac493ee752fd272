"""Check the rows of a table against its layout, and pass over those that hold no data."""

import re
from collections.abc import Iterable, Iterator

from mmdcop.files.header import TableLayout
from mmdcop.files.numerals import is_name, is_number, is_text
from mmdcop.files.rows import Row
from mmdcop.files.totals import LABEL

WORDING = re.compile(r"[^\W\d]{2}|^\D*$")  # which a date, or a label such as "A7", lacks


class Body:
    """A table's body is given the rows in order, and keeps what the notes will need."""

    def __init__(self, layout: TableLayout, separator: str | None) -> None:
        self.shape = layout.shape
        self.width = len(layout.headings)
        self.header = layout.header
        self.separator = separator
        self.footnotes: list[Row] = []  # the lines of text since the last row of data
        self.comment_count = 0
        self.repeated_headers: list[int] = []  # the lines of comments that are the header again
        self.remarks: set[str] = set()  # the first word of each
        self.last_words: dict[str, int] = {}  # in a last column of numbers, with a line of each
        self.labels: dict[int, str] = {}  # by line, of the rows that may be totals
        self.marked_lines: list[int] = []  # of data that start with "#"
        self.short_lines: list[int] = []  # of text that lacks some fields

    def data_among(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Give the rows that hold data, each at the table's width."""
        for row in rows:
            if row.is_comment:
                self.comment_count += 1
                if self.header and row.fields == self.header.fields:
                    self.repeated_headers.append(row.line)
            elif row.is_blank:
                continue
            elif is_footnote(row, self.width):
                self.footnotes.append(row)
            else:
                self._note_label(row)
                # Text with data under it was no footnote. It is a row, and may be refused as one.
                yield from map(self._at_full_width, [*self.footnotes, row])
                self.footnotes = []

    def _note_label(self, row: Row) -> None:
        label = next(filter(None, row.fields))
        if LABEL.fullmatch(label.lower()):
            self.labels[row.line] = label
        if label.startswith("#") and is_text(label):
            self.marked_lines.append(row.line)

    def _at_full_width(self, row: Row) -> Row:
        if self.separator == " ":
            self._refuse_a_remark_in_a_gap(row)
        if row.width == self.width:
            return row
        if row.width > self.width:
            is_readable = not any(row.fields[self.width :]) or self._ends_in_remarks(row)
        else:
            is_readable = self.separator != " "  # between spaces, any field may be the missing one
        if not is_readable:
            raise ValueError(f"line {row.line} has {row.width} fields, {self._advice(row)}")
        if row.width < self.width and self.separator:
            self.short_lines.append(row.line)
        padding = [""] * (self.width - row.width)
        return Row(row.line, row.as_written + padding, row.fields + padding)

    def _refuse_a_remark_in_a_gap(self, row: Row) -> None:
        """Refuse a row that lacks a field, and that a remark makes as wide as the others."""
        if row.width > self.width:
            self.remarks.add(row.fields[self.width])
        elif self.width - 1 not in self.shape.words and is_name(row.fields[-1]):
            self.last_words.setdefault(row.fields[-1], row.line)
        for word in self.remarks & self.last_words.keys():
            line = self.last_words[word]
            raise ValueError(
                f"line {line} lacks a field before its remark, {word!r}. "
                f"To pass over that line, give --skip-lines {line}"
            )

    def _ends_in_remarks(self, row: Row) -> bool:
        """Say whether a row that is too long merely ends in remarks.

        A separator within a field also makes a row too long, but it shifts the later fields.
        """
        if self.width - 1 in self.shape.words:
            return False
        beyond = list(filter(None, row.fields[self.width :]))
        strays = self.shape.words_for_numbers(row.fields[: self.width])
        is_shifted = any(word[0].isalpha() for word in strays)
        return is_text(beyond[0]) and not (is_shifted or beyond[0].lstrip("+-.")[:1].isdigit())

    def _advice(self, row: Row) -> str:
        commas = "; are there decimal commas between commas?" if self.separator == "," else "."
        if self.header and row.width == self.shape.width:
            cure = f"If line {self.header.line} is no header, give --no-header"
        else:
            cure = f"To pass over that line, give --skip-lines {row.line}"
        return f"not {self.width}{commas} {cure}"


def is_footnote(row: Row, width: int) -> bool:
    """Say whether a row is text with no data beside it, or a sentence with a number in it."""
    first = row.fields[0]
    if is_number(first) or not (is_text(first) and WORDING.search(first)):
        return False
    if all(not field or is_text(field) for field in row.fields):
        return True
    return row.width != width and row.number_count < 2 <= row.word_count
