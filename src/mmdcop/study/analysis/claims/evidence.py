"""An experiment's results, with bootstrap copies that carry their Monte Carlo error.

Cells share samples, and rules take ratios, maxima and minimisers. So errors come from
resampling whole replicates, the same ones in every cell, and applying the rule to each copy.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mmdcop.study import settings
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.worst import resampled
from mmdcop.study.config import paper

COPIES = 400  # bootstrap copies of a table; they give a standard error to within 4 %


@dataclass(frozen=True)
class Evidence:
    """The evidence of an experiment has a row for each cell in each frame.

    Column 0 is the result, and the others its copies.
    """

    replications: int
    bias: pd.DataFrame
    mse: pd.DataFrame
    counts: pd.DataFrame  # by cell, the intervals that were computed and that covered
    is_slice: bool = False  # see `paper.SLICE`


def paper_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Keep the cells of the paper's estimators, solver and scenarios."""
    by_schedule = cells["solver"].isna() | (cells["solver"] == paper.SOLVER)
    is_theirs = cells["outliers"].isin([settings.NO_OUTLIERS, *paper.OUTLIERS])
    return cells[is_theirs & cells["estimator"].isin(paper.ESTIMATORS) & by_schedule]


def collect(fits: SingleFits) -> Evidence:
    table = fits.table
    kept = paper_cells(table.settings)
    cells = kept.index.to_numpy()
    index = pd.MultiIndex.from_frame(kept)

    def with_copies(name: str) -> pd.DataFrame:
        return pd.DataFrame(resampled(fits, table.columns.measure(name), cells, COPIES), index)

    counts = pd.DataFrame(0.0, index, ["computed", "covered"])
    if table.columns.has(settings.INTERVAL):
        covered = fits.by_replicate(table.columns.measure("coverage"), cells)
        counts[:] = np.column_stack([np.sum(~np.isnan(covered), 1), np.nansum(covered, 1)])
    fewest = int(table.frame["replications"].min())
    return Evidence(fewest, with_copies("bias"), with_copies("mse"), counts)
