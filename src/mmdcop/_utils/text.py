"""Plain text: its encoding, and tables in it."""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress


def guess_encoding(content: bytes) -> str:
    for encoding in ("utf-32", "utf-16"):  # in this order, as one's mark begins with the other's
        if content.startswith(tuple("\ufeff".encode(f"{encoding}-{e}") for e in ("le", "be"))):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Legacy code pages agree on digits and punctuation, so a wrong one garbles only names.
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            content.decode(encoding)
            return encoding
    return "latin-1"


def symbol(name: str) -> str:
    """The Greek letter of this name, if there is one."""
    with suppress(KeyError):
        return unicodedata.lookup(f"GREEK SMALL LETTER {name}")
    return name


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table as lines of text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def listed(items: Sequence[str], most: int = 4) -> str:
    """As in a sentence: "a, b and c"."""
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else [*items]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
