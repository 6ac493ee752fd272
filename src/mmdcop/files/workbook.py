"""The rows of a spreadsheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from mmdcop._utils.extras import require
from mmdcop._utils.names import position
from mmdcop.data.missing import MIN_ROWS
from mmdcop.files.hints import Hints
from mmdcop.files.numerals import is_number
from mmdcop.files.rows import FIRST_ROWS, Row, is_comment, uncommented
from mmdcop.files.shapes import TYPICAL_ROWS

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of .xlsx and .ods, and of .xls
UNCOMPUTED = "some formulas have no stored value; open the workbook in a spreadsheet, and save it"
SEARCHED_BYTES = 2**24  # of each sheet, for such formulas; a program writes them from the top


def is_workbook(content: bytes) -> bool:
    return content.startswith(SIGNATURES)


class Sheet:
    """The sheet that is named or numbered, or else the only visible one with a table."""

    separator = None

    def __init__(self, content: bytes, hints: Hints) -> None:
        calamine = require("python_calamine", "files")
        try:
            book = calamine.load_workbook(io.BytesIO(content))
            is_shown = calamine.SheetVisibleEnum.Visible
            visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == is_shown]
            self.cells = _cells(book, _choose_sheet(book, visible, hints.sheet))
        except calamine.CalamineError as error:
            raise OSError(error) from None
        self.hints = hints
        self.skipped = hints.lines_to_skip(len(self.cells))

    def blocks(self) -> Iterator["SheetBlock"]:
        every_line = range(1, len(self.cells) + 1)
        for start in range(0, len(self.cells), FIRST_ROWS):
            lines = every_line[start : start + FIRST_ROWS]
            yield SheetBlock(lines, [self._row(line) for line in lines])

    def _row(self, line: int) -> Row:
        is_skipped = any(line in lines for lines in self.skipped)
        fields = [] if is_skipped else _as_text(self.cells[line - 1])
        commented = bool(fields) and is_comment(fields[0], fields, self.hints.comment)
        if commented:
            fields[0] = uncommented(fields[0], self.hints.comment)
        return Row.of(line, fields, self.hints.missing_words, commented)


@dataclass(frozen=True)
class SheetBlock:
    """A block of a sheet's rows, each of which must be looked at."""

    lines: range
    rows: list[Row]

    def is_all_data(self) -> bool:
        return False

    def plain_numbers(self, width: int, columns: list[int], mark: str) -> None:
        return None

    def may_hold(self, mark: str) -> bool:
        return True


def has_uncomputed_formulas(content: bytes) -> bool:
    """Say whether formulas lack their values, as when no spreadsheet has opened the workbook."""
    valueless = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as book:
        for name in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, book.namelist()):
            with book.open(name) as sheet:
                if valueless.search(sheet.read(SEARCHED_BYTES)):
                    return True
    return False


def _choose_sheet(book: Any, visible: list[str], wanted: str | None) -> str:
    if wanted in book.sheet_names:
        return str(wanted)
    if wanted:
        names = visible if wanted.isdigit() else book.sheet_names
        return str(names[position(wanted, names, "sheet")])
    if not visible:
        raise ValueError(f"every sheet is hidden ({', '.join(book.sheet_names)}); give --sheet")
    if len(visible) == 1:
        return visible[0]
    tables = [name for name in visible if _holds_a_table(_cells(book, name))]
    if len(tables) > 1:
        raise ValueError(f"several sheets hold a table ({', '.join(tables)}); give --sheet")
    return tables[0] if tables else max(visible, key=lambda name: len(_cells(book, name)))


def _holds_a_table(cells: list[list[Any]]) -> bool:
    counts = (sum(map(is_number, _as_text(row))) for row in cells[:TYPICAL_ROWS])
    return sum(count >= 2 for count in counts) >= MIN_ROWS


def _cells(book: Any, name: str) -> list[list[Any]]:
    return list(book.get_sheet_by_name(name).to_python(skip_empty_area=False))


def _as_text(cells: list[Any]) -> list[str]:
    return [cell if isinstance(cell, str) else str(cell).removesuffix(".0") for cell in cells]
