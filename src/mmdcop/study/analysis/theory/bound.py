"""Theorem 1: the distance from the fitted copula to the true one, against its bound.

With probability 0.95, that distance is at most 4ε + c/√n, where c/√n is `mmdcop.error_bound`. The
bound tells us something only when it is below the distance of the family's farthest member.
"""

import numpy as np
import pandas as pd

from mmdcop.bivariate.distances import error_bound
from mmdcop.study.analysis.distance import KERNEL, Distances, farthest_member
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

PROBABILITY = 0.95  # 1 − δ − ν, at the defaults of `error_bound`
EXPLANATION = (
    "The distance is the MMD from the fitted copula to the true one. By the paper's Theorem 1, "
    "its 95 % quantile is at most the bound. A bound tells us something only once it is below "
    "the distance of the family's farthest member."
)


def columns(
    experiment: Experiment, table: pd.DataFrame, rows: pd.DataFrame, estimates: File
) -> pd.DataFrame:
    distances = Distances(experiment)
    pieces = (fits[["cell"]].assign(distance=distances(fits)) for fits in errors(estimates, table))
    by_cell = pd.concat(pieces).groupby("cell")["distance"]

    members = list(experiment.members())
    farthest = [farthest_member(members[cell][0].source.truth) for cell in rows.index]
    from_outliers = 4 * rows["outlier_count"] / rows["n"]
    constant = error_bound(1, gamma=KERNEL.gamma)
    room = farthest - from_outliers
    found = {
        "distance_quantile": by_cell.quantile(PROBABILITY).loc[rows.index],
        "bound": from_outliers + constant / np.sqrt(rows["n"]),
        "farthest": pd.Series(farthest, rows.index),
        "informs_from_n": np.ceil((constant / room) ** 2).where(room > 0, np.inf),
    }
    return pd.DataFrame(found)
