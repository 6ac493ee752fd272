"""Set aside the rows that a vine of MMD pairs finds implausible.

Under the vine, a row's Rosenblatt transform is d independent uniforms, so their squared normal
scores are χ². That gives each row's rarity with no simulation.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtri

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.multivariate.vines import pairs
from mmdcop.multivariate.vines.engine import Layout
from mmdcop.screening.rounds import screen


def screen_vine(values: Array, layout: Layout, families: Sequence[Family]) -> Array:
    """By row, whether it is kept."""

    def judge(pilots: Sequence[Family], _: Array, weights: Array) -> Array:
        u = layout.ranks(values, weights[0] > 0)
        pilot = layout.fit(u[weights[0] > 0], partial(pairs.by_mmd, pilots))
        return _rarity(pilot, u)[None]

    return screen(judge, families, np.ones((1, len(values))))[0]


def _rarity(vinecop: Any, u: Array) -> Array:
    """Bonferroni's bound on two tests: the sum shows a bad row, and the largest a bad cell."""
    residuals = vinecop.rosenblatt(u, seeds=[0])  # the seed spreads a tied value over its interval
    squares, d = ndtri(inside(residuals)) ** 2, vinecop.dim
    return 2 * np.minimum(chdtrc(d, squares.sum(axis=1)), d * chdtrc(1, squares.max(axis=1)))
