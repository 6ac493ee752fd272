"""Find the worst cell over some settings, and by how much its noise makes it look too bad.

The worst of many noisy cells is partly the unluckiest. Whole replicates are therefore resampled,
the same ones in every cell. In each copy, the worst cell exceeds that cell's own value in the data
by some amount, and the mean of those amounts estimates the excess.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.study.analysis.distance import Distances
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.ratios import MADE_FROM, references
from mmdcop.study.analysis.selection import PLACE, chosen_rows, fit_keys, sample_keys, tied_to
from mmdcop.study.analysis.tables import by_fit
from mmdcop.study.config.schema import Plot
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

COPIES = 200  # they give the excess to within about a tenth of one cell's standard error
GROUPS = 100  # replicates are resampled in groups, so that memory does not grow with them
HIGH_IS_GOOD = ("coverage", "right_family", "found")
# A mark on the worst cell stands for trouble in any of the cells that it was chosen from.
SUMMED = ("failures", "boundary")


def worst_cells(
    experiment: Experiment, table: pd.DataFrame, estimates: File, plot: Plot
) -> pd.DataFrame:
    """Give the row of the worst cell in each group that differs only in `plot.worst_over`."""
    y = str(plot.y)
    rows = chosen_rows(table, plot)
    copies = _copies(experiment, table, estimates, y)
    if plot.relative_to:
        theirs = references(table, plot)
        rows = rows[rows.index.isin(theirs)]
        copies = copies.loc[rows.index] / copies.loc[rows.index.map(theirs)].to_numpy()
    values = _badness(rows["ratio" if plot.relative_to else y], y)
    copies = _badness(copies, y)

    over = tied_to(rows, plot.worst_over)
    keys = [key for key in (*sample_keys(rows), *fit_keys(rows)) if key not in over]
    counts = [key for key in rows if key in SUMMED or key.endswith("_missing")]
    found = defaultdict(list)
    for _, cells in rows.groupby(keys, sort=False, dropna=False):
        known = values[cells.index].dropna()
        worst = known.idxmax() if len(known) else cells.index[0]
        place = cells.loc[worst, list(plot.worst_over)].dropna()
        found["cell"].append(worst)
        found[PLACE].append(", ".join(f"{key} = {_short(value)}" for key, value in place.items()))
        found["worst_of"].append(len(cells))
        found["cells_without_value"].append(len(cells) - len(known))
        found["excess"].append(_excess(known, copies.loc[known.index].to_numpy()))
        for key in counts:
            found[f"all_{key}"].append(cells[key].sum())
    added = pd.DataFrame(found).set_index("cell").assign(worst_over=" ".join(over))
    return rows.loc[added.index].join(added)


def _badness(values: pd.DataFrame, y: str) -> pd.DataFrame:
    if y in HIGH_IS_GOOD:
        return -values
    return values.abs() if y.endswith("bias") else values


def _excess(values: pd.Series, copies: Array) -> float:
    if len(values) < 2:
        return 0.0
    copies = np.where(np.isnan(copies), values.to_numpy()[:, None], copies)
    # The gain over the mean of a cell's copies has no noise of its own where one cell always wins.
    gains = copies.max(axis=0) - copies.mean(axis=1)[copies.argmax(axis=0)]
    return max(0.0, round(float(gains.mean()), 14))


def _copies(experiment: Experiment, table: pd.DataFrame, estimates: File, y: str) -> pd.DataFrame:
    """Give the measure of each cell, with a column for each resampling of the replicates."""
    groups = min(GROUPS, experiment.replications)
    sums = np.zeros((3, len(table) * groups))
    distances = Distances(experiment)
    for fits in errors(estimates, table):
        x = by_fit(fits, distances).get(MADE_FROM.get(y, y), fits["error"] * np.nan).to_numpy(float)
        slot = (fits["cell"] * groups + fits["replicate"] % groups).to_numpy()[~np.isnan(x)]
        for power, total in enumerate(sums):
            total += np.bincount(slot, x[~np.isnan(x)] ** power, len(total))
    weights = np.random.default_rng(0).multinomial(groups, np.full(groups, 1 / groups), COPIES).T
    count, total, squares = (pd.DataFrame(each @ weights) for each in sums.reshape(3, -1, groups))
    mean = total / count
    variance = (squares / count - mean**2).clip(lower=0)
    return {"rmse": mean.abs() ** 0.5, "variance": variance, "empirical_se": variance**0.5}.get(
        y, mean
    )


def _short(value: object) -> str:
    return value if isinstance(value, str) else f"{value:.4g}"
