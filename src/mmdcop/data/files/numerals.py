"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from contextlib import suppress

import numpy as np

from mmdcop._utils.types import Array

MISSING = re.compile(
    r"|n[/.]?a\.?|<na>|nan|null|none|--?|[.?]|missing|[+-]?inf(inity)?|#(n/a|nv|\S+!)"
)

# By decimal mark. The other mark, a space or an apostrophe may set off thousands.
PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)(\{mark}\d*)?(e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_number(field: str) -> bool:
    return any(math.isfinite(parse(field, mark)) for mark in PATTERNS)


def is_text(field: str) -> bool:
    return all(parse(field, mark) == math.inf for mark in PATTERNS)


def parse(field: str, mark: str) -> float:
    """NaN for a missing value, and infinity if the field is no number with this decimal mark."""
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
    """As `parse`. NumPy reads each run of plain numbers, a hundred times faster."""
    text = "\0".join(fields)
    if not ("_" in text or {".": ",", ",": "."}[mark] in text):
        with suppress(ValueError):
            values = np.array(text.replace(mark, ".").split("\0"), float).reshape(len(fields))
            return np.where(np.isinf(values), np.nan, values)
    if len(fields) <= 4:
        return np.array([parse(field, mark) for field in fields])
    half = len(fields) // 2
    return np.append(parse_all(fields[:half], mark), parse_all(fields[half:], mark))
