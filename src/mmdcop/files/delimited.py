"""From the bytes of a text file to blocks of rows."""

import csv
import io
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, filterfalse, islice, repeat

import numpy as np

from mmdcop._utils.text import guess_encoding
from mmdcop._utils.types import Array
from mmdcop.files.hints import Hints
from mmdcop.files.rows import BLOCK_ROWS, Row, is_comment
from mmdcop.files.separator import declared_separator, guess_separator, reader_of
from mmdcop.files.totals import WORDS_FOR_TOTALS

INVISIBLE = re.compile("[\ufeff\u200b]")


class DelimitedText:
    def __init__(self, content: bytes, hints: Hints) -> None:
        self.content = content
        self.hints = hints
        self.encoding = hints.encoding or guess_encoding(content)
        line_count = sum(1 for _ in self._opened()) if hints.skipfooter else 0
        self.skipped = hints.lines_to_skip(line_count)
        declared = declared_separator(INVISIBLE.sub("", self._opened().readline()))
        if declared:
            self.skipped.append(range(1, 2))
        self.separator = hints.separator or declared or guess_separator(self._first_lines())

    def blocks(self) -> Iterator["TextBlock"]:
        lines = self._lines()
        first = 1
        while some := list(islice(lines, BLOCK_ROWS)):
            block = TextBlock(first, some, self.separator, self.hints)
            block.finish_last_row(lines)
            yield block
            first = block.lines.stop

    def _opened(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.content), self.encoding)

    def _lines(self) -> Iterator[str]:
        """A skipped line is left blank, so that the others keep their numbers."""
        return chain.from_iterable(self._cleaned_lines())

    def _cleaned_lines(self) -> Iterator[list[str]]:
        text = self._opened()
        first = 1
        while lines := list(islice(text, BLOCK_ROWS)):
            if not all(map(str.isascii, lines)):
                lines = [INVISIBLE.sub("", line) for line in lines]
            if self.hints.comment:
                lines = [_without_closing_comment(line, self.hints.comment) for line in lines]
            for skipped in self.skipped:
                for line in range(max(skipped.start, first), min(skipped.stop, first + len(lines))):
                    lines[line - first] = "\n"
            yield lines
            first += len(lines)

    def _first_lines(self) -> list[str]:
        """Comments and blank lines say nothing of the separator."""
        lines = filter(str.strip, self._lines())
        telling = (line for line in lines if not is_comment(line, ["0"], self.hints.comment))
        return list(islice(telling, BLOCK_ROWS))


class TextBlock:
    """It is split into fields only on demand, since NumPy reads plain numbers much faster."""

    def __init__(self, first: int, texts: list[str], separator: str, hints: Hints) -> None:
        self.first = first
        self.texts = texts
        self.separator = separator
        self.hints = hints
        text = "".join(texts)
        self.has_quotes = '"' in text
        self.has_open_quotes = self.has_quotes and any(line.count('"') % 2 for line in texts)
        mark = "#" if hints.comment is None else hints.comment
        self.may_have_comments = (
            bool(mark) and mark in text and any(line.lstrip().startswith(mark) for line in texts)
        )

    def finish_last_row(self, later_lines: Iterator[str]) -> None:
        """A quoted field may run on past the block, which then takes in the lines that it needs."""
        if self.has_open_quotes:
            self.rows = list(self._split(later_lines))

    @property
    def lines(self) -> range:
        return range(self.first, self.first + len(self.texts))

    @cached_property
    def rows(self) -> list[Row]:
        return list(self._split(iter(())))

    def is_all_data(self) -> bool:
        if self.has_open_quotes or self.may_have_comments:
            return False
        edge = r"\s" if self.separator == " " else re.escape(self.separator)
        plain_number = re.compile(rf"(?:^|{edge}) *-?\d+(?:\.\d+)?(?:{edge}|$)")
        others = filterfalse(plain_number.search, self.texts)
        return all(self._row_of(0, line).may_be_data for line in others)

    def plain_numbers(self, width: int, columns: list[int], mark: str) -> Array | None:
        if self.has_open_quotes or self.may_have_comments or mark == self.separator:
            return None
        text = "".join(self.texts).lower()
        if self._widths() != {width} or any(word in text for word in WORDS_FOR_TOTALS):
            return None
        # Where the mark is a comma, a dot must not pass for it.
        lines = self.texts if mark == "." else text.replace(".", "?").replace(",", ".").split("\n")
        delimiter = None if self.separator == " " else self.separator
        try:
            values = np.loadtxt(
                lines, delimiter=delimiter, usecols=columns, ndmin=2, quotechar='"', comments=None
            )
        except ValueError:
            return None
        return values if len(values) == len(self.texts) and np.isfinite(values).all() else None

    def may_hold(self, mark: str) -> bool:
        return any(mark in line for line in self.texts)

    def _widths(self) -> set[int]:
        if self.has_quotes:
            return set(map(len, reader_of(self.texts, self.separator)))
        if self.separator == " ":
            return set(map(len, map(str.split, self.texts)))
        return {count + 1 for count in set(map(str.count, self.texts, repeat(self.separator)))}

    def _split(self, later_lines: Iterator[str]) -> Iterator[Row]:
        taken = 0

        def lines() -> Iterator[str]:
            nonlocal taken
            while taken < len(self.texts) or self._take_one(later_lines):
                taken += 1
                yield self.texts[taken - 1]

        reader = reader_of(lines(), self.separator)
        while taken < len(self.texts):
            line = self.first + taken
            if self.may_have_comments and (row := self._row_of(line, self.texts[taken])).is_comment:
                taken += 1  # the reader never sees it, so that a quote in it opens no field
                yield row
                continue
            try:
                yield Row.of(line, next(reader), self.hints.missing_words, is_comment=False)
            except csv.Error as error:
                advice = f"is a quote left open? --skip-lines {line} passes over it"
                raise ValueError(f"line {line}: {error}; {advice}") from None

    def _take_one(self, later_lines: Iterator[str]) -> bool:
        taken = list(islice(later_lines, 1))
        self.texts += taken
        return bool(taken)

    def _row_of(self, line: int, text: str) -> Row:
        """One line by itself."""
        try:
            fields = next(reader_of([text], self.separator))
        except csv.Error:
            fields = [text]
        start = text if self.separator == " " and text.lstrip().startswith("# ") else fields[:1]
        is_quoted = text.lstrip().startswith('"')
        commented = not is_quoted and is_comment("".join(start), fields, self.hints.comment)
        return Row.of(line, fields, self.hints.missing_words, commented)


def _without_closing_comment(line: str, mark: str) -> str:
    """As in pandas and R. A line that is all comment stays, since it may name the columns."""
    start = line.find(mark)
    while start >= 0 and line.count('"', 0, start) % 2:
        start = line.find(mark, start + 1)
    return line[:start] + "\n" if start > 0 and line[:start].strip() else line
