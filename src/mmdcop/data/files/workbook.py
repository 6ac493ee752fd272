"""The rows of a spreadsheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from mmdcop._utils.extras import require
from mmdcop._utils.names import position
from mmdcop.data.files.rows import Row, numbers_in

UNCOMPUTED = "some formulas have no stored value; open the workbook in a spreadsheet, and save it"


def sheet_rows(content: bytes, sheet: str | None) -> Iterator[Row]:
    """Of the sheet that is named or numbered; else of the only visible one with a table."""
    calamine = require("python_calamine", "files")

    def rows(name: str) -> Iterator[Row]:
        try:
            table = book.get_sheet_by_name(name).to_python(False)
        except calamine.CalamineError as error:
            raise OSError(error) from None
        for line, cells in enumerate(table, 1):
            yield line, [c if isinstance(c, str) else str(c).removesuffix(".0") for c in cells]

    try:
        book = calamine.load_workbook(io.BytesIO(content))
    except calamine.CalamineError as error:
        raise OSError(error) from None
    if sheet in book.sheet_names:
        return rows(str(sheet))
    names = [s.name for s in book.sheets_metadata if s.visible == calamine.SheetVisibleEnum.Visible]
    if sheet:
        names = names if sheet.isdigit() else book.sheet_names
        return rows(names[position(sheet, names, "sheet")])
    if not names:
        raise ValueError(f"every sheet is hidden ({', '.join(book.sheet_names)}); give --sheet")
    tables = [n for n in names if sum(numbers_in(row) >= 2 for row in islice(rows(n), 50)) >= 5]
    if len(tables) > 1:
        raise ValueError(f"several sheets hold a table ({', '.join(tables)}); give --sheet")
    return rows(tables[0] if tables else max(names, key=lambda name: len([*rows(name)])))


def has_uncomputed_formulas(content: bytes) -> bool:
    """As in a workbook that a program wrote, and no spreadsheet has opened."""
    valueless = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as book:
        for name in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, book.namelist()):
            with book.open(name) as sheet:
                if valueless.search(sheet.read(2**24)):
                    return True
    return False
