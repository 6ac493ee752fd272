"""What a user says about a file. Each field is a flag of the command, and overrules a guess."""

from collections.abc import Sequence
from dataclasses import dataclass

ALL_TABLES = "all"


@dataclass(frozen=True)
class Hints:
    """Hints are what a user says about a file.

    Lines are counted from 1, as an editor shows them.
    """

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    comment: str | None = None  # the empty string says that there are no comments
    header: bool | None = None
    header_line: int | None = None
    skiprows: int = 0
    skipfooter: int = 0
    skip_lines: Sequence[int] = ()
    nrows: int | None = None
    table: int | str | None = None  # its number from 1, or `ALL_TABLES`
    keep_totals: bool = False
    missing_words: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.header_line and (self.table or self.header is False):
            other = "--table" if self.table else "--no-header"
            raise ValueError(f"--header-line says which table, and names it; leave out {other}")

    def lines_to_skip(self, line_count: int) -> list[range]:
        above_header = self.header_line - 1 if self.header_line else 0
        top = range(1, max(self.skiprows, above_header) + 1)
        bottom = range(line_count - self.skipfooter + 1, line_count + 1)
        return [top, bottom, *(range(line, line + 1) for line in self.skip_lines)]
