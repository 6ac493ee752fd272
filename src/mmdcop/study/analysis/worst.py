"""Find the worst cell of each group, and by how much its noise makes it look too bad.

The worst of many noisy cells is partly the unluckiest. Whole replicates are therefore resampled,
the same ones in every cell. In each copy, the worst cell exceeds that cell's own value in the data
by some amount, and the mean of those amounts estimates the excess.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.study.analysis import rows
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.config.selection import Group
from mmdcop.study.measures.measure import Measure
from mmdcop.study.measures.statistics import resampling

COPIES = 200  # they give the excess to within about a tenth of one cell's standard error
GROUPS = 100  # replicates are resampled in groups, so that the weights do not grow with them


def worst_cells(
    numbers: pd.DataFrame, groups: Sequence[Group], measure: Measure, fits: SingleFits
) -> pd.DataFrame:
    """Give the row of `numbers` of the worst cell in each group."""
    badness = measure.best.badness(numbers[rows.VALUE].to_numpy())
    cells = np.unique(np.concatenate(groups))
    copies = measure.best.badness(resampled(fits, measure, cells, COPIES)[:, 1:])
    troubles = numbers[list(rows.TROUBLES)].to_numpy()

    found = []
    for group in map(np.array, groups):
        known = group[~np.isnan(badness[group])]
        worst = known[badness[known].argmax()] if len(known) else group[0]
        excess = _excess(badness[known], copies[cells.searchsorted(known)])
        found.append((worst, len(group), len(group) - len(known), excess, *troubles[group].sum(0)))
    names = [rows.WORST_OF, rows.WITHOUT_VALUE, rows.EXCESS, *rows.TROUBLES]
    added = pd.DataFrame(found, columns=["cell", *names]).set_index("cell").rename_axis(None)
    return numbers.loc[added.index].assign(**{name: added[name].to_numpy() for name in names})


@np.errstate(all="ignore")  # a copy may lack all the values of a cell
def resampled(fits: SingleFits, measure: Measure, cells: Array, copies: int) -> Array:
    """Give the measure of each cell, followed by its value in each resampling of the replicates."""
    groups = min(GROUPS, fits.table.frame["replications"].min())
    weights = np.column_stack([np.ones(groups), resampling(groups, copies)])
    blocks = (fits.by_replicate(measure, cells[some]) for some in fits.blocks(len(cells)))
    return np.vstack([measure.statistic.copies(values, weights) for values in blocks])


def _excess(values: Array, copies: Array) -> float:
    if len(values) < 2 or not np.isfinite(values).all():
        return 0.0
    copies = np.where(np.isnan(copies), values[:, None], copies)
    # The gain over the mean of a cell's copies has no noise of its own where one cell always wins.
    gains = copies.max(axis=0) - copies.mean(axis=1)[copies.argmax(axis=0)]
    return max(0.0, round(float(gains.mean()), 14))
