"""Set a table for a paper in Markdown, and in LaTeX for a document that uses booktabs."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby

from mmdcop._utils.text import MATH
from mmdcop.study.figures.exhibit import Compact, Entry, Row
from mmdcop.study.figures.markup import latex, markdown
from mmdcop.study.storage.files import File, write_text

# In points. The page is that of LaTeX's `article`, which is about the smallest that journals have.
PAGE_WIDTH = 345
PAGE_HEIGHT = 520
LINE = 9.6
GAP = 8  # between two columns
CAPTION_LINE = 12
CAPTION_CHARACTERS = 72  # in a line
KEY_CHARACTERS = (30, 22, 14, 9)  # at which the first columns wrap, as room runs out
LONGEST_WORD = 18  # characters
SIZE = r"\fontsize{8}{9.6}\selectfont\tabcolsep=4pt"
MARKS = str.maketrans({"†": r"\dagger ", "‡": r"\ddagger ", "§": r"\S "})


def write(table: Compact, in_markdown: File, in_latex: File) -> None:
    write_text(as_markdown(table), in_markdown)
    write_text(as_latex(table), in_latex)


def as_markdown(table: Compact) -> str:
    header = [markdown(str(each)) for each in (*table.keys, *table.columns)]
    rule = ["---"] * len(table.keys) + ["---:"] * len(table.columns)
    body = ([*map(markdown, keys), *map(_in_markdown, entries)] for keys, entries in table.rows)
    lines = (f"| {' | '.join(row)} |" for row in [header, rule, *body])
    return "\n".join([markdown(table.caption), "", *lines, ""])


def as_latex(table: Compact) -> str:
    """Write a table to `\\input`, under its caption."""
    pieces = (rf"\medskip\noindent{each}" for each in tabulars(table))
    return "\n\n".join([f"\\noindent {latex(table.caption)}", *pieces]) + "\n"


def tabulars(table: Compact) -> list[str]:
    """Set a table without its caption. One that is too wide or too long comes in several pieces."""
    return [piece.as_latex(rows) for piece in _pieces(table) for rows in piece.pages]


def fits_across(table: Compact) -> bool:
    return len(_pieces(table)) == 1


def fits_on_a_page(table: Compact) -> bool:
    pieces = _pieces(table)
    return sum(each.height(table.rows) for each in pieces) <= pieces[0].room


def rows_on_a_page(table: Compact) -> int:
    """Estimate how many of a table's rows would fit on one page."""
    pieces = _pieces(table)
    headers = sum(piece.height([]) for piece in pieces)
    body = sum(piece.height(table.rows) for piece in pieces) - headers
    return max(1, int(len(table.rows) * (pieces[0].room - headers) / body))


def _in_markdown(entry: Entry) -> str:
    value = f"**{entry.value}**" if entry.is_best else entry.value
    text = " ".join(filter(None, [value, entry.error])) + entry.marks
    return f"{text} at {markdown(entry.place)}" if entry.place else text


