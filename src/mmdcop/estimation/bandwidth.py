"""Choose γ from the data. The paper leaves this open.

The rule is Warwick and Jones's: take the γ whose estimate has the least estimated MSE. That is its
squared gap from a robust pilot, here the reweighted estimate, plus its sandwich variance.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mmdcop.estimation import sandwich
from mmdcop.kernels import Kernel
from mmdcop.types import Array

if TYPE_CHECKING:
    from mmdcop.estimation.batch import Batch
    from mmdcop.estimation.estimator import Estimator

GAMMAS = {
    "identity": (0.07, 0.1, 0.15, 0.25, 0.4, 0.6, 1.0),
    "probit": (0.4, 0.55, 0.8, 1.1, 1.5, 2.0, 3.0),
}


def kernels(kernel: Kernel) -> list[Kernel]:
    return [replace(kernel, gamma=gamma) for gamma in GAMMAS[kernel.transform.name]]


def candidates(estimator: "Estimator") -> list["Estimator"]:
    return [replace(estimator, kernel=k, chooses_gamma=False) for k in kernels(estimator.kernel)]


def choose(batch: "Batch", estimator: "Estimator") -> Array:
    """For each sample, the index of its best candidate."""
    pilot = batch.fit(replace(estimator, method="reweighted", chooses_gamma=False)).tau
    options = candidates(estimator)
    risks = np.full((len(pilot), len(options)), np.inf)
    for index, option in enumerate(options):
        found = batch.fit(replace(option, solver="exact"))
        for row in np.flatnonzero(np.isfinite(found.tau + pilot)):
            covariance, _ = sandwich.covariance(
                option, batch.samples[row : row + 1], found.coordinates[row]
            )
            risks[row, index] = (found.tau[row] - pilot[row]) ** 2 + covariance[0, 0]
    return np.nan_to_num(risks, nan=np.inf).argmin(axis=1)
