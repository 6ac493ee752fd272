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
from mmdcop.screening import second_looks
from mmdcop.screening.inspection import inspect_table
from mmdcop.screening.rare_rows import are_plausible
from mmdcop.screening.residuals import rarity_of_residuals
from mmdcop.screening.rounds import screen, stages_of
from mmdcop.screening.verdicts import Verdicts


def screen_vine(data: Data, layout: Layout, families: Sequence[Family]) -> Verdicts:
    findings = inspect_table(data.values, data.is_tied)
    is_free = ~rows_of(certain(findings), data.n)
    rarities = []  # of each round

    def judge(pilots: Sequence[Family], is_kept: Array) -> tuple[Array, Array]:
        u = layout.ranks(data.values, is_kept)
        pilot = layout.fit(u[is_kept], partial(pairs.as_pilots, pilots))
        rarity = rarity_under(pilot, u, is_kept)
        return are_plausible(rarity[None], is_free[None])[0], rarity

    def one_round(pilots: Sequence[Family], _: Array, is_kept: Array) -> Array:
        passes, rarity = judge(pilots, is_kept[0])
        rarities.append(rarity)
        return passes[None]

    is_kept = screen(stages_of(one_round, families), is_free[None])[0]
    first = second_looks.VineVerdict(is_free, families, judge, rarities[-1], is_kept)
    last = second_looks.looked_again(first, second_looks.OF_A_VINE)
    return Verdicts.of(last.is_kept, last.rarity, findings)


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
