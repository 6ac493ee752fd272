"""The steps of reading a file, in order."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from mmdcop._utils.text import listed
from mmdcop.data.checks import PAIR, Accepts
from mmdcop.files import packing, parquet, workbook
from mmdcop.files.body import Body, is_footnote
from mmdcop.files.columns import Choice, Wanted, choose_columns
from mmdcop.files.delimited import DelimitedText
from mmdcop.files.header import TableLayout, lay_out, lay_out_under
from mmdcop.files.hints import ALL_TABLES, Hints
from mmdcop.files.result import Columns
from mmdcop.files.rows import Row, RowBlock, RowSource
from mmdcop.files.tables import choose_tables, find_sections, tables_among
from mmdcop.files.totals import without_totals
from mmdcop.files.values import Values

NO_HINTS = Hints()


def read_columns(
    file: bytes | Path, names: Sequence[str] = (), accepts: Accepts = PAIR, hints: Hints = NO_HINTS
) -> Columns:
    """Read the chosen columns from the content of a file, or from a folder of Parquet.

    With no `names`, the columns are those that hold data: two, unless the model `accepts` more.
    """
    wanted = Wanted(names, accepts)
    try:
        content = file if isinstance(file, Path) else packing.unpacked(file)
        if isinstance(content, Path) or parquet.is_parquet(content):
            return _from_parquet(parquet.Parts(content), wanted, hints)
        if workbook.is_workbook(content):
            return _from_workbook(content, wanted, hints)
        packing.check_line_count(content)
        return _from_rows(DelimitedText(content, hints), wanted, hints)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"cannot decode the file ({error}); give --encoding") from None
    except packing.DAMAGE as error:
        why = " ".join(str(error).split())
        raise ValueError(f"the file is damaged, or no spreadsheet or table: {why}") from None


def _from_parquet(parts: parquet.Parts, wanted: Wanted, hints: Hints) -> Columns:
    """Read the columns of Parquet, whose rows count as lines."""
    choice = choose_columns(parts.names, parts.first_fields(), wanted, parts.index)
    _check_size(parts.count, choice, wanted, hints)
    values = parts.values(list(choice.names))
    found = Columns(
        values,
        names=tuple(choice.names.values()),
        lines=np.arange(len(values)) + 1,
        is_declared=np.zeros(values.shape, dtype=bool),
        notes=choice.notes,
    )
    is_kept = np.ones(len(values), dtype=bool)
    for lines in hints.lines_to_skip(len(values)):
        is_kept[max(lines.start - 1, 0) : lines.stop - 1] = False
    found = found.only(is_kept).only(slice(hints.nrows))
    return found if hints.keep_totals else without_totals(found, labels={})


def _from_workbook(content: bytes, wanted: Wanted, hints: Hints) -> Columns:
    sheet = workbook.Sheet(content, hints)
    try:
        found = _from_rows(sheet, wanted, hints)
    except ValueError:
        if workbook.has_uncomputed_formulas(content):
            raise ValueError(workbook.UNCOMPUTED) from None
        raise
    may_lack_values = found.notes or np.isnan(found.values).any()
    if may_lack_values and workbook.has_uncomputed_formulas(content):
        return found.with_notes(f"{workbook.UNCOMPUTED.capitalize()}.")
    return found


def _from_rows(source: RowSource, wanted: Wanted, hints: Hints) -> Columns:
    layouts, has_other_numbers = _find_layouts(source, wanted, hints)
    first = layouts[0]
    choice = _choose_columns(first, wanted)
    _check_size(sum(layout.count for layout in layouts), choice, wanted, hints)
    values = Values(choice.names, source.separator, hints.decimal or ".,")
    bodies = [_read_table(source, layout, values, hints.nrows) for layout in layouts]
    found = Columns(
        values.finished(),
        names=tuple(values.names),
        lines=np.concatenate(values.lines),
        is_declared=np.concatenate(values.declared),
        decimal=values.mark,
    ).only(slice(hints.nrows))

    has_text_within = any(body.footnotes or body.comment_count for body in bodies)
    if has_other_numbers or first.has_text_above or has_text_within:
        found = found.with_notes(_where_the_table_is(found, first))
    found = found.with_notes(*_notes_on_doubts(bodies, values, hints), *choice.notes)
    labels = {line: label for body in bodies for line, label in body.labels.items()}
    return found if hints.keep_totals else without_totals(found, labels)


def _find_layouts(
    source: RowSource, wanted: Wanted, hints: Hints
) -> tuple[list[TableLayout], bool]:
    """Find the tables to read, and say whether numbers stand anywhere else in the file."""
    sections = find_sections(source.blocks())
    if hints.header_line:
        header = _row_on(hints.header_line, source)
        # A header that holds numbers can be a section by itself.
        section = next((each for each in sections if each.last_line > header.line), sections[-1])
        layouts = [lay_out_under(header, section)]
    else:
        tables = choose_tables(tables_among(sections), hints.table)
        layouts = [lay_out(each, source.separator, hints.header, wanted.names) for each in tables]
    for layout in layouts[1:]:
        if layout.headings != layouts[0].headings:
            raise ValueError(
                f"--table {ALL_TABLES} needs tables with the same columns, and the one from line "
                f"{layout.rows[0].line} has others; give the number of one"
            )
    return layouts, len(sections) > len(layouts)


def _check_size(rows: int, choice: Choice, wanted: Wanted, hints: Hints) -> None:
    """Refuse a file that is beyond the limits, before the long work of reading its values."""
    packing.check_row_count(rows)
    wanted.accepts.check((min(rows, hints.nrows or rows), len(choice.names)))


def _row_on(line: int, source: RowSource) -> Row:
    rows = (row for block in source.blocks() if line in block.lines for row in block.rows)
    row = next((row for row in rows if row.line == line), None)
    if row is None or row.is_blank:
        raise ValueError(
            f"line {line} is blank or skipped; --header-line counts every line of the file, from 1"
        )
    return row


def _choose_columns(layout: TableLayout, wanted: Wanted) -> Choice:
    width = len(layout.headings)
    rows = [row.fields + [""] * width for row in layout.rows if not is_footnote(row, width)]
    fields = [[row[k] for row in rows] for k in range(width)]
    try:
        return choose_columns(layout.headings, fields, wanted)
    except ValueError as error:
        is_plain = layout.header and width == layout.shape.width and not layout.has_text_above
        if is_plain or not wanted.names:
            raise
        source = f"on line {layout.header_line}" if layout.header_line else "on no line"
        raise ValueError(
            f"{error}. The names were found {source}; if that is wrong, give --header-line or "
            "--no-header"
        ) from None


def _read_table(source: RowSource, layout: TableLayout, values: Values, most: int | None) -> Body:
    """Add the table's rows to `values`, until that has `most`."""
    body = Body(layout, source.separator)
    lines = layout.lines
    for block in _blocks_on(lines, source):
        room = None if most is None else most - values.count
        if room is not None and room <= 0:
            break
        is_within = block.lines[0] in lines and block.lines[-1] in lines
        if is_within and not body.footnotes and values.add_in_bulk(block, body.width):
            continue
        rows = body.data_among(row for row in block.rows if row.line in lines)
        values.add(list(islice(rows, room)))
    return body


