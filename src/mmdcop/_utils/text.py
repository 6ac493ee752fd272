"""Plain text: its encoding, and tables in it."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

MATH = "\ue000"  # a private character, for a dollar sign around mathematics
GLUE = "\ue001"  # and one for a space within it
CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
FIRST_BYTES = 2000  # in UTF-16, every other one is 0 for digits and Latin letters


def guess_encoding(content: bytes) -> str:
    for encoding in ("utf-32", "utf-16"):  # in this order, as one's mark begins with the other's
        if content.startswith(tuple("\ufeff".encode(f"{encoding}-{e}") for e in ("le", "be"))):
            return encoding
    start = content[:FIRST_BYTES]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if content.isascii():
        return "utf-8"
    # Legacy code pages agree on digits and punctuation, so a wrong one garbles only names.
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            content.decode(encoding)
            return encoding
    return "latin-1"


def symbol(name: str) -> str:
    """Give the Greek letter of this name, if there is one."""
    with suppress(KeyError):
        return unicodedata.lookup(f"GREEK SMALL LETTER {name}")
    return name


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lay out a table as lines of text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def listed(items: Sequence[str], most: int = 4) -> str:
    """Join items as a sentence would: "a, b and c"."""
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else [*items]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def printable(text: str) -> str:
    """Spell out every control character but the line break, so that nothing obeys it."""
    return CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def as_mathematics(text: str) -> str:
    """Mark the parts between dollar signs, and keep each on one line. Other dollars stay text."""
    return re.sub(r"\$(.*?)\$", lambda m: f"{MATH}{m[1].replace(' ', GLUE)}{MATH}", text)


def phrases_filled(text: str, width: int) -> str:
    """Break lines after a sentence or a semicolon, and within a phrase only if it is too long."""
    lines = []
    for paragraph in text.splitlines():
        lines.append("")
        for phrase in re.split(r"(?<=[.;]) ", paragraph):
            if len(joined := f"{lines[-1]} {phrase}".strip()) <= width:
                lines[-1] = joined
            else:
                lines += textwrap.wrap(phrase, width)
    return "\n".join(filter(None, lines))
