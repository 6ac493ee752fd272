"""Set aside the rows that a vine of MMD pairs finds implausible.

Under the vine, a row's Rosenblatt transform is d independent uniforms. Their normal scores are the
row's residuals, which give its rarity with no simulation.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.data.prepared import Data
from mmdcop.multivariate.vines import pairs
from mmdcop.multivariate.vines.engine import Layout
from mmdcop.screening.clusters import are_in, find_clusters_among
from mmdcop.screening.residuals import rarity_of_residuals
from mmdcop.screening.rounds import screen
from mmdcop.screening.verdicts import Verdicts


def screen_vine(data: Data, layout: Layout, families: Sequence[Family]) -> Verdicts:
    def judge(pilots: Sequence[Family], _: Array, weights: Array) -> Array:
        is_kept = weights[0] > 0
        u = layout.ranks(data.values, is_kept)
        pilot = layout.fit(u[is_kept], partial(pairs.as_pilots, pilots))
        return rarity_under(pilot, u, is_kept)[None]

    clusters = find_clusters_among(data.values, data.is_tied)
    is_free = ~are_in(clusters, np.arange(data.n))
    is_kept, rarities = screen(judge, families, is_free[None].astype(float))
    return Verdicts.of(is_kept[0], rarities[0], clusters)


def rarity_under(vinecop: Any, u: Array, is_kept: Array) -> Array:
    levels = vinecop.rosenblatt(u, seeds=[0])  # the seed spreads a tied value over its interval
    return rarity_of_residuals(ndtri(inside(levels)), is_kept)
