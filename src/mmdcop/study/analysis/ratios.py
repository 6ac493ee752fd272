"""A measure of each cell over that of one estimator, with the Monte Carlo error of the ratio.

All estimators are fitted to the same samples, so their errors go up and down together. The delta
method gives the ratio r of two paired means a and b the error sd(a − r·b)/(√m · mean b).
"""

import numpy as np
import pandas as pd

from mmdcop.study.analysis.distance import Distances
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.selection import chosen_rows, fit_keys, sample_keys
from mmdcop.study.analysis.tables import by_fit
from mmdcop.study.config.schema import Plot
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

MADE_FROM = {"rmse": "mse", "variance": "bias"}


def paired_ratios(
    experiment: Experiment, table: pd.DataFrame, estimates: File, plot: Plot
) -> pd.DataFrame:
    """For the rows that the plot shows. A replicate counts only if both its fits succeeded."""
    references = _references(table, plot)
    y = str(plot.y)
    cells = pd.Index([*{*references, *references.values()}])
    values = np.full((len(cells), experiment.replications), np.nan)
    distances = Distances(experiment)
    for fits in errors(estimates, table):
        rows = cells.get_indexer(fits["cell"])
        found = by_fit(fits, distances)[MADE_FROM.get(y, y)]
        values[rows[rows >= 0], fits["replicate"][rows >= 0]] = found[rows >= 0]

    ratios = {}
    for cell, reference in references.items():
        pairs = pd.DataFrame(values[cells.get_indexer([cell, reference])].T).dropna()
        pairs = (pairs - pairs.mean()) ** 2 if y == "variance" else pairs
        scale = pairs[1].mean() or np.nan
        ratio = pairs[0].mean() / scale
        error = (pairs[0] - ratio * pairs[1]).sem() / scale
        if y == "rmse":
            ratio, error = ratio**0.5, error / (2 * ratio**0.5 or np.nan)
        ratios[cell] = ratio, error, len(pairs)
    return pd.DataFrame.from_dict(ratios, "index", columns=["ratio", "ratio_se", "ratio_pairs"])


def _references(table: pd.DataFrame, plot: Plot) -> dict[int, int]:
    """By cell, the reference's cell on the same samples; of several, that with the same options."""
    where = {key: values for key, values in plot.where.items() if key != "estimator"}
    shown = chosen_rows(table, plot.model_copy(update={"where": where}))
    found = {}
    for _, rows in shown.groupby(sample_keys(table), dropna=False):
        theirs = rows[rows["estimator"] == plot.relative_to]
        keys = [key for key in fit_keys(table) if theirs[key].nunique() > 1]
        for cell, row in rows.iterrows():
            if open_keys := [key for key in keys if pd.isna(row[key])]:
                raise ValueError(
                    f"relative_to: {plot.relative_to} has several values of {open_keys[0]}, and "
                    f"{row['estimator']} none; choose one under the plot's `where`"
                )
            if len(alike := theirs.index[(theirs[keys] == row[keys]).all(axis=1)]):
                found[cell] = alike[0]
    return found
