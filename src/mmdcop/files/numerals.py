"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

import numpy as np

from mmdcop._utils.types import Array

DECLARED = "<declared missing>"  # stands in for each of the user's words for a missing value
MISSING = re.compile(
    r"|n[/.]?a\.?|<na>|nan|null|none|--?|[.?]|missing|[+-]?inf(inity)?|#(n/a|nv|\S+!)|" + DECLARED
)
FOOTNOTE_SIGNS = "*#†‡"  # with which an agency marks a value as estimated, or the like
PLAIN = re.compile(r"-?[0-9]{1,30}([.,][0-9]+)?")  # as most numbers are; it is a short cut
DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d|\d\d?:\d\d|\d{4}-\d\d$")
FEWEST_FOR_NUMPY = 5  # fields; fewer are read as fast one by one

# By decimal mark. The other mark, a space or an apostrophe may set off thousands.
PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)(\{mark}\d*)?(e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_number(field: str) -> bool:
    return bool(PLAIN.fullmatch(field)) or any(map(math.isfinite, _readings(field)))


def is_text(field: str) -> bool:
    """Say whether a field is neither a number nor a missing value."""
    return not PLAIN.fullmatch(field) and all(each == math.inf for each in _readings(field))


def is_date(field: str) -> bool:
    return bool(DATE.match(field))


def is_name(field: str) -> bool:
    """Say whether a field could name a column, as "---" and "<0.5" could not."""
    return any(map(str.isalpha, field)) and is_text(field) and not is_date(field)


def parse(field: str, mark: str) -> float:
    """Read a field as a number with this decimal mark.

    A missing value gives NaN, and other text gives infinity.
    """
    text = re.sub("[−–—]", "-", unicodedata.normalize("NFKC", field)).strip().lower()
    if MISSING.fullmatch(text):
        return math.nan
    text = re.sub(r"^\((.*)\)$", r"-\1", text)  # an accountant's minus
    scale = 100 if text.endswith("%") else 1
    text = re.sub(r"[$€£¥] ?|%$|[\ufeff\u200b]", "", text).strip()
    if not PATTERNS[mark].fullmatch(text):
        return math.inf
    return float(re.sub(rf"[^\de+\-\{mark}]", "", text).replace(mark, ".")) / scale


def parse_all(fields: list[str], mark: str) -> Array:
    """Do what `parse` does, for many fields.

    NumPy reads each run of plain numbers, a hundred times faster.
    """
    text = "\0".join(fields)
    other_mark = "," if mark == "." else "."
    if "_" not in text and other_mark not in text:  # NumPy would read "1_0" as 10
        with suppress(ValueError):
            values = np.array(text.replace(mark, ".").split("\0"), float).reshape(len(fields))
            return np.where(np.isinf(values), np.nan, values)
    if len(fields) < FEWEST_FOR_NUMPY:
        return np.array([parse(field, mark) for field in fields], dtype=float)
    half = len(fields) // 2
    return np.append(parse_all(fields[:half], mark), parse_all(fields[half:], mark))


def as_typed(code: str, mark: str) -> list[float]:
    """Give the numbers that a user means by a code, for a file with this decimal mark.

    >>> as_typed("-99.999", "."), as_typed("-99,9", ","), as_typed("-9,999", ".")
    ([-99.999], [-99.9], [-9999.0])
    """
    numbers = [parse(code, mark)]
    if "," not in code:
        numbers.append(parse(code, "."))  # a dot is always a decimal point too
    found = list(filter(math.isfinite, numbers)) or filter(math.isfinite, _readings(code))
    return list(dict.fromkeys(found))


@lru_cache(maxsize=4096)  # words and missing values repeat
def _readings(field: str) -> tuple[float, ...]:
    return tuple(parse(field, mark) for mark in PATTERNS)
