"""The ratio or the difference of a measure in two cells, with its Monte Carlo error.

Cells with the same clean samples err together, so they are compared over the replicates in which
both have a value. For two means a and b, a difference then has the error sd(a − b)/√m, and by the
delta method a ratio r has sd(a − r·b)/(√m · mean b). Cells with other samples are independent.
"""

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.table import Table
from mmdcop.study.config.selection import Comparison
from mmdcop.study.measures.measure import Measure


def share_samples(table: Table, cells: Array, others: Array) -> Array:
    """Say for each cell whether it has the same clean samples as the other."""
    populations = [population for population, _ in table.members]
    pairs = (
        (populations[one], populations[other]) for one, other in zip(cells, others, strict=True)
    )
    return np.array([(a.source, a.n) == (b.source, b.n) for a, b in pairs], dtype=bool)


def compared(
    fits: SingleFits, measure: Measure, cells: Array, references: Array, how: Comparison
) -> Array:
    """Give three rows: each value, its standard error, and the replicates that it rests on."""
    found = np.empty((3, len(cells)))
    for some in fits.blocks(len(cells), 2):
        is_paired = share_samples(fits.table, cells[some], references[some])
        value, own, theirs, count = _parts(fits, measure, cells[some], references[some], how)
        apart = np.hypot(_size(own), _size(theirs))
        found[:, some] = value, np.where(is_paired, _size(own - theirs), apart), count
    return found


def deviations(
    fits: SingleFits, measure: Measure, cells: Array, references: Array, how: Comparison | None
) -> Array:
    """Split the noise of some numbers of a plot by replicate, so that any two can be compared."""
    if how is None:
        with np.errstate(all="ignore"):
            return measure.statistic.deviations(fits.by_replicate(measure, cells))
    _, own, theirs, _ = _parts(fits, measure, cells, references, how)
    return own - theirs


@np.errstate(all="ignore")  # a cell may have no value, or the value 0
def _parts(
    fits: SingleFits, measure: Measure, cells: Array, references: Array, how: Comparison
) -> tuple[Array, Array, Array, Array]:
    """Give each value, the deviations that come from either cell, and the count of replicates."""
    own, theirs = np.split(fits.by_replicate(measure, np.concatenate([cells, references])), 2)
    is_paired = share_samples(fits.table, cells, references)[:, None]
    is_lacking = is_paired & (np.isnan(own) | np.isnan(theirs))
    own[is_lacking] = theirs[is_lacking] = np.nan
    count = np.minimum(*(np.sum(~np.isnan(each), axis=1) for each in (own, theirs)))

    statistic = measure.statistic
    (above, _), (below, _) = statistic.estimate(own), statistic.estimate(theirs)
    own, theirs = statistic.deviations(own), statistic.deviations(theirs)
    if not how.is_ratio:
        return above - below, own, theirs, count
    below = np.where(below == 0, np.nan, below)
    ratio = above / below
    return ratio, own / below[:, None], ratio[:, None] * theirs / below[:, None], count


def _size(parts: Array) -> Array:
    return np.linalg.norm(parts, axis=1)
