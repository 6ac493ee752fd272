"""Rows of fields, from a text file or from a sheet, before anything is known of a table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

from mmdcop._utils.types import Array
from mmdcop.files.numerals import DECLARED, is_date, is_number, is_text

# A guess rests on so many rows of a table, which are few enough to be looked at one by one.
FIRST_ROWS = 1000
PADDING = "\x1a\0"  # with which old systems end a file


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    as_written: list[str]
    fields: list[str]  # the same, with `DECLARED` for each of the user's words for a missing value
    is_comment: bool = False  # the fields then lack its mark

    @classmethod
    def of(
        cls, line: int, fields: Iterable[str], missing_words: Sequence[str], is_comment: bool
    ) -> Self:
        written = [field.strip().strip(PADDING) for field in fields]
        if not missing_words:
            return cls(line, written, written, is_comment)
        marked = [DECLARED if field and field in missing_words else field for field in written]
        return cls(line, written, marked, is_comment)

    @property
    def width(self) -> int:
        return len(self.fields)

    @property
    def is_blank(self) -> bool:
        """A row is blank if it holds nothing but separators.

        A file that was saved with one separator and then another may end in rows of both.
        """
        return not any(field.strip(",;") for field in self.fields)

    @property
    def number_count(self) -> int:
        return sum(map(is_number, self.fields))

    @property
    def word_count(self) -> int:
        return sum(map(is_text, self.fields))

    @property
    def may_be_data(self) -> bool:
        """Say whether it holds a number, or starts with a date, or has only missing values."""
        if self.is_comment or self.is_blank:
            return False
        if any(map(is_number, self.fields)) or not self.word_count:
            return True
        days = [is_date(field) and ":" not in field for field in self.fields[:2]]
        return is_date(self.fields[0]) and not all(days)  # days side by side may name columns


class RowBlock(Protocol):
    """A block is some consecutive rows, of which it may know enough to spare a look at each."""

    @property
    def lines(self) -> range: ...

    @property
    def rows(self) -> list[Row]: ...

    def is_all_data(self) -> bool:
        """This is true only if each line of the block is a row that may be data."""

    def plain_numbers(self, width: int, columns: list[int], mark: str) -> Array | None:
        """Give the values, if each line is a row of this width that leaves nothing to check."""

    def may_hold(self, mark: str) -> bool: ...


class RowSource(Protocol):
    """A file that can be gone through more than once."""

    @property
    def separator(self) -> str | None:
        """The separator of the fields.

        A space stands for any run of blanks, and None for a sheet.
        """

    def blocks(self) -> Iterator[RowBlock]: ...


def uncommented(text: str, mark: str | None) -> str:
    return text.lstrip(" ").lstrip(mark or "#")


def is_comment(first_field: str, fields: Iterable[str], mark: str | None) -> bool:
    """Say whether a line is a comment.

    With no `mark` given, "#" starts a comment, unless it starts a label or a missing value.
    """
    start = first_field.lstrip()
    if mark is not None:
        return bool(mark) and start.startswith(mark)
    if not start.startswith("#") or not is_text(start):
        return False
    return start[1:2] in (" ", "\t", "#") or not any(map(is_number, fields))