@dataclass(frozen=True)
class _Piece:
    """Some columns of a table, and how they are set."""

    table: Compact
    places: range
    is_stacked: bool  # whether an error stands beneath its value, which halves the width
    key_characters: int

    @cached_property
    def width(self) -> float:
        keys = zip(self._key_widths, self._key_headings, strict=True)
        widths = (max([body, *map(_points, heading)]) + GAP for body, heading in keys)
        return sum(widths) + sum(self._widths) - GAP

    @property
    def room(self) -> float:
        return PAGE_HEIGHT - CAPTION_LINE * math.ceil(len(self.table.caption) / CAPTION_CHARACTERS)

    def height(self, rows: Sequence[Row]) -> float:
        return self._header_height + sum(map(self._row_height, rows))

    @property
    def pages(self) -> Iterator[list[Row]]:
        page: list[Row] = []
        used = self._header_height
        for row in self.table.rows:
            if page and used + self._row_height(row) > max(self.room, PAGE_HEIGHT / 2):
                yield page
                page, used = [], self._header_height
            page.append(row)
            used += self._row_height(row)
        yield page

    def as_latex(self, rows: Sequence[Row]) -> str:
        columns = "@{}" + "l" * len(self.table.keys) + "r" * len(self.places) + "@{}"
        lines = [f"{{{SIZE}%", rf"\begin{{tabular}}{{{columns}}}", r"\toprule", *self._header()]
        lines.append(r"\midrule")
        for row in rows:
            keys = [_stack(map(latex, self._key_lines(key)), "l", "t") for key in row.keys]
            entries = [self._entry_lines(row.entries[place]) for place in self.places]
            fields = [_stack(self._set(row.entries[k]), "r", "t") for k in self.places]
            lines.append(_line(keys + fields) + ("[2pt]" if max(map(len, entries)) > 1 else ""))
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}}"])

    @cached_property
    def _key_widths(self) -> list[float]:
        """The width of each of the first columns, without its heading."""
        columns = ({row.keys[k] for row in self.table.rows} for k in range(len(self.table.keys)))
        lines = ([line for text in each for line in self._key_lines(text)] for each in columns)
        return [max(map(_points, each), default=0) for each in lines]

    @cached_property
    def _key_headings(self) -> list[list[str]]:
        is_roomy = self.key_characters == KEY_CHARACTERS[0]
        keys = zip(self.table.keys, self._key_widths, strict=True)
        return [_wrapped(key, max(width, PAGE_WIDTH / 4 * is_roomy)) for key, width in keys]

    @cached_property
    def _widths(self) -> list[float]:
        """The width of each column of numbers, with its gap."""
        widths = []
        for place in self.places:
            lines = (
                line for row in self.table.rows for line in self._entry_lines(row.entries[place])
            )
            has_bold = any(row.entries[place].is_best for row in self.table.rows)
            widest = max(map(_points, lines), default=0) * (1.08 if has_bold else 1)
            widths.append(max([widest, *map(_points, self._own_heading(place, widest))]) + GAP)
        for text, places in self._groups:
            spanned = [self.places.index(place) for place in places]
            room = sum(widths[k] for k in spanned) - GAP
            lacking = max(map(_points, _wrapped(text, room)), default=0) - room
            widths[spanned[-1]] += max(lacking, 0)
        return widths

    @property
    def _has_two_levels(self) -> bool:
        return any(self.table.columns[place].own for place in self.places)

    @property
    def _groups(self) -> list[tuple[str, list[int]]]:
        if not self._has_two_levels:
            return []
        by_group = groupby(self.places, lambda place: self.table.columns[place].group)
        return [(text, list(places)) for text, places in by_group]

    def _own_heading(self, place: int, room: float) -> list[str]:
        heading = self.table.columns[place]
        wanted = PAGE_WIDTH / 2 / len(self.places) if not self.is_stacked else 0
        return _wrapped(heading.own if self._has_two_levels else heading.group, max(room, wanted))

    @cached_property
    def _headings(self) -> tuple[list[tuple[list[str], int]], list[list[str]]]:
        """The lines of each group with the columns that it spans, and those over each column."""
        widths = dict(zip(self.places, self._widths, strict=True))
        groups = [
            (_wrapped(text, sum(widths[place] for place in places) - GAP), len(places))
            for text, places in self._groups
        ]
        return groups, [
            _wrapped_within(self._own_heading(k, 0), widths[k] - GAP) for k in self.places
        ]

    @property
    def _header_height(self) -> float:
        groups, own = self._headings
        keys = self._key_headings
        lines = max(map(len, [*own, *keys])) + max((len(each) for each, _ in groups), default=0)
        return LINE * lines + 30  # with its rules

    def _header(self) -> list[str]:
        groups, own = self._headings
        keys = [_stack(map(latex, lines), "l", "b") for lines in self._key_headings]
        last = _line(keys + [_stack(map(latex, lines), "r", "b") for lines in own])
        spans, rules = [], ""
        first = len(keys) + 1
        for lines, count in groups:
            spans.append(rf"\multicolumn{{{count}}}{{c}}{{{_stack(map(latex, lines), 'c', 'b')}}}")
            rules += rf"\cmidrule(lr){{{first}-{first + count - 1}}}"
            first += count
        return [_line([""] * len(keys) + spans), rules, last] if groups else [last]

    def _row_height(self, row: Row) -> float:
        entries = [len(self._entry_lines(row.entries[place])) for place in self.places]
        lines = max([*entries, *(len(self._key_lines(key)) for key in row.keys)])
        return LINE * lines + (2 if max(entries) > 1 else 0)

    def _key_lines(self, text: str) -> Sequence[str]:
        return _in_lines(text, self.key_characters)

    def _entry_lines(self, entry: Entry) -> list[str]:
        parts = [entry.value + entry.marks, entry.error]
        lines = parts if self.is_stacked else [" ".join(filter(None, parts))]
        return [*filter(None, lines), *self._place_lines(entry)] or [""]

    def _place_lines(self, entry: Entry) -> list[str]:
        parts = entry.place.split(", ") if self.is_stacked else [entry.place]
        return [line for part in parts for line in _in_lines(part, 22)]

    def _set(self, entry: Entry) -> list[str]:
        value = (
            rf"\textbf{{\boldmath {latex(entry.value)}}}" if entry.is_best else latex(entry.value)
        )
        marks = f"$^{{{entry.marks.translate(MARKS)}}}$" if entry.marks else ""
        if self.is_stacked:  # a phantom bracket puts the decimal point above that of the error
            lines = [value + (marks or r"\phantom{)}"), latex(entry.error)]
        else:
            lines = [" ".join(filter(None, [value, latex(entry.error)])) + marks]
        return [*filter(None, lines), *map(latex, self._place_lines(entry))]


