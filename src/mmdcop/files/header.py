"""Find the line that names a table's columns, and the row at which its data start."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, dropwhile, takewhile

from mmdcop._utils.names import can_find
from mmdcop.files.numerals import is_name, is_text
from mmdcop.files.rows import Row
from mmdcop.files.shapes import TYPICAL_ROWS, RowShape
from mmdcop.files.tables import Section

# A second line of a header gives units, or formats such as "10d". If no two of its entries are
# alike, only their spelling tells it from a header under a title.
UNIT = re.compile(
    r"[\[(].*[\])]|\S{0,6}[/%°²³^$€£]\S{0,6}|-+|deg ?[CFT]?|USD|EUR|GBP|years?|days?|hours|cfs"
    r"|pp[mb]|[kMGhcmµ]?(m[23]?|g|Pa|Wh?|Hz|[Ll]|bar)|m?s|sec|min|ft|in|lbs?|mph|psi|yyyy\S*"
    r"|YYYY\S*|\d+[sdn]"
)
YEAR = re.compile(r"(18|19|20)\d\d")


@dataclass(frozen=True)
class TableLayout:
    """A layout says where a table lies, and what its columns are called."""

    headings: list[str]  # empty for a column with no name
    header: Row | None
    rows: list[Row]  # the first of the data
    section: Section
    shape: RowShape
    has_text_above: bool  # other than the header

    @property
    def lines(self) -> range:
        return range(self.rows[0].line, self.section.end)

    @property
    def count(self) -> int:
        """Count the rows that may be data. A header or a preamble may have passed for some."""
        above = (row for row in self.section.rows if row.line < self.lines.start)
        return self.section.count - sum(row.may_be_data for row in above)

    @property
    def header_line(self) -> int | None:
        return self.header.line if self.header else None


def lay_out(
    section: Section, separator: str | None, has_header: bool | None, wanted: Sequence[str] = ()
) -> TableLayout:
    """Work out the header and the first row of data of a table.

    `wanted` has the names that the user asked for. If the header lacks them, another may not.
    """
    shape = section.shape
    rows = [row for row in (*section.above, *section.rows) if not row.is_blank]
    start = _first_of_data(section.rows, shape)
    above = [row for row in rows if row.line < start.line]
    data = [row for row in rows[len(above) :] if not row.is_comment]
    if has_header is False:
        return _without_header(section, above, data)

    header = _header_among(above, data, shape, separator)
    if header and len(_names(header, data, shape)) < shape.width and _names_years(data, shape):
        header = data[0]
    guessed = _names(header, data, shape) if header else []
    if not all(can_find(name, guessed) for name in wanted):
        header = _line_with(wanted, above, data, shape) or header
    if header is None and (has_header or _first_row_names_columns(data, shape)):
        header = data[0]
    return lay_out_under(header, section) if header else _without_header(section, above, data)


def lay_out_under(header: Row, section: Section) -> TableLayout:
    """Lay out a table under this header.

    Words between it and the first number are units, or the like.
    """
    shape = section.shape
    rows = [row for row in (*section.above, *section.rows) if not row.is_blank]
    below = (row for row in rows if row.line > header.line and not row.is_comment)
    data = list(dropwhile(lambda row: _continues_the_header(row, shape), below))
    if not data:
        raise ValueError(f"there are no data under the names on line {header.line}")
    has_text_above = any(row.line < data[0].line and row is not header for row in rows)
    return TableLayout(_names(header, data, shape), header, data, section, shape, has_text_above)


def _without_header(section: Section, above: list[Row], data: list[Row]) -> TableLayout:
    shape = section.shape
    return TableLayout([""] * shape.width, None, data, section, shape, bool(above))


def _first_of_data(rows: list[Row], shape: RowShape) -> Row:
    """Find the first row of data.

    A sentence may hold numbers too, but it holds more words, and has another width.
    """
    return next(
        row
        for row in rows
        if row.may_be_data and (row.width == shape.width or row.number_count >= 2 > row.word_count)
    )


def _continues_the_header(row: Row, shape: RowShape) -> bool:
    if not row.may_be_data:
        return bool(shape.words_for_numbers(row.fields)) or row.width != shape.width
    return _is_a_rule(row)


def _header_among(
    above: list[Row], data: list[Row], shape: RowShape, separator: str | None
) -> Row | None:
    """Find the nearest line that can name the columns, and is no line of units."""

    def lines_up(row: Row) -> bool:
        return _is_of_words(row, shape) and len(_names(row, data, shape)) == shape.width

    # Where spaces separate, every sentence has several fields, so their number must be right.
    can_name = lines_up if separator == " " else partial(_is_of_words, shape=shape)
    plain = [row for row in above if not row.is_comment and can_name(row)]
    comments = [row for row in reversed(above) if row.is_comment and not _is_a_rule(row)]
    # For the same reason, only the foot of a long comment can then be the header.
    in_line = takewhile(lines_up, comments) if separator == " " else filter(lines_up, comments)
    # A comment under a plain header is a remark on the data.
    whole = (row for row in plain if len(shape.words_for_numbers(row.fields)) == len(shape.numbers))
    first_plain = next((row.line for row in whole), data[0].line)
    commented = [row for row in in_line if row.line < first_plain]
    candidates = sorted(plain + commented, key=lambda row: row.line)
    names = [_names(row, data, shape) for row in candidates]
    while len(names) > 1 and _are_units(names[-1], names[:-1]):
        names.pop()
    return candidates[len(names) - 1] if names else None


def _line_with(
    wanted: Sequence[str], above: list[Row], data: list[Row], shape: RowShape
) -> Row | None:
    for row in reversed(above):
        names = _names(row, data, shape)
        if len(names) == shape.width and set(wanted) <= set(names):
            return row
    return None


def _is_of_words(row: Row, shape: RowShape) -> bool:
    """Say whether a row has two words or more, and no number.

    The user's words for a missing value make it a row of data.
    """
    is_of_gaps = row.fields != row.as_written and not shape.words_for_numbers(row.fields)
    has_words = sum(map(is_text, row.as_written)) >= 2
    return has_words and not (row.number_count or is_of_gaps or _is_a_rule(row))


def _is_a_rule(row: Row) -> bool:
    return not "".join(row.as_written).strip("-=_*")


def _are_units(entries: list[str], lines_above: list[list[str]]) -> bool:
    """Say whether a row gives the units of the columns.

    Units repeat, and names do not. Failing that, units are known by their spelling.
    """
    given = list(filter(None, entries))
    above = lines_above[-1]
    pairs = zip(above, entries, strict=False)
    is_beneath = len(above) >= len(entries) and all(name for name, entry in pairs if entry)
    units = sum(bool(UNIT.fullmatch(entry)) for entry in given)
    if is_beneath and (2 * units > len(given) or 2 * units == len(given) > 2):
        return True
    is_named_above = any(len(set(filter(None, names))) == len(entries) for names in lines_above)
    return len(set(given)) < len(given) and len(above) == len(entries) and is_named_above


def _names_years(data: list[Row], shape: RowShape) -> bool:
    """Say whether the first row has rising years over its numbers, as no row beneath it has."""

    def has_years(row: Row) -> bool:
        fields = [row.fields[k] for k in sorted(shape.numbers) if k < row.width]
        return len(fields) > 1 and all(map(YEAR.fullmatch, fields)) and fields == sorted({*fields})

    return has_years(data[0]) and not any(map(has_years, data[1:TYPICAL_ROWS]))


def _first_row_names_columns(data: list[Row], shape: RowShape) -> bool:
    """Say whether the first row is a header.

    Some names may be whole numbers, such as years, and then the header looks like data.
    """
    first = data[0]
    if len(set(filter(is_name, shape.words_for_numbers(first.fields)))) >= 2:
        return True
    below = [row.fields[-2:] for row in data[1:TYPICAL_ROWS]]
    if not below or not all(map(str.isdigit, first.fields[-2:])):
        return False
    if any(map(str.isdigit, chain(*below))):
        return False
    named = list(filter(None, first.fields))
    if named == [str(k) for k in range(len(named))]:  # as pandas names columns
        return True
    raise ValueError(f"line {first.line} may hold names or data; give --header or --no-header")


def _names(header: Row, data: list[Row], shape: RowShape) -> list[str]:
    names = [header.as_written[0].lstrip("# "), *header.as_written[1:]]
    return ["", *names] if len(names) == shape.width - 1 and _has_row_names(data, shape) else names


def _has_row_names(data: list[Row], shape: RowShape) -> bool:
    """Say whether the first column can be one of row names, to which R gives no heading."""
    full = [row for row in data if row.width == shape.width and row.may_be_data]
    return len({row.fields[0] for row in full if row.fields[-1]}) == len(full)
