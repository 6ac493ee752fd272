"""From the bytes of a text file or a workbook to rows of fields, each with its line's number."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import TypeAlias

from mmdcop.cli.reader.numerals import is_number
from mmdcop.extras import require
from mmdcop.names import position

Row: TypeAlias = tuple[int, list[str]]

SNIFFED_ROWS = 1000


def numbers_in(row: Row) -> int:
    return sum(map(is_number, row[1]))


def text_rows(
    content: bytes, encoding: str | None, separator: str | None
) -> tuple[Iterator[Row], str]:
    """Also gives the separator. A space stands for any run of blanks."""
    text = io.TextIOWrapper(io.BytesIO(content), encoding or _encoding(content))
    head = [re.sub("[\ufeff\u200b]", "", line) for line in islice(text, SNIFFED_ROWS)]
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\n', head[0])):  # Excel's convention
        separator, head[0] = separator or declared[1], "\n"
    separator = separator or _separator(head)
    return _split(chain(head, text), separator), separator


def sheet_rows(content: bytes, sheet: str | None) -> Iterator[Row]:
    """Of the sheet with this name or number, or else of the only one with a table."""
    calamine = require("python_calamine", "files")
    try:
        book = calamine.load_workbook(io.BytesIO(content))
    except calamine.CalamineError as error:
        raise OSError(error) from None

    def rows(name: str) -> Iterator[Row]:
        for line, cells in enumerate(book.get_sheet_by_name(name).to_python(False), 1):
            yield line, [str(cell).removesuffix(".0") for cell in cells]

    names = book.sheet_names
    if sheet:
        return rows(names[position(sheet, names, "sheet")])
    tables = [n for n in names if sum(numbers_in(row) >= 2 for row in islice(rows(n), 50)) >= 5]
    if len(tables) > 1:
        raise ValueError(f"several sheets hold a table ({', '.join(tables)}); give --sheet")
    return rows(tables[0] if tables else max(names, key=lambda name: len([*rows(name)])))


def _encoding(content: bytes) -> str:
    for encoding in ("utf-32", "utf-16"):  # in this order, as one's mark begins with the other's
        if content.startswith(tuple("\ufeff".encode(f"{encoding}-{e}") for e in ("le", "be"))):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Legacy code pages agree on digits and separators, so a wrong one garbles only names.
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            codecs.decode(content, encoding)
            return encoding
    return "latin-1"


def _separator(lines: list[str]) -> str:
    """Commas and spaces come last, because they also occur within numbers."""
    shares = {}
    for separator in "\t;|, ":
        rows = list(_split(lines, separator))
        counts = list(map(numbers_in, rows))
        if sum(count >= 2 for count in counts) > sum(map(bool, counts)) / 10:
            if separator not in ", ":
                return separator
            shares[separator] = sum(k for k in counts if k >= 2) / sum(len(r[1]) for r in rows)
    return max(shares, key=shares.__getitem__) if shares else max(",;\t|", key="".join(lines).count)


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for fields in reader:
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: {error}; is a quote left open?") from None
