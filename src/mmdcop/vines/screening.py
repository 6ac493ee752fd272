"""Set aside the rows that a vine of MMD pairs finds implausible.

Under the vine, a row's Rosenblatt transform is d independent uniforms, so their squared normal
scores are χ². That gives each row's rarity with no simulation.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtri

from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.estimation.screening import (
    ROUNDS_WITH_STUDENT,
    ROUNDS_WITHOUT_STUDENT,
    are_plausible,
    without_student,
)
from mmdcop.progress import counted
from mmdcop.types import Array
from mmdcop.vines import pairs
from mmdcop.vines.engine import Layout


def screen(values: Array, layout: Layout, families: Sequence[Family]) -> Array:
    """By row, whether it is kept."""
    rounds = [without_student(families)] * ROUNDS_WITHOUT_STUDENT
    rounds += [tuple(families)] * ROUNDS_WITH_STUDENT
    is_kept, settled_under = np.ones(len(values), dtype=bool), None
    for pilots in counted(rounds, "Outliers"):
        if pilots != settled_under:
            u = ranks(values, is_kept, layout.types)
            pilot = layout.fit(u[is_kept], partial(pairs.by_mmd, pilots))
            passes = are_plausible(_rarity(pilot, u)[None], np.ones((1, len(u))))[0]
            is_kept, settled_under = passes, pilots if np.array_equal(passes, is_kept) else None
    return is_kept


def ranks(values: Array, is_kept: Array, types: Sequence[str]) -> Array:
    """Among the kept rows, with the others placed on that scale.

    For a tied column this is the top of each row's interval; the bottoms follow as extra columns.
    """
    tops, bottoms, count = [], [], np.count_nonzero(is_kept)
    for column, kind in zip(values.T, types, strict=True):
        kept = np.sort(column[is_kept])
        below, up_to = (np.searchsorted(kept, column, side) for side in ("left", "right"))
        if kind == "c":
            tops.append((below + up_to + 1) / (2 * count + 2))
        else:  # the half steps keep clear of 0 and 1
            tops.append((up_to + 0.5) / (count + 1))
            bottoms.append((below + 0.5 - 0.25 * (below == up_to)) / (count + 1))
    return np.asfortranarray(np.column_stack(tops + bottoms))


def _rarity(vinecop: Any, u: Array) -> Array:
    """Bonferroni's bound on two tests: the sum shows a bad row, and the largest a bad cell."""
    residuals = vinecop.rosenblatt(u, seeds=[0])  # the seed spreads a tied value over its interval
    squares, d = ndtri(inside(residuals)) ** 2, vinecop.dim
    return 2 * np.minimum(chdtrc(d, squares.sum(axis=1)), d * chdtrc(1, squares.max(axis=1)))
