"""Check a copula's corners: the joint exceedances seen, beside those that it expects."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula
from mmdcop.screening.clusters import CORNERS

SHARES = (0.01, 0.05, 0.1, 0.25)
LEVEL = 0.005  # of the whole table
LEAST_RATIO = 1.25  # in a huge sample, a smaller gap is beyond chance but of no importance


class Corner(NamedTuple):
    """A row of `corners`."""

    columns: tuple[str, ...]
    corner: str
    share: float  # of the rows that count as extreme in each column, at most
    extremes: int  # those rows, in the column that has fewer
    seen: int
    expected: float
    pvalue: float


def check_corners(
    values: Array, names: Sequence[str], model: Copula, shares: Sequence[float] | Array = SHARES
) -> list[Corner]:
    """For two columns. A tied block is never split, so a share within the last block has no row."""
    n, ordered, table = len(values), np.sort(values, axis=0), []
    depths = np.ceil(np.multiply(shares, n) - 1e-9).astype(int)
    for corner, are_high in CORNERS.items():
        signs = np.where(are_high, -1, 1)
        inwards = [sign * column[::sign] for sign, column in zip(signs, ordered.T, strict=True)]
        cuts = np.array([column[depths] for column in inwards])
        counts = np.array([*map(np.searchsorted, inwards, cuts)])
        near = (signs * values)[(signs * values < cuts.max(axis=1)).all(axis=1)]
        expected = n * _mass(model, counts.T / n, are_high)
        for share, cut, most, mean in zip(shares, cuts.T, counts.min(0), expected, strict=True):
            if most:
                seen, rate = int((near < cut).all(axis=1).sum()), np.clip(mean / most, 0, 1)
                tails = bdtr(seen, most, rate), bdtrc(seen - 1, most, rate) if seen else 1
                numbers = float(share), int(most), seen, float(mean), float(min(1, 2 * min(tails)))
                table.append(Corner(tuple(names), corner, *numbers))
    return table


def notes_on_corners(table: Sequence[Corner]) -> list[str]:
    """On the corner that fits worst. One with too many rows comes first, as the greater risk."""
    misses = [
        row
        for row in table
        if row.pvalue < LEVEL / len(table)
        and abs(row.seen - row.expected) > max(2, (LEAST_RATIO - 1) * min(row.seen, row.expected))
    ]
    if not misses:
        return []
    row = min(misses, key=lambda row: (row.seen < row.expected, row.pvalue))
    ends = zip(CORNERS[row.corner], row.columns, strict=True)
    first, second = (
        f"{'top' if h else 'bottom'} {100 * row.share:g} % of {name}" for h, name in ends
    )
    verb = "understates" if row.seen > row.expected else "overstates"
    return [
        f"The model {verb} a corner: {row.seen} rows are in both the {first} and the {second}, "
        f"where it expects {row.expected:.1f}. This counts the rows set aside too."
    ]


def _mass(model: Copula, sides: Array, are_high: tuple[bool, bool]) -> Array:
    """Of the rectangles with these sides, in one corner."""
    u, v = np.where(are_high, 1 - sides, sides).T
    mass = model.cdf(np.column_stack([u, v]))
    if are_high[0]:
        mass = v - mass
    return np.maximum(sides[:, 0] - mass if are_high[1] else mass, 0)
