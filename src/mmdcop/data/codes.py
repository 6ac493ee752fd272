"""Numbers that stand for a missing value, such as −999.

A code is the smallest or largest value of its column, is repeated, and stands apart from the rest.
Zeros, caps and the ends of a rating scale are repeated extremes too, but the other values run up
to them.
"""

import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from mmdcop._utils.types import Array

NaValues: TypeAlias = float | Sequence[float] | None

CONVENTIONAL = re.compile(r"9+(\.9+|\.25)?|9+[78]|7{3,}|8{3,}|3276[78]|65535|214748364[78]")
HUGE = 1e20
MOST_CODES = 4  # at each end of a column


def are_among(values: Array, na_values: NaValues) -> Array:
    """By cell. A code also matches its value in single precision, as some files store it."""
    try:
        listed = (
            na_values if isinstance(na_values, list | tuple | set | np.ndarray) else [na_values]
        )
        codes = np.array([code for code in listed if code is not None], dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"na_values must be a number or a list of them, not {na_values}") from None
    with np.errstate(over="ignore"):
        return np.isin(values, [*codes, *codes.astype(np.float32)])


def likely_codes(column: Array) -> list[float]:
    ordered, codes = np.sort(column[np.isfinite(column)]), []
    for side in (1, -1):
        inwards = side * ordered[::side]  # increasing, from the end that is examined
        ends = np.flatnonzero(np.diff(inwards)) + 1  # where each distinct value stops
        # Codes may lie side by side, as 98 and 99 do, so the gap is sought after each in turn.
        for count in range(min(MOST_CODES, len(ends) - 1), 0, -1):
            values = side * inwards[ends[:count] - 1]
            if _stand_apart(values, inwards, ends[count - 1]):
                codes += values.tolist()
                break
    return codes


def _stand_apart(values: Array, inwards: Array, rows: int) -> bool:
    """Whether the first `rows` of a sorted column, which hold these values, are codes."""
    rest, least = inwards[rows:], np.abs(values).min()
    gap = rest[0] - inwards[rows - 1]
    if least >= HUGE:
        return bool(np.abs(rest).max() < least / 1e3)
    if not all(map(_is_conventional, values)):
        is_repeated = len(values) == 1 and rows >= 5 and least > 0
        return bool(is_repeated and gap > 20 * np.ptp(rest) and len(np.unique(rest)) > 10)
    steps = np.diff(np.unique(rest))
    is_only_negative = values[0] == inwards[0] and values.max() < 0 <= rest[0]
    if is_only_negative:
        return bool(least >= 9 or (rows > 1 and len(steps) >= (2 if rest[0] > 0 else 20)))
    span = rest[: max(rows, 10)][-1] - rest[0]  # of as many neighbours
    is_enough = rows >= (2 if least >= 99 else 5) or (least >= 99 and gap > 20 * np.ptp(rest))
    return bool(is_enough and least > 1 and gap > span + np.median(steps))


def _is_conventional(value: float) -> bool:
    typed = value if value % 1 == 0 else float(f"{value:.7g}")  # before single precision
    return bool(typed == -1 or CONVENTIONAL.fullmatch(f"{abs(typed):.10g}"))
