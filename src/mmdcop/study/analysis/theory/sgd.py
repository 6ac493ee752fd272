"""Whether `descent`, which draws the paper's figures, stands in for the paper's `sgd`."""

import numpy as np
import pandas as pd

from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.ratios import ratio_of_means
from mmdcop.study.analysis.selection import fit_keys, sample_keys
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

EXPLANATION = (
    "The solver sgd is the paper's stochastic gradient descent, and descent takes the same steps "
    "with the exact gradient. Both are fitted to the same samples from the same starts, so the "
    "standard errors are those of paired differences."
)


def columns(
    experiment: Experiment, table: pd.DataFrame, rows: pd.DataFrame, estimates: File
) -> pd.DataFrame:
    pieces = (fits[["cell", "replicate", "error"]] for fits in errors(estimates, table))
    by_cell = pd.concat(pieces).pivot(index="replicate", columns="cell", values="error")
    keys = [key for key in (*sample_keys(table), *fit_keys(table)) if key != "solver"]
    settings = table.groupby(keys, dropna=False).ngroup()
    descents = {number: cell for cell, number in settings[table["solver"] == "descent"].items()}

    found = {}
    for cell in rows.index:
        pairs = by_cell.reindex(columns=[cell, descents.get(settings[cell], np.nan)]).dropna()
        sgd, descent = pairs.iloc[:, 0], pairs.iloc[:, 1]
        gap = sgd - descent
        found[cell] = gap.mean(), gap.sem(), *ratio_of_means(sgd**2, descent**2)
    names = ["gap", "gap_se", "mse_ratio", "mse_ratio_se"]
    return pd.DataFrame.from_dict(found, "index", columns=names)
