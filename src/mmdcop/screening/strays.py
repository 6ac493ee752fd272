"""Detect strays: values of one column that lie beyond a gap, as those in a wrong unit do.

The search reads each column once, so it keeps its power however many columns there are.
"""

from dataclasses import dataclass

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data import breaks
from mmdcop.data.findings import Finding
from mmdcop.data.witnesses import Testimony, Witnesses

LEAST_VALUES = 5  # beyond the gap; a heavy tail often has a few that stand alone
LARGEST_SHARE = 0.3  # of the rows; more are a second kind of data, and no error
SUSPECT = 0.01  # the chance of a gap; it is enough if the strays have the size of a wrong unit
WRONG_UNIT = 50  # in size, beside the rest; units differ by 100 or more, and regimes by far less
CLEAR = 5  # times the most extreme of the rest, which a heavy tail seldom leaps to in numbers


@dataclass(frozen=True, kw_only=True)
class Strays(Finding):
    factor: float  # their median size, over that of the rest

    reason = "stray"


def find_strays(values: Array) -> list[Strays]:
    """Find the strays in a table that may have NaN."""
    chances = np.column_stack([_chances_of_gaps(column) for column in values.T])
    witnesses = Witnesses(values, chances < SUSPECT)
    found = []
    for k in np.flatnonzero(witnesses.is_suspect.sum(axis=0) >= LEAST_VALUES).tolist():
        strays = _judged(k, witnesses)
        is_clear = strays.is_certain or chances[:, k].min() < breaks.BY_CHANCE
        if is_clear and len(np.unique(values[strays.rows, k])) >= LEAST_VALUES:
            found.append(strays)
    return found


def _judged(k: int, witnesses: Witnesses) -> Strays:
    """Call the strays certain if their size is a wrong unit's, and no column bears them out."""
    rows = np.flatnonzero(witnesses.is_suspect[:, k])
    strays = witnesses.values[rows, k]
    rest = witnesses.values[witnesses.is_trusted[:, k], k]
    size = np.median(np.abs(strays))
    sizes = np.abs(rest[rest != 0])
    factor = float(size / np.median(sizes))
    is_too_large = factor > WRONG_UNIT and size > CLEAR * sizes.max()
    is_too_small = factor < 1 / WRONG_UNIT and size < sizes.min() / CLEAR
    testimony = witnesses.on(k, rows, are_high=bool(np.median(strays) > np.median(rest)))
    is_certain = bool(is_too_large or is_too_small) and testimony is not Testimony.EXTREME
    return Strays(rows=rows, columns=(k,), is_certain=is_certain, factor=factor)


def _chances_of_gaps(column: Array) -> Array:
    """Give for each row the chance of the gap that it lies beyond, and 1 if there is none."""
    ordered = np.sort(column)[: np.sum(~np.isnan(column))]
    chances = np.ones(len(column))
    count, chance = _clearest_gap(ordered[::-1])
    if count:
        chances[column >= ordered[-count]] = chance
    if len(ordered) and ordered[0] >= 0:
        # Values that are too small stand out on a log scale, where zeros have no place.
        positive = ordered[ordered > 0]
        count, chance = _clearest_gap(np.log(positive))
        if count:
            chances[(column > 0) & (column <= positive[count - 1])] = chance
    count, chance = _clearest_gap(ordered)
    if count:
        chances[column <= ordered[count - 1]] = chance
    return chances


def _clearest_gap(inwards: Array) -> tuple[int, float]:
    """Find the clearest gap, and give the rows before it and its chance, by Bonferroni.

    There are 0 rows if it is not suspect.
    """
    most = int(LARGEST_SHARE * len(inwards))
    inwards = inwards[: 2 * most]
    starts = np.flatnonzero(inwards[1:] != inwards[:-1]) + 1  # of each value but the first
    places = np.flatnonzero(starts[: -breaks.NEIGHBOURS] <= most)
    if not len(places):
        return 0, 1.0
    chances = breaks.chances_of_gaps(breaks.spacings(inwards[np.append(0, starts)]), places)
    chance = len(places) * float(chances.min())
    return (int(starts[chances.argmin()]), chance) if chance < SUSPECT else (0, 1.0)