def _blocks_on(lines: range, source: RowSource) -> Iterator[RowBlock]:
    for block in source.blocks():
        if block.lines.start >= lines.stop:
            return
        if block.lines.stop > lines.start:
            yield block


def _where_the_table_is(found: Columns, layout: TableLayout) -> str:
    names = f", under the names on line {layout.header_line}" if layout.header_line else ""
    place = f"lines {found.lines[0]} to {found.lines[-1]}{names}" if len(found.lines) else "no line"
    return f"The data are on {place}. Skipped the rest of the file, and any comments."


def _notes_on_doubts(bodies: list[Body], values: Values, hints: Hints) -> list[str]:
    notes = []
    if repeats := [str(line) for body in bodies for line in body.repeated_headers]:
        notes.append(
            f"The header comes again as a comment on line {listed(repeats)}, and the rows under it "
            "are read too. If they are another table, give --nrows or --skiprows."
        )
    marked = [str(line) for body in bodies for line in body.marked_lines]
    if hints.comment is None and 0 < len(marked) < values.count:
        notes.append(
            f"Read as data, though it starts with #: line {listed(marked)}. "
            "--comment '#' passes over such lines."
        )
    short = [str(line) for body in bodies for line in body.short_lines]
    if 0 < len(short) < values.count / 2:  # if most are, the file just omits its empty last fields
        notes.append(
            f"Some fields are lacking on line {listed(short)}, and are taken to be the last ones. "
            "If a separator was lost, the values are in the wrong columns; give --skip-lines."
        )
    if cell := values.footnoted:
        notes.append(
            f"Signs after numbers are ignored, as in {cell.text!r} on line {cell.line}. "
            "See what the file says of them."
        )
    return notes