def _pieces(table: Compact) -> list[_Piece]:
    """Set as many columns side by side as the page takes, as roomily as it allows."""
    pieces = []
    first, last = 0, len(table.columns)
    while first < last:
        ways = (
            _Piece(table, range(first, end), is_stacked, characters)
            for end in range(min(last, first + 12), first, -1)
            for is_stacked, characters in _WAYS
        )
        narrowest = _Piece(table, range(first, first + 1), *_WAYS[-1])
        pieces.append(next((each for each in ways if each.width <= PAGE_WIDTH), narrowest))
        first = pieces[-1].places.stop
    return pieces


_WAYS = [(False, each) for each in KEY_CHARACTERS[:2]] + [(True, each) for each in KEY_CHARACTERS]


@lru_cache(maxsize=2**12)
def _in_lines(text: str, characters: int) -> tuple[str, ...]:
    """Break a text between its words, and within one only if that is very long."""
    lines = textwrap.wrap(text.replace(" = ", "\0=\0"), characters, break_long_words=False)
    longest = max(characters, LONGEST_WORD)
    parts = (textwrap.wrap(line, longest, break_long_words=MATH not in line) for line in lines)
    return tuple(part.replace("\0", " ") for each in parts for part in each)


@lru_cache(maxsize=2**14)
def _points(text: str) -> float:
    """Estimate the width of some text, with an error on the wide side."""
    return sum(map(_points_of_character, text))


def _points_of_character(character: str) -> float:
    if character in "ijlft.,:;'() ":
        return 3.0
    if ord(character) > 0x3FF and character not in "−–“”’†‡∞≤≥":  # it may be shown by its number
        return 42.0
    if character in "MWmw%×÷−=+&#∞≤≥":
        return 7.4
    return 6.4 if character.isupper() else 4.4


def _wrapped(text: str, points: float) -> list[str]:
    """Break a heading into lines of about this width."""
    return _wrapped_within(_in_lines(text, 1), points)


def _wrapped_within(words: Sequence[str], points: float) -> list[str]:
    lines: list[str] = []
    for word in words:
        space = "" if lines and lines[-1].endswith("-") else " "
        if lines and _points(longer := f"{lines[-1]}{space}{word}") <= points:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


def _stack(lines: Iterator[str] | Sequence[str], side: str, anchor: str) -> str:
    lines = list(lines)
    if len(lines) < 2:
        return "".join(lines)
    return (
        rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"
    )


def _line(fields: list[str]) -> str:
    return " & ".join(fields) + r" \\"
