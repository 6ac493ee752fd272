"""Find the best of the numbers that share their data, and how clearly each other is worse.

Rivals differ only in what is done with the samples: the estimator, its tuning or its interval.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.study.analysis import layout
from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.comparisons import deviations
from mmdcop.study.analysis.view import Shown, View
from mmdcop.study.measures.measure import Best
from mmdcop.study.measures.statistics import SizeOfMean
from mmdcop.study.settings import OF_DATA, OF_FITS

BADNESS = ":badness"  # of which the best rival has least
LEADER = ":leader"  # the cell of the best rival
BEHIND = ":behind"  # that one, in standard errors of the paired difference


@dataclass(frozen=True)
class Ranking:
    best: Best
    rows: pd.DataFrame  # those that have a value and a rival, with the three columns above
    is_compared: bool  # whether their values are the plot's ratios or differences


def ranking(view: View, shown: Shown, cells: pd.Index | None = None) -> Ranking:
    """Rank the numbers of a plot, or those of some of its cells."""
    how = shown.quantity.comparison
    if how and {*how.settings} & {*view.columns.names(*OF_FITS)}:
        how = None  # the reference is one of the rivals, so the measure itself decides
    rows = shown.rows if how else shown.uncompared
    rows = rows if cells is None else rows[rows.index.isin(cells)]
    if how:
        rows = rows[rows.index != rows[r.REFERENCE]]
    best = Best.ZERO if how and shown.measure.best is Best.LEVEL else shown.measure.best

    target = rows[r.LEVEL] if best is Best.LEVEL else 0
    gaps = (rows[r.VALUE] - target) * (-1 if best is Best.MOST else 1)
    is_size = best in (Best.ZERO, Best.LEVEL)
    badness = (gaps.abs() if is_size else gaps).dropna()
    rows = rows.loc[badness.index[: 0 if best is Best.UNKNOWN else None]]
    data = pd.Series(layout.value_numbers(rows, view.columns.names(*OF_DATA), False), rows.index)
    rows = rows[data.duplicated(keep=False)]
    leaders = badness[rows.index].groupby(data).transform("idxmin").astype(int)

    # A size may be near 0, and its sign then wrong, so a rival must be worse under either sign.
    has_unsure_sign = is_size or (isinstance(shown.measure.statistic, SizeOfMean) and not how)
    signs = np.copysign(1, gaps) if is_size else pd.Series(1.0, gaps.index)
    references = shown.rows[r.REFERENCE] if how else rows.index.to_series()
    excess = rows.get(r.EXCESS, pd.Series(0.0, rows.index))
    if how and how.is_ratio:
        excess = excess * (rows[r.VALUE] / shown.uncompared[r.VALUE][rows.index]).abs().fillna(0)

    behind = np.zeros(len(rows))
    for some in view.fits.blocks(len(rows), 4):
        both = np.concatenate([rows.index[some], leaders.iloc[some]])
        parts = deviations(view.fits, shown.measure, both, references[both].to_numpy(), how)
        own, theirs = np.split(signs[both].to_numpy()[:, None] * parts, 2)
        worse, better = np.split(badness[both].to_numpy(), 2)
        worse = worse - excess.iloc[some].to_numpy()
        behind[some] = _in_errors(worse, -better, own - theirs)
        if has_unsure_sign:
            behind[some] = np.minimum(behind[some], _in_errors(worse, better, own + theirs))
    behind[rows.index == leaders] = 0
    return Ranking(
        best,
        rows.assign(**{BADNESS: badness[rows.index], LEADER: leaders, BEHIND: behind}),
        bool(how),
    )


@np.errstate(all="ignore")
def _in_errors(first: Array, second: Array, parts: Array) -> Array:
    """Divide a sum by its error. It is 0 where that is unknown, or where only rounding differs."""
    total = first + second
    is_real = np.isinf(total) | (np.abs(total) > 1e-8 * np.abs(second))
    found = np.where(np.isinf(total), total, total / np.linalg.norm(parts, axis=1))
    return np.where(is_real & ~np.isnan(found), found, 0)
