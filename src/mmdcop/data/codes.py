"""Detect numbers that stand for a missing value, such as −999, by their evidence alone.

A code lies at an end of its column, is repeated, and is cut off from the rest. Caps and the ends of
a rating scale are repeated too, but the other values run up to them. A total loss of −1 is even cut
off, but the other columns show that its rows are extreme.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.breaks import BY_CHANCE, NEIGHBOURS, chance_of_gap
from mmdcop.data.findings import Finding
from mmdcop.data.witnesses import Testimony, Witnesses

MOST_CODES = 4  # at each end of a column; surveys use up to four, such as 96 to 99
LEAST_ROWS = 5  # fewer may be the sparse end of a column of counts
FAR = 20  # times the range of the rest; only a tail as heavy as Cauchy's often leaps so far
HUGE = 1e6  # times that range, as a file's fill value is; not even Cauchy's tail leaps so far
SCALE_GAP = 4  # points; 9 lies so far from a scale of 1 to 5, and a list of 1, 2 and 5 less far
FINE_SCALE = 20  # distinct values; on a coarser scale, −1 may be the point next to 0


@dataclass(frozen=True, kw_only=True)
class Code(Finding):
    values: tuple[float, ...]
    are_high: bool  # whether they lie above the rest of the column
    stands_out: bool  # whether that alone makes it a code, unless the other columns object
    is_far: bool  # whether the gap is too wide for any real value

    reason = "code"


def find_codes(values: Array, columns: Iterable[int]) -> list[Code]:
    """Find the codes for a missing value in these columns of a table that may have NaN."""
    codes = [code for k in columns for code in _cut_off(values[:, k], k)]
    if not codes:
        return []
    is_suspect = np.zeros(values.shape, dtype=bool)
    for code in codes:
        is_suspect[code.rows, code.columns[0]] = True
    witnesses = Witnesses(values, is_suspect)
    return [judged for code in codes if (judged := _judged(code, witnesses))]


def _judged(code: Code, witnesses: Witnesses) -> Code | None:
    is_zero = 0 in code.values
    if code.is_far and not is_zero:
        return code
    testimony = witnesses.on(code.columns[0], code.rows, code.are_high)
    if is_zero:  # it is usually "none at all", so it takes every sign to call it a code
        if testimony is Testimony.EXTREME or not code.stands_out:
            return None
        is_minority = 2 * len(code.rows) < len(witnesses.values)
        return replace(code, is_certain=is_minority and testimony is Testimony.ORDINARY)
    if len(code.rows) == len(code.values) or testimony is Testimony.EXTREME:
        return replace(code, is_certain=False)
    return replace(code, is_certain=code.stands_out or testimony is not Testimony.NONE)


def _cut_off(column: Array, position: int) -> Iterator[Code]:
    ordered = np.sort(column[np.isfinite(column)])
    for are_high in (False, True):
        inwards = ordered[::-1] if are_high else ordered
        starts = np.flatnonzero(inwards[1:] != inwards[:-1]) + 1  # of each value but the first
        # Codes may lie side by side, as 98 and 99 do, so a gap is sought after each value in turn.
        first = 0
        for last in range(min(MOST_CODES, len(starts) - 1)):
            end = _End(inwards, starts, first, last)
            if end.is_cut_off():
                yield Code(
                    rows=np.flatnonzero(np.isin(column, end.values)),
                    columns=(position,),
                    values=tuple(end.values.tolist()),
                    are_high=are_high,
                    stands_out=end.stands_out(),
                    is_far=end.is_far(),
                )
                first = last + 1


class _End:
    """The distinct values of a sorted column from the `first` to the `last`, and the rest."""

    def __init__(self, inwards: Array, starts: Array, first: int, last: int) -> None:
        self.values = inwards[starts[first : last + 1] - 1]
        self.rows = int(starts[last] - (starts[first - 1] if first else 0))
        self.rest = inwards[starts[last] :]
        nearest = starts[last + 1 :][: max(NEIGHBOURS, FINE_SCALE)]  # no rule reads further
        self.rest_starts = nearest - starts[last]
        self.gap = abs(self.rest[0] - self.values[-1])
        self.range = abs(self.rest[-1] - self.rest[0])
        self.is_coarse = len(self.rest_starts) < NEIGHBOURS

    def is_cut_off(self) -> bool:
        if self.is_coarse and self.rows >= len(self.rest):  # then the rest would be the codes
            return False
        if self.gap > FAR * self.range:
            return True
        is_repeated = self.rows >= 2 * len(self.values)
        if not (is_repeated or self._are_the_only_negatives()):
            return False
        nearest = self.rest_starts[:NEIGHBOURS]
        steps = np.abs(self.rest[nearest] - self.rest[nearest - 1])
        is_beyond_chance = bool(chance_of_gap(self.gap / steps.mean()) < BY_CHANCE)
        if self._are_the_only_negatives():
            is_apart = self.gap >= 2 * steps.mean() or len(self.rest_starts) >= FINE_SCALE
            return is_beyond_chance or bool(is_repeated and is_apart)
        if self.rows < LEAST_ROWS and self.gap < self.range:
            return False
        return is_beyond_chance or bool((steps == 1).all() and self.gap >= SCALE_GAP)

    def stands_out(self) -> bool:
        """Say whether a gap of the rest's interquartile range, or a rare sign, sets it off."""
        quarter = len(self.rest) // 4
        is_wide = self.gap >= abs(self.rest[-1 - quarter] - self.rest[quarter])
        return bool(is_wide or (self._are_the_only_negatives() and self.rows <= quarter))

    def is_far(self) -> bool:
        """These values are far if a wide gap cuts them off from the rest.

        A lone value, or one beside a short list such as prices, must be further.
        """
        is_weak = self.is_coarse or (self.rows == 1 and not self._are_the_only_negatives())
        return bool(self.gap > (HUGE if is_weak else FAR) * self.range)

    def _are_the_only_negatives(self) -> bool:
        return bool(self.values[-1] < 0 <= self.rest[0])
