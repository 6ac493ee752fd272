"""The shape of rows: how many fields they have, and which of those hold numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from mmdcop.files.numerals import is_date, is_name, is_number, is_text
from mmdcop.files.rows import Row

TYPICAL_ROWS = 50  # which show what each column holds, and keep a wide file quick


@dataclass(frozen=True)
class RowShape:
    width: int
    numbers: frozenset[int]  # the columns that hold more numbers than words
    words: frozenset[int]  # and those that hold more words than numbers

    @classmethod
    def of(cls, rows: Sequence[Row]) -> Self:
        """Find the shape of the longest run of rows of one width."""
        run = longest_run(rows)
        typical = run[:: -(-len(run) // TYPICAL_ROWS)]
        columns = zip(*(row.fields for row in typical), strict=True)
        excess = [sum(map(is_number, each)) - sum(map(_is_word, each)) for each in columns]
        return cls(
            width=run[0].width,
            numbers=frozenset(k for k, count in enumerate(excess) if count > 0),
            words=frozenset(k for k, count in enumerate(excess) if count < 0),
        )

    def agrees_with(self, other: Self) -> bool:
        """Say whether two shapes agree, with no column of numbers in one and words in the other."""
        return not (self.numbers & other.words or self.words & other.numbers)

    def words_for_numbers(self, fields: Sequence[str]) -> list[str]:
        """Give the fields that hold a word in a column of numbers."""
        return [field for k, field in enumerate(fields) if k in self.numbers and is_text(field)]


def _is_word(field: str) -> bool:
    """Say whether a field shows its column to be text, as neither "---" nor "36.5#" does."""
    return is_name(field) or is_date(field)


def longest_run(rows: Sequence[Row]) -> list[Row]:
    """Find the longest run of one width, among the rows that may be data.

    Of two as long, the later is no preamble.
    """
    runs = groupby((row for row in rows if row.may_be_data), key=lambda row: row.width)
    return max(reversed([list(run) for _, run in runs]), key=len)
