"""From the bytes of a text file to rows of fields, each with its line's number."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from mmdcop._utils.text import guess_encoding
from mmdcop._utils.types import Array
from mmdcop.data.files.numerals import is_number

Row: TypeAlias = tuple[int, list[str]]

SNIFFED_ROWS = 1000
TOTALS = ("total", "sum", "mean", "average")


def numbers_in(row: Row) -> int:
    return sum(map(is_number, row[1]))


class TextRows(Iterator[Row]):
    """Rows one by one, or plain numbers in bulk. A space as separator is any run of blanks."""

    def __init__(self, content: bytes, encoding: str | None, separator: str | None) -> None:
        self.text = io.TextIOWrapper(io.BytesIO(content), encoding or guess_encoding(content))
        head = [re.sub("[\ufeff\u200b]", "", line) for line in islice(self.text, SNIFFED_ROWS)]
        if head and (declared := re.fullmatch(r'"?sep=(.)"?\n', head[0])):  # Excel's convention
            separator, head[0] = separator or declared[1], "\n"
        self.separator, self.waiting, self.in_bulk = separator or _separator(head), deque(head), 0
        lines = iter(lambda: self.waiting.popleft() if self.waiting else self.text.readline(), "")
        self.rows, self.line = _split(lines, self.separator), 0

    def __next__(self) -> Row:
        line, fields = next(self.rows)
        self.line = line + self.in_bulk + "".join(fields).count("\n")
        return line + self.in_bulk, fields

    def bulk(self, width: int, columns: list[int], mark: str) -> tuple[Array, Array] | None:
        """The next lines' numbers and values, if NumPy can read them with nothing left to check."""
        if self.waiting or not (lines := list(islice(self.text, SNIFFED_ROWS))):
            return None
        text = "".join(lines).lower()
        is_regular = text.count(self.separator) == (width - 1) * len(lines)
        is_plain = text.count('"') % 2 == 0 and not any(word in text for word in TOTALS)
        if is_regular and is_plain and mark != self.separator:
            with suppress(ValueError):
                plain = (
                    lines if mark == "." else text.replace(".", "?").replace(",", ".").split("\n")
                )
                options: Any = {"delimiter": self.separator, "quotechar": '"', "comments": None}
                values = np.loadtxt(plain, usecols=columns, ndmin=2, **options)
                if len(values) == len(lines):
                    self.in_bulk, self.line = self.in_bulk + len(lines), self.line + len(lines)
                    return self.line + np.arange(1 - len(lines), 1), values
        self.waiting.extend(lines)
        return None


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
