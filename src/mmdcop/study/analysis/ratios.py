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

MADE_FROM = {"rmse": "mse", "variance": "bias", "empirical_se": "bias"}


def paired_ratios(
    experiment: Experiment, table: pd.DataFrame, estimates: File, plot: Plot
) -> pd.DataFrame:
    """Divide the first measure of a plot's rows, over the replicates that have both fits."""
    theirs = references(table, plot)
    y = plot.measures[0]
    cells = pd.Index([*{*theirs, *theirs.values()}])
    values = np.full((len(cells), max(experiment.replications_by_cell)), np.nan)
    distances = Distances(experiment)
    for fits in errors(estimates, table):
        rows = cells.get_indexer(fits["cell"])
        found = by_fit(fits, distances).get(MADE_FROM.get(y, y), fits["error"] * np.nan)
        values[rows[rows >= 0], fits["replicate"][rows >= 0]] = found[rows >= 0]

    ratios = {}
    for cell, reference in theirs.items():
        pairs = pd.DataFrame(values[cells.get_indexer([cell, reference])].T).dropna()
        pairs = (pairs - pairs.mean()) ** 2 if y in ("variance", "empirical_se") else pairs
        ratio, error = ratio_of_means(pairs[0], pairs[1])
        if y in ("rmse", "empirical_se"):
            ratio, error = ratio**0.5, error / (2 * ratio**0.5 or np.nan)
        ratios[cell] = ratio, error, len(pairs)
    return pd.DataFrame.from_dict(ratios, "index", columns=["ratio", "ratio_se", "ratio_pairs"])


def ratio_of_means(above: pd.Series, below: pd.Series) -> tuple[float, float]:
    """Give the ratio of two paired means, and its standard error."""
    scale = below.mean() or np.nan
    ratio = above.mean() / scale
    return ratio, (above - ratio * below).sem() / scale


def references(table: pd.DataFrame, plot: Plot) -> dict[int, int]:
    """Find for each cell the reference's cell on the same samples, and with the same options."""
    where = {key: values for key, values in plot.where.items() if key != "estimator"}
    shown = chosen_rows(table, plot.model_copy(update={"where": where}))
    found = {}
    for _, rows in shown.groupby(sample_keys(table), dropna=False):
        theirs = rows[rows["estimator"] == plot.relative_to]
        keys = [key for key in fit_keys(table) if theirs[key].nunique() > 1]
        for cell, row in rows.iterrows():
            if len(alike := theirs.index[(theirs[keys] == row[keys]).all(axis=1)]):
                found[cell] = alike[0]
    return found
