"""From the bytes of a text file to blocks of rows."""

import io
import re
from collections.abc import Iterator
from itertools import islice

from mmdcop._utils.text import guess_encoding
from mmdcop.files.hints import Hints
from mmdcop.files.rows import FIRST_ROWS
from mmdcop.files.separator import declared_separator, guess_separator
from mmdcop.files.text_block import TextBlock, lines_of

BLOCK_CHARACTERS = 2**15  # about a thousand short rows, which are read again if one is not plain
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

    def blocks(self) -> Iterator[TextBlock]:
        first = 1
        pieces = self._pieces()
        for text in pieces:
            block = TextBlock(first, text, self.separator, self.hints)
            while block.ends_within_quotes() and (more := next(pieces, "")):
                block = TextBlock(first, block.text + more, self.separator, self.hints)
            yield block
            first = block.lines.stop

    def _opened(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.content), self.encoding)

    def _pieces(self) -> Iterator[str]:
        """Give the text in pieces of whole lines."""
        file = self._opened()
        first = 1
        while text := file.read(BLOCK_CHARACTERS) + file.readline():
            text = text.removesuffix("\n") + "\n"
            if not text.isascii():
                text = INVISIBLE.sub("", text)
            lines = range(first, first + text.count("\n"))
            yield self._as_hinted(text, lines)
            first = lines.stop

    def _as_hinted(self, text: str, lines: range) -> str:
        """Apply the user's hints to the text.

        A skipped line is left blank, so that the others keep their numbers.
        """
        if (mark := self.hints.comment) and mark in text:
            text = "".join(_without_closing_comment(line, mark) for line in lines_of(text))
        for skipped in self.skipped:
            start = max(skipped.start, lines.start) - lines.start
            stop = min(skipped.stop, lines.stop) - lines.start
            if start < stop:
                texts = lines_of(text)
                text = "".join([*texts[:start], "\n" * (stop - start), *texts[stop:]])
        return text

    def _first_lines(self) -> list[str]:
        """Give the first lines that are neither comments nor blank, as those show no separator."""
        lines = (line for text in self._pieces() for line in lines_of(text) if line.strip())
        mark = "# " if self.hints.comment is None else self.hints.comment
        telling = (line for line in lines if not (mark and line.lstrip().startswith(mark)))
        return list(islice(telling, FIRST_ROWS))


def _without_closing_comment(line: str, mark: str) -> str:
    """Remove a comment from the end of a line, as pandas and R do.

    A line that is all comment stays, since it may name the columns.
    """
    start = line.find(mark)
    while start >= 0 and line.count('"', 0, start) % 2:
        start = line.find(mark, start + 1)
    return line[:start] + "\n" if start > 0 and line[:start].strip() else line
