"""Set aside the rows that a vine of MMD pairs finds implausible.

Under the vine, a row's Rosenblatt transform is d independent uniforms. Their normal scores are the
row's residuals, which give its rarity.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import ndimage
from scipy.special import ndtri

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.data.findings import certain, rows_of
from mmdcop.data.prepared import Data
from mmdcop.multivariate.vines import pairs
from mmdcop.multivariate.vines.engine import Layout
from mmdcop.screening.inspection import inspect_table
from mmdcop.screening.rare_rows import (
    are_plausible,
    most_lost_by_chance,
    most_lost_without_suspicion,
)
from mmdcop.screening.residuals import rarity_of_residuals
from mmdcop.screening.rounds import screen, stages_of
from mmdcop.screening.verdicts import Verdicts


def screen_vine(data: Data, layout: Layout, families: Sequence[Family]) -> Verdicts:
    findings = inspect_table(data.values, data.is_tied)
    is_free = ~rows_of(certain(findings), data.n)[None]
    rarity = np.ones(data.n)  # in the latest round

    def judge(pilots: Sequence[Family], _: Array, is_kept: Array) -> Array:
        u = layout.ranks(data.values, is_kept[0])
        pilot = layout.fit(u[is_kept[0]], partial(pairs.as_pilots, pilots))
        rarity[:] = rarity_under(pilot, u, is_kept[0])
        return are_plausible(rarity[None], is_free)

    stages = stages_of(judge, families)
    is_kept = screen(stages, is_free)
    verdicts = Verdicts.of(is_kept[0], rarity, findings)
    lost = np.count_nonzero(is_free & ~is_kept)
    if len(stages) > 1 and lost > most_lost_without_suspicion(data.n):
        # A flexible pair's own tail may have gone in the Gaussian rounds, so all rows get a vine.
        passes = judge(families, np.arange(1), is_free) & is_free
        if np.count_nonzero(is_free & ~passes) <= min(most_lost_by_chance(data.n), lost / 2):
            return Verdicts.of((passes | is_kept)[0], rarity, findings)
    return verdicts


def rarity_under(vinecop: Any, u: Array, is_kept: Array) -> Array:
    """Give the rarity of each row under a vine. A tied value is spread over its interval at random.

    So that the order of the rows does not matter, they take their random numbers in sorted order,
    and rows that are alike share the median of their rarities.
    """
    if "d" not in vinecop.var_types:
        return rarity_of_residuals(ndtri(inside(vinecop.rosenblatt(u))), is_kept)
    pattern = np.unique(u, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(pattern)
    levels = vinecop.rosenblatt(np.asfortranarray(u[order]), seeds=[0])
    rarity = rarity_of_residuals(ndtri(inside(levels)), is_kept[order])
    return ndimage.median(rarity, pattern[order], np.arange(pattern.max() + 1))[pattern]
