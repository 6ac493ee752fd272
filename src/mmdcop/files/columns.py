"""Tell columns of data from row numbers, ids, dates and text."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmdcop._utils.names import position
from mmdcop._utils.text import printable
from mmdcop._utils.types import Array
from mmdcop.data.checks import Accepts
from mmdcop.data.missing import MIN_ROWS
from mmdcop.files import numerals

# The last word of a name. Some mark an id outright, and others only if no value repeats.
ID_WORDS = {"id", "uid", "pid", "identifier", "code", "zip", "unnamed"}
KEY_WORDS = re.compile(
    r"no|nr|num|number|index|idx|key|rownames|serial"
    r"|(row|obs|case|subject|record|user|customer|patient|person|household|hh|respondent)(id)?"
)
CALENDAR = {"date", "datum", "year", "yr", "jahr", "quarter", "month", "week", "day", "hour"}
CLOCK = {"time", "timestamp", "datetime", "period", "epoch", "t"}
YEARS = {"yy", "yyyy"}
PARTS_OF_A_DATE = YEARS | {"mm", "dd", "hh"}  # only beside a year, since "mm" may be rain
PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d(\d{4}|\d{6})?)?")
MAYBE_IDS = "may hold ids, as its whole numbers are sorted"
WORDS_PER_NUMBER = 10  # in a column of text; fewer are strays, and are refused with their line


class Wanted(NamedTuple):
    names: Sequence[str]  # or numbers from 1; with none, the columns that hold data are wanted
    accepts: Accepts

    @property
    def many(self) -> bool:
        return self.accepts.most_columns > 2


class Choice(NamedTuple):
    names: dict[int, str]  # by position
    notes: list[str]  # why other columns were left out


def choose_columns(
    headings: Sequence[str], fields: Sequence[list[str]], wanted: Wanted, index: Sequence[str] = ()
) -> Choice:
    """Choose the columns to read.

    `fields` holds the first rows of each column. `index` names those of a pandas index.
    """
    names = [_name(heading) or f"column {k + 1}" for k, heading in enumerate(headings)]
    if wanted.names:
        return Choice(_as_named(wanted.names, names), [])

    faults = _faults(headings, fields, index)
    # A doubtful column is data, unless two others are there to fit.
    doubts = {k: faults.pop(k) for k in [*faults] if faults[k] == MAYBE_IDS}
    doubts |= {k: "may hold times" for k, name in enumerate(names) if name.lower() in CLOCK - {"t"}}
    if not wanted.many and len(names) - len(faults | doubts) >= 2:
        faults = doubts | faults
    data = {k: name for k, name in enumerate(names) if k not in faults}
    found = ", ".join(data.values())
    if len(data) > 2 and not wanted.many:
        cure = "choose two with --columns, or fit them all with mmdcop vine or elliptical"
        raise ValueError(f"{len(data)} columns hold numbers ({found}); {cure}")
    if len(data) < 2:
        reasons = [f"only {found} is usable"] if data else []
        reasons += [f"{names[k]} {fault}" for k, fault in faults.items()]
        raise ValueError(
            f"found no two columns of data: {'; '.join(reasons)}. "
            "If that is wrong, give --columns or --separator"
        )
    left_out = [f"{names[k]} {faults[k]}" for k in sorted(faults) if headings[k] or any(fields[k])]
    note = f"Columns left out: {'; '.join(left_out)}. --columns overrules this."
    return Choice(data, [note] if left_out else [])


def _name(heading: str) -> str:
    return printable(" ".join(unicodedata.normalize("NFC", heading).split()))


def _as_named(wanted: Sequence[str], names: list[str]) -> dict[int, str]:
    typed = (printable(unicodedata.normalize("NFC", name)) for name in wanted)
    chosen = [position(name, names, "column") for name in typed]
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"--columns names {names[max(chosen, key=chosen.count)]!r} twice")
    return {k: names[k] for k in chosen}


def _faults(
    headings: Sequence[str], fields: Sequence[list[str]], index: Sequence[str]
) -> dict[int, str]:
    """Say, by position, why each column is not taken for data."""
    first = next((k for k, column in enumerate(fields) if any(column)), 0)
    has_year = not YEARS.isdisjoint(map(str.lower, headings))
    faults = {}
    for k, heading in enumerate(headings):
        is_unnamed_index = k == first and any(headings) and not heading
        if heading in index:
            faults[k] = "is the index of a pandas frame"
        elif has_year and heading.lower() in PARTS_OF_A_DATE:
            faults[k] = "holds dates or times"
        elif fault := _fault("unnamed" if is_unnamed_index else heading, fields[k], k == first):
            faults[k] = fault
    return faults


def _fault(heading: str, fields: list[str], is_first: bool) -> str | None:
    numbers = list(filter(numerals.is_number, fields))
    texts = list(filter(numerals.is_text, fields))
    if not (numbers or texts):
        return "is empty"
    if WORDS_PER_NUMBER * len(numbers) <= len(texts):
        kind = "dates or times" if numerals.is_date(texts[0]) else "text"
        return f"holds {kind}, such as {texts[0][:30]!r}"

    values = _values(numbers)
    is_whole = bool(np.all(values % 1 == 0))
    is_sorted = _is_sorted(values)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    is_calendar = "date" in words or (len(words) == 1 and words[0] in CALENDAR)
    if (
        all(map(PACKED_DATE.fullmatch, numbers))
        or (is_whole and (is_calendar or "timestamp" in words))
        or (is_sorted and (CALENDAR | CLOCK).intersection(words))
    ):
        return "holds dates or times"
    return _fault_of_whole_numbers(values, words or [""], is_first) if is_whole else None


def _fault_of_whole_numbers(values: Array, words: list[str], is_first: bool) -> str | None:
    is_sorted = _is_sorted(values)
    is_unique = len(set(values)) == len(values)
    if is_sorted and np.ptp(np.diff(values)) == 0:
        return "holds row numbers"
    if (is_unique and KEY_WORDS.fullmatch(words[-1])) or words[-1] in ID_WORDS or words[0] == "id":
        return "holds ids"
    if is_unique and is_first and is_sorted:  # as it also is in a file that is sorted by income
        fills_its_range = np.ptp(values) < 2 * len(values)
        return "holds ids" if fills_its_range else MAYBE_IDS
    return None


def _values(numbers: list[str]) -> Array:
    values = numerals.parse_all(numbers, ".")
    if np.isinf(values).any():
        readings = values, numerals.parse_all(numbers, ",")
        values = min(readings, key=lambda reading: np.isinf(reading).sum())
    return values[np.isfinite(values)]


def _is_sorted(values: Array) -> bool:
    if len(values) < MIN_ROWS or np.ptp(values) == 0:
        return False
    steps = np.diff(values)
    return bool(steps.min() >= 0 or steps.max() <= 0)
