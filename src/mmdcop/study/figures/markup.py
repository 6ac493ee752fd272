"""A user's text as Markdown and as LaTeX. It stays text, apart from marked mathematics."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from mmdcop._utils.text import GLUE, MATH, printable

LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {c: f"{{{c}}}" for c in "[]*`"}
LATEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
LATEX |= {
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': "''",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "’": "'",
}
LATEX |= {
    "×": r"$\times$",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "÷": r"$\div$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "°": r"$^\circ$",
}
LATEX |= {"ß": r"\ss{}", "ø": r"\o{}", "æ": r"\ae{}", "ł": r"\l{}", "ο": "o"}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
GREEK = re.compile(
    r"GREEK (SMALL LETTER \w+|CAPITAL LETTER (GAMMA|DELTA|THETA|LAMDA|PI|SIGMA|PHI|OMEGA))"
)


@lru_cache(maxsize=2**14)  # the entries of a long table repeat
def markdown(text: str) -> str:
    return _around_mathematics(text, lambda part: re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", part))


@lru_cache(maxsize=2**14)
def latex(text: str) -> str:
    return _around_mathematics(text, _latex)


def _around_mathematics(text: str, escape: Callable[[str], str]) -> str:
    parts = printable(" ".join(text.split())).split(MATH)
    return "$".join(p.replace(GLUE, " ") if k % 2 else escape(p) for k, p in enumerate(parts))


def _latex(text: str) -> str:
    """Write text as ASCII that plain pdfLaTeX takes.

    What that has no glyph for is shown by its code point.
    """
    parts: list[str] = []
    for character in unicodedata.normalize("NFKD", text):
        if character in LATEX or (character.isascii() and character.isprintable()):
            parts.append(LATEX.get(character, character))
        elif character in ACCENTS and parts and parts[-1].isalpha():
            parts[-1] = f"\\{ACCENTS[character]}{{{parts[-1]}}}"
        elif GREEK.fullmatch(name := unicodedata.name(character, "")):
            letter = name.split()[-1].lower().replace("lamda", "lambda")
            parts.append(f"$\\{letter.title() if character.isupper() else letter}$")
        else:
            parts.append(f"{{[}}U+{ord(character):04X}{{]}}")
    return "".join(parts)
