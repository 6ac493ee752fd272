"""Read the numbers in a table's chosen columns, by the one decimal mark that reads them all."""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.files import numerals
from mmdcop.files.rows import Row, RowBlock

MOST_WORDS = 5  # a file with more kinds of words among its numbers has some other fault


class Field(NamedTuple):
    line: int
    column: str
    text: str


class Values:
    """The values are given row by row, and keep a reading for each decimal mark still possible."""

    def __init__(self, columns: dict[int, str], separator: str | None, marks: str) -> None:
        self.columns = list(columns)
        self.names = list(columns.values())
        self.readings: dict[str, list[Array]] = {mark: [] for mark in marks}
        self.lines: list[Array] = []
        self.declared: list[Array] = []
        self.count = 0
        # Between commas and in a sheet, a dot is a decimal mark unless a number holds a comma.
        self.commas_count = separator not in (",", None)
        self.ambiguous: Field | None = None  # the first that the two marks read differently
        self.footnoted: Field | None = None  # the first number with a sign such as "*" after it
        self.words: dict[str, Field] = {}  # the first cell of each word that stands for a number

    @property
    def mark(self) -> str:
        return next(iter(self.readings))

    def add_in_bulk(self, block: RowBlock, width: int) -> bool:
        """Add a block at once if it holds plain numbers alone, and say whether it did."""
        is_open = len(self.readings) > 1 and block.may_hold(self.mark)
        if is_open and self.commas_count:
            return False
        values = block.plain_numbers(width, self.columns, self.mark)
        if values is None:
            return False
        marks = [self.mark] if is_open else self.readings
        lines = np.arange(block.lines.start, block.lines.stop)
        self._add(lines, dict.fromkeys(marks, values), np.zeros(values.shape, dtype=bool))
        return True

    def add(self, rows: Sequence[Row]) -> None:
        fields = [row.fields[k] for row in rows for k in self.columns]
        self.commas_count |= "," in "".join(fields)
        found = {mark: numerals.parse_all(fields, mark) for mark in self.readings}
        best = min(found, key=lambda mark: np.isinf(found[mark]).sum())
        for place in np.flatnonzero(np.isinf(found[best])).tolist():
            number = self._number_in(self._cell(rows, place), best)
            for mark, values in found.items():
                values[place] = numerals.parse(number, mark)
        found = {mark: values for mark, values in found.items() if not np.isinf(values).any()}
        if len(found) > 1 and not self.ambiguous:
            differ = np.abs(found["."] - found[","]) > 0
            self.ambiguous = self._cell(rows, int(differ.argmax())) if differ.any() else None

        shape = len(rows), len(self.columns)
        is_declared = np.array([field == numerals.DECLARED for field in fields], dtype=bool)
        self._add(
            np.array([row.line for row in rows], dtype=int),
            {mark: values.reshape(shape) for mark, values in found.items()},
            is_declared.reshape(shape),
        )

    def finished(self) -> Array:
        """Give all the values, unless some cannot be read, or can be read in two ways."""
        if self.words:
            raise ValueError(self._about_words())
        first, *other = map(np.concatenate, self.readings.values())
        # Only ranks matter, so two readings that order the rows alike are as good as one.
        if self.ambiguous and other and self.commas_count and not _rank_alike(first, other[0]):
            raise ValueError(
                f"line {self.ambiguous.line}: {self.ambiguous.text!r} may hold a decimal mark or a "
                "thousands separator; give --decimal . or --decimal ,"
            )
        return first

    def _add(self, lines: Array, found: dict[str, Array], is_declared: Array) -> None:
        self.readings = {mark: self.readings[mark] for mark in found}
        for mark, values in found.items():
            self.readings[mark].append(values)
        self.lines.append(lines)
        self.declared.append(is_declared)
        self.count += len(lines)

    def _cell(self, rows: Sequence[Row], place: int) -> Field:
        row, side = divmod(place, len(self.columns))
        return Field(rows[row].line, self.names[side], rows[row].fields[self.columns[side]])

    def _number_in(self, cell: Field, mark: str) -> str:
        """Find the number in a cell that the mark does not read.

        A word is kept, for one error to name them all.
        """
        number = cell.text.rstrip(numerals.FOOTNOTE_SIGNS)
        if np.isfinite(numerals.parse(number, mark)):
            self.footnoted = self.footnoted or cell
            return number
        if numerals.is_number(number):
            raise ValueError(
                f"{_not_a_number(cell)} with the decimal mark {mark!r}, which the rest of the file "
                f"uses; mend it, or give --skip-lines {cell.line}"
            )
        self.words.setdefault(cell.text, cell)
        if len(self.words) > MOST_WORDS:
            first = next(iter(self.words.values()))
            raise ValueError(
                f"{_not_a_number(first)}, and nor are other words further down; choose other "
                "--columns, or say where the table lies, with --header-line, --skiprows or --nrows"
            )
        return ""

    def _about_words(self) -> str:
        first = next(iter(self.words.values()))
        words = list(self.words)
        if any(word.startswith("-") for word in words):  # which would pass for a flag
            flag = " ".join(f"--na-values={shlex.quote(word)}" for word in words)
        else:
            flag = f"--na-values {shlex.join(words)}"
        subject = "it means" if len(words) == 1 else f"{listed([*map(repr, words)], 5)} mean"
        advice = f"{_not_a_number(first)}. If {subject} that a value is missing, give {flag}"
        if first.line == max(lines.max(initial=0) for lines in self.lines):
            advice += "; if that line is a remark under the table, give --skipfooter 1"
        elif sum(cell.line == first.line for cell in self.words.values()) > 1:
            advice += f"; if that line names the columns, give --header-line {first.line}"
        return advice


def _not_a_number(cell: Field) -> str:
    return f"line {cell.line}: {cell.text[:40]!r} in {cell.column} is not a number"


def _rank_alike(first: Array, second: Array) -> bool:
    return all(
        np.array_equal(np.unique(a, return_inverse=True)[1], np.unique(b, return_inverse=True)[1])
        for a, b in zip(first.T, second.T, strict=True)
    )
