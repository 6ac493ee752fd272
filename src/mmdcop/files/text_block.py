"""Some whole lines of a text file, as rows of fields or as plain numbers."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from itertools import filterfalse

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.files.hints import Hints
from mmdcop.files.rows import Row, is_comment, uncommented
from mmdcop.files.separator import readable_rows, reader_of
from mmdcop.files.totals import WORDS_FOR_TOTALS

WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.+-")


class TextBlock:
    """A block of text is split into fields only on demand, as NumPy reads plain numbers faster."""

    def __init__(self, first: int, text: str, separator: str, hints: Hints) -> None:
        self.text = text
        self.separator = separator
        self.hints = hints
        self.wording = text.translate(WITHOUT_NUMBERS)  # short, and so quick to search
        self.lines = range(first, first + self.wording.count("\n"))
        self.has_quotes = '"' in self.wording
        self.has_open_quotes = self.has_quotes and any(line.count('"') % 2 for line in self.texts)
        mark = "#" if hints.comment is None else hints.comment
        self.may_have_comments = (
            bool(mark)
            and mark in text
            and any(line.lstrip().startswith(mark) for line in self.texts)
        )

    @cached_property
    def texts(self) -> list[str]:
        return lines_of(self.text)

    @cached_property
    def rows(self) -> list[Row]:
        return list(self._split(self.texts))

    def ends_within_quotes(self) -> bool:
        """The block ends within quotes if one more line would be part of its last row."""
        return self.has_open_quotes and len([*self._split([*self.texts, "\n"])]) == len(self.rows)

    def is_all_data(self) -> bool:
        if self.has_open_quotes or self.may_have_comments:
            return False
        has_words = self.wording.strip(f'{self.separator} ,"eE\n')
        if not has_words and "\n\n" not in self.wording:
            return True
        edge = r"\s" if self.separator == " " else re.escape(self.separator)
        plain_number = re.compile(rf'(?:^|{edge}) *"?-?\d+(?:[.,]\d+)?"?(?:{edge}|$)')
        others = filterfalse(plain_number.search, self.texts)
        return all(self._row_of(0, line).may_be_data for line in others)

    def plain_numbers(self, width: int, columns: list[int], mark: str) -> Array | None:
        if self.has_open_quotes or self.may_have_comments or mark == self.separator:
            return None
        wording = self.wording.lower()
        if self._widths() != {width} or any(word in wording for word in WORDS_FOR_TOTALS):
            return None
        # Where the mark is a comma, a dot must not pass for it.
        text = self.text if mark == "." else self.text.replace(".", "?").replace(",", ".")
        lines = text.split("\n")[:-1]
        delimiter = None if self.separator == " " else self.separator
        try:
            values = np.loadtxt(
                lines, delimiter=delimiter, usecols=columns, ndmin=2, quotechar='"', comments=None
            )
        except ValueError:
            return None
        return values if len(values) == len(lines) and np.isfinite(values).all() else None

    def may_hold(self, mark: str) -> bool:
        return mark in self.text

    def _widths(self) -> set[int]:
        if self.has_quotes:
            return set(map(len, reader_of(self.texts, self.separator)))
        if self.separator == " ":
            return set(map(len, map(str.split, self.texts)))
        kinds = set(self.wording.removesuffix("\n").split("\n"))
        return {line.count(self.separator) + 1 for line in kinds}

    def _split(self, texts: list[str]) -> Iterator[Row]:
        waiting = deque(texts)
        reader = reader_of(iter(lambda: waiting.popleft() if waiting else "", ""), self.separator)
        while waiting:
            line = self.lines.start + len(texts) - len(waiting)
            if self.may_have_comments and (row := self._row_of(line, waiting[0])).is_comment:
                waiting.popleft()  # the reader never sees it, so that a quote in it opens no field
                yield row
                continue
            try:
                yield Row.of(line, next(reader), self.hints.missing_words, is_comment=False)
            except csv.Error as error:
                advice = f"is a quote left open? --skip-lines {line} passes over it"
                raise ValueError(f"line {line}: {error}; {advice}") from None

    def _row_of(self, line: int, text: str) -> Row:
        """Split one line into fields, without regard to the lines around it."""
        mark = self.hints.comment
        fields = self._fields_of(text)
        # The split would lose a quote at the start, and a space after the mark.
        start = text if text.lstrip().startswith(('"', "# ")) else "".join(fields[:1])
        commented = is_comment(start, fields, mark)
        if commented:
            fields = self._fields_of(uncommented(text, mark))
        return Row.of(line, fields, self.hints.missing_words, commented)

    def _fields_of(self, text: str) -> list[str]:
        return next(readable_rows([text], self.separator), [text])


def lines_of(text: str) -> list[str]:
    """Split text into lines, but not at a form feed and the like, as `splitlines` would."""
    return io.StringIO(text).readlines()
