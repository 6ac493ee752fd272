"""From the bytes of a delimited file to rows of fields."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from mmdcop.cli.numerals import is_number

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or zip file; save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"PAR1": "a Parquet file; save it as CSV",
}
SNIFFED_ROWS = 1000


@dataclass(frozen=True)
class Row:
    line: int
    fields: list[str]

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.fields))


def decode(content: bytes, encoding: str | None) -> str:
    for start, what in NOT_TEXT.items():
        if content.startswith(start):
            raise ValueError(f"this is {what}")
    try:
        text = content.decode(encoding or _encoding(content))
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"cannot decode the file ({error}); give --encoding") from None
    return re.sub("[\ufeff\u200b]", "", text).rstrip("\x1a\0")


def split(text: str, separator: str | None) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator. A space stands for any run of blanks."""
    if not text.strip():
        raise ValueError("the file is empty")
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text):  # Excel's convention
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or _separator(text)
    return _rows(text, separator), separator


def _encoding(content: bytes) -> str:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Legacy code pages agree on digits and separators, so a wrong one garbles only names.
    for encoding in ("utf-8", "cp1252"):
        if content.decode(encoding, "ignore").encode(encoding) == content:
            return encoding
    return "latin-1"


def _separator(text: str) -> str:
    """Commas and spaces come last, because they also occur within numbers."""
    shares = {}
    for separator in "\t;|, ":
        rows = _rows(text, separator, SNIFFED_ROWS)
        data = [row for row in rows if row.numbers >= 2]
        if len(data) > sum(row.numbers >= 1 for row in rows) / 10:
            if separator not in ", ":
                return separator
            shares[separator] = sum(row.numbers for row in data) / sum(
                len(row.fields) for row in rows
            )
    if not shares:
        raise ValueError("found no two columns of numbers; if there are, give --separator")
    return max(shares, key=shares.__getitem__)


def _rows(text: str, separator: str, limit: int | None = None) -> list[Row]:
    lines: Iterable[str] = islice(io.StringIO(text, newline=None), limit)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, last_line = [], 0
    try:
        for fields in reader:
            if any(stripped := [field.strip() for field in fields]):
                rows.append(Row(last_line + 1, stripped))
            last_line = reader.line_num
    except csv.Error as error:
        raise ValueError(f"line {last_line + 1}: {error}; is a quote left open?") from None
    return rows
