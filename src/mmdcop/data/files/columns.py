"""Tell columns of data from row numbers, ids, dates and text."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from mmdcop._utils.names import position
from mmdcop._utils.text import printable
from mmdcop.data.files import numerals

# The last word of a name. Some mark an id outright, and others only if no value repeats.
ID_WORDS = {"id", "uid", "pid", "identifier", "code", "zip", "unnamed"}
KEY_WORDS = re.compile(
    r"no|nr|num|number|index|idx|key|rownames|serial"
    r"|(row|obs|case|subject|record|user|customer|patient|person|household|hh|respondent)(id)?"
)
MAYBE_IDS = "may hold ids, as its whole numbers are sorted"
CALENDAR = {"date", "datum", "year", "yr", "jahr", "quarter", "month", "week", "day", "hour"}
CLOCK = {"time", "timestamp", "datetime", "period", "epoch", "t"}
WRITTEN_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d|\d\d?:\d\d|\d{4}-\d\d$")
PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d(\d{4}|\d{6})?)?")


def choose_columns(
    headings: Sequence[str],
    fields: Sequence[list[str]],
    index: Sequence[str] = (),
    *,
    wanted: Sequence[str] | None,
    many: bool,
) -> tuple[dict[int, str], list[str]]:
    """Names by position, of the columns `wanted`, or else of the two, or `many`, that hold data;
    and for each column that was not taken for data, why.

    `fields` holds the first rows of each column. `index` names those of a pandas index.
    """
    names = [
        printable(" ".join(unicodedata.normalize("NFC", heading).split())) or f"column {k + 1}"
        for k, heading in enumerate(headings)
    ]
    if wanted:
        typed = (printable(unicodedata.normalize("NFC", name)) for name in wanted)
        chosen = [position(name, names, "column") for name in typed]
        if len(set(chosen)) < len(chosen):
            raise ValueError(f"--columns names {names[max(chosen, key=chosen.count)]!r} twice")
        return {k: names[k] for k in chosen}, []

    first = next((k for k, column in enumerate(fields) if any(column)), 0)
    faults = {}
    for k, heading in enumerate(headings):
        is_unnamed_index = k == first and any(headings) and not heading
        if fault := _fault("unnamed" if is_unnamed_index else heading, fields[k], k == first):
            faults[k] = fault
        if heading in index:
            faults[k] = "is the index of a pandas frame"
    # A doubtful column is data, unless two others are there to fit.
    doubts = {k: faults.pop(k) for k in [*faults] if faults[k] == MAYBE_IDS}
    doubts |= {k: "may hold times" for k, name in enumerate(names) if name.lower() in CLOCK - {"t"}}
    if not many and len(names) - len(faults | doubts) >= 2:
        faults = doubts | faults
    data = {k: name for k, name in enumerate(names) if k not in faults}
    found = ", ".join(data.values())
    if len(data) > 2 and not many:
        cure = "choose two with --columns, or fit them all with mmdcop vine or elliptical"
        raise ValueError(f"{len(data)} columns hold numbers ({found}); {cure}")
    if len(data) < 2:
        reasons = [f"only {found} is usable"] if data else []
        reasons += [f"{names[k]} {fault}" for k, fault in faults.items()]
        raise ValueError(
            f"found no two columns of data: {'; '.join(reasons)}. "
            "If that is wrong, give --columns or --separator"
        )
    return data, [
        f"{names[k]} {faults[k]}" for k in sorted(faults) if headings[k] or any(fields[k])
    ]


def _fault(heading: str, fields: list[str], is_first: bool) -> str | None:
    """Why a column is not taken for data, unless it is asked for."""
    numbers, texts = ([*filter(kind, fields)] for kind in (numerals.is_number, numerals.is_text))
    if not (numbers or texts):
        return "is empty"
    if len(numbers) <= len(texts) / 10:  # a few stray words are reported later, with their line
        kind = "dates or times" if WRITTEN_DATE.match(texts[0]) else "text"
        return f"holds {kind}, such as {texts[0][:30]!r}"

    values = min(
        (numerals.parse_all(numbers, mark) for mark in ".,"), key=lambda v: np.isinf(v).sum()
    )
    values = values[np.isfinite(values)]
    steps, is_whole = np.diff(values), bool(np.all(values % 1 == 0))
    is_sorted = len(values) > 4 and np.ptp(values) > 0 and (steps.min() >= 0 or steps.max() <= 0)
    is_unique = len(set(values)) == len(values)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    is_calendar = "date" in words or (len(words) == 1 and words[0] in CALENDAR)
    if (
        all(map(PACKED_DATE.fullmatch, numbers))
        or (is_whole and (is_calendar or "timestamp" in words))
        or (is_sorted and (CALENDAR | CLOCK).intersection(words))
    ):
        return "holds dates or times"
    if is_sorted and is_whole and np.ptp(steps) == 0:
        return "holds row numbers"
    first, last = (words[0], words[-1]) if words else ("", "")
    if is_whole and (
        (is_unique and KEY_WORDS.fullmatch(last)) or last in ID_WORDS or first == "id"
    ):
        return "holds ids"
    if is_whole and is_unique and is_first and is_sorted:  # as in a file that is sorted by income
        return "holds ids" if np.ptp(values) < 2 * len(values) else MAYBE_IDS
    return None
