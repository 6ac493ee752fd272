"""An experiment's results, with bootstrap copies that carry their Monte Carlo error.

Cells share samples, and rules take ratios, maxima and minimisers. So errors come from
resampling whole replicates, the same ones in every cell, and applying the rule to each copy.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mmdcop.study.analysis.claims.design import paper_cells
from mmdcop.study.analysis.estimates import cell_table, errors
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

COPIES = 400  # bootstrap copies of a table; they give a standard error to within 4 %
GROUPS = 100  # replicates are resampled in groups, so that memory does not grow with them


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


def collect(experiment: Experiment, estimates: File) -> Evidence:
    cells = cell_table(experiment)
    groups = min(GROUPS, experiment.replications)
    sums = np.zeros((3, len(cells) * groups))
    counts = pd.DataFrame(0.0, cells.index, ["computed", "covered"])
    for fits in errors(estimates, cells):
        if fits["failures"].any():
            fits = fits[~fits["failures"]]
        slot = (fits["cell"] * groups + fits["replicate"] % groups).to_numpy()
        error = fits["error"].to_numpy()
        for total, terms in zip(sums, (None, error, error**2), strict=True):
            total += np.bincount(slot, terms, len(total))
        if "covered" in fits:
            counts["computed"] += np.bincount(fits["cell"], minlength=len(cells))
            counts["covered"] += np.bincount(fits["cell"], fits["covered"], len(cells))

    kept = paper_cells(cells)
    copies = np.random.default_rng(0).multinomial(groups, np.full(groups, 1 / groups), COPIES)
    weights = np.vstack([np.ones(groups), copies]).T
    index = pd.MultiIndex.from_frame(kept)
    count, total, squares = (
        pd.DataFrame(by_group[kept.index] @ weights, index)
        for by_group in sums.reshape(3, len(cells), groups)
    )
    counts = counts.loc[kept.index].set_index(index)
    return Evidence(experiment.replications, total / count, squares / count, counts)
