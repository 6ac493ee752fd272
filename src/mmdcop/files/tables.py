"""Cut the rows of a file into tables, and choose among those."""

import sys
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from mmdcop._utils.text import listed
from mmdcop.data.missing import MIN_ROWS
from mmdcop.files.hints import ALL_TABLES
from mmdcop.files.numerals import is_name
from mmdcop.files.rows import FIRST_ROWS, Row, RowBlock
from mmdcop.files.shapes import RowShape, longest_run


@dataclass
class Section:
    """Rows of data, and the text above them. Only the rows near its start are kept."""

    above: deque[Row] = field(default_factory=lambda: deque(maxlen=FIRST_ROWS))
    rows: list[Row] = field(default_factory=list)  # from the first that may be data
    count: int = 0  # of all the rows that may be data
    last_line: int = 0  # of those
    end: int = sys.maxsize  # the first line of the next section

    @property
    def shape(self) -> RowShape:
        return RowShape.of(self.rows)

    @property
    def is_full(self) -> bool:
        return len(self.rows) >= FIRST_ROWS

    def take_in(self, other: "Section") -> None:
        if not self.is_full:
            self.rows += [row for row in (*other.above, *other.rows) if not row.is_blank]
        self.count += other.count
        self.last_line = other.last_line


def find_sections(blocks: Iterable[RowBlock]) -> list[Section]:
    """Split rows into sections.

    A section goes on over blank lines and stray text, until a new table starts.
    """
    sections: list[Section] = []
    for run in _unbroken_runs(blocks):
        if not sections or _starts_a_table(run, sections[-1]):
            sections.append(run)
        else:
            sections[-1].take_in(run)
    for section, following in pairwise(sections):
        section.end = following.above[0].line
    return sections


def tables_among(sections: list[Section]) -> list[Section]:
    """List the longest table, and any other that a user might mean.

    A few facts about a station are no table.
    """
    longest = max(sections, key=lambda section: (len(section.shape.numbers) >= 2, section.count))
    return [each for each in sections if each is longest or _is_a_rival(each, longest)]


def choose_tables(tables: list[Section], wanted: int | str | None) -> list[Section]:
    if wanted == ALL_TABLES or (wanted is None and len(tables) == 1):
        return tables
    if isinstance(wanted, int) and 1 <= wanted <= len(tables):
        return [tables[wanted - 1]]
    places = listed([f"lines {each.rows[0].line} to {each.last_line}" for each in tables])
    if len(tables) == 1:
        raise ValueError(f"there is one table, on {places}; leave out --table")
    numbers = "--table 1 or --table 2" if len(tables) == 2 else f"--table 1 to {len(tables)}"
    raise ValueError(
        f"there are {len(tables)} tables, on {places}; give {numbers} to choose one, "
        f"or --table {ALL_TABLES} if they are parts of one"
    )


def _unbroken_runs(blocks: Iterable[RowBlock]) -> Iterator[Section]:
    run = Section()
    has_data = False
    for block in blocks:
        if run.is_full and block.is_all_data():
            run.count += len(block.lines)
            run.last_line = block.lines[-1]
            continue
        for row in block.rows:
            if row.may_be_data:
                has_data = True
                run.count += 1
                run.last_line = row.line
                if not run.is_full:
                    run.rows.append(row)
                continue
            if run.count:
                yield run
                run = Section()
            run.above.append(row)
    if not has_data:
        raise ValueError(_why_no_data([row for row in run.above if not row.is_blank]))
    if run.count:
        yield run


def _why_no_data(rows: list[Row]) -> str:
    if len(rows) < 2:
        return "the file has one line only" if rows else "the file is empty"
    if all(row.is_comment for row in rows[1:]):
        return "every line is a comment; if that is wrong, give --comment ''"
    example = next(filter(None, rows[-1].as_written))[:40]
    return (
        f"found no two columns of data, as no field is a number: line {rows[-1].line} starts with "
        f"{example!r}. If that is several fields, give --separator"
    )


def _starts_a_table(run: Section, previous: Section) -> bool:
    headings = [row for row in run.above if _may_be_a_heading(row, run)]
    # Comments may stand anywhere in a table, so by themselves they do not end it.
    has_only_comments = all(row.is_comment or row.is_blank for row in run.above)
    if not headings or (has_only_comments and len(previous.shape.numbers) >= 2):
        return min(run.count, previous.count) >= MIN_ROWS and _widths_differ(run, previous)
    is_as_wide = previous.shape.width in (run.shape.width, headings[0].width)
    if not (is_as_wide and run.shape.agrees_with(previous.shape)):
        return True
    # Between rows of one shape, a lone line of words may be a bad row of data, and must be refused.
    is_repeated = any(row.fields == headings[0].fields for row in previous.above)
    return is_repeated or len(run.above) > 1


def _may_be_a_heading(row: Row, run: Section) -> bool:
    """Say whether a row may be a heading.

    Names differ from each other, as the words for a missing value do not.
    """
    if len(set(filter(is_name, row.fields))) < 2:
        return False
    shape = run.shape
    names = set(filter(is_name, shape.words_for_numbers(row.fields)))
    lacks_row_names = row.width == shape.width - 1  # as R writes a table
    return len(shape.numbers) >= 2 and (
        (len(names) >= 2 and row.width >= shape.width) or (bool(names) and lacks_row_names)
    )


def _widths_differ(run: Section, previous: Section) -> bool:
    earlier = {row.width for row in previous.rows if row.may_be_data}
    return earlier.isdisjoint(row.width for row in run.rows)


def _is_a_rival(section: Section, longest: Section) -> bool:
    shape = section.shape
    is_long = len(longest_run(section.rows)) >= MIN_ROWS
    is_as_wide = shape.width == longest.shape.width or shape.numbers == longest.shape.numbers
    is_alike = is_as_wide and shape.agrees_with(longest.shape)
    return len(shape.numbers) >= 2 and (is_long or is_alike)
