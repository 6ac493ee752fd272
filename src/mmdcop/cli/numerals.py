"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata

MISSING = {"", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", "-", "--", ".", "?", "missing"}
MISSING |= {
    "#n/a",
    "#nv",
    "#div/0!",
    "#value!",
    "#num!",
    "inf",
    "+inf",
    "-inf",
    "infinity",
    "-infinity",
}

# By decimal mark. The other mark, a space or an apostrophe may set off thousands.
PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)(\{mark}\d*)?(e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_missing(field: str) -> bool:
    return _plain(field) in MISSING


def is_number(field: str) -> bool:
    return not is_missing(field) and any(parse(field, mark) is not None for mark in PATTERNS)


def is_text(field: str) -> bool:
    return not (is_missing(field) or is_number(field))


def parse(field: str, mark: str) -> float | None:
    """NaN for a missing value, and None if the field is no number with this decimal mark."""
    text = _plain(field)
    if text in MISSING:
        return math.nan
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    scale = 100 if text.endswith("%") else 1
    text = re.sub(r"[$€£¥] ?", "", text.removesuffix("%")).strip()
    if not PATTERNS[mark].fullmatch(text):
        return None
    return float(re.sub(rf"[^\de+\-\{mark}]", "", text).replace(mark, ".")) / scale


def _plain(field: str) -> str:
    """With plain spaces and minus signs."""
    if not field.isascii():
        field = re.sub("[−–—]", "-", unicodedata.normalize("NFKC", field))
    return field.strip().lower()
