"""Check the rows in which nearly all columns are extreme at once, as in a market's crash.

Every pair can fit its corners while the model still misses these rows.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from mmdcop._utils.numerics import rows_in
from mmdcop._utils.types import Array
from mmdcop.inference.corners import LEAST_RATIO, LEVEL, SHARES

NEARLY_ALL = 0.9  # of the columns; with many, hardly any row is extreme in every one
DRAWS_PER_ROW = 8  # their noise then adds only a sixteenth to that of the data's count
MOST_CELLS = 10**6  # of the draws, which take about a tenth of a second


class JointTail(NamedTuple):
    """The rows in which so many columns are all within a share of one end."""

    pvalue: float
    seen: int
    expected: float
    end: str
    share: float
    columns: int


def draws_needed(n: int, d: int) -> int:
    return min(DRAWS_PER_ROW * n, MOST_CELLS // d)


def worst_joint_tail(values: Array, draws: Array) -> JointTail | None:
    """Find the tail that the model understates most clearly, if it understates any.

    Its draws are in the unit cube.
    """
    n, d = values.shape
    misses = []
    least = math.ceil(NEARLY_ALL * d)
    ordered = np.sort(values, axis=0)
    for end, sign, levels in (("bottom", 1, draws), ("top", -1, 1 - draws)):
        for share in SHARES:
            # A tied block is never split, so a column may have fewer extremes than its share.
            is_extreme = sign * values < sign * ordered[::sign][rows_in(share, n)]
            seen = int(np.sum(is_extreme.sum(axis=1) >= least))
            drawn = int(np.sum(np.sum(levels < is_extreme.mean(axis=0), axis=1) >= least))
            expected = drawn * n / len(draws)
            # Of all those rows, seen or drawn, the number that are seen is binomial.
            pvalue = bdtrc(seen - 1, seen + drawn, n / (n + len(draws))) if seen else 1.0
            if pvalue < LEVEL / (2 * len(SHARES)) and seen > LEAST_RATIO * expected:
                misses.append(JointTail(pvalue, seen, expected, end, share, least))
    return min(misses, default=None)
