"""Choose γ from the data. The paper leaves this open.

The rule is Warwick and Jones's: take the γ whose estimate has the least estimated MSE. That is its
squared gap from a robust pilot, here the reweighted estimate, plus its sandwich variance.
"""

from dataclasses import replace

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.mmd import Mmd
from mmdcop.estimators.reweighted import Reweighted
from mmdcop.mmd.covariance import covariance
from mmdcop.mmd.kernels import Kernel

GAMMAS = {
    "identity": (0.07, 0.1, 0.15, 0.25, 0.4, 0.6, 1.0),
    "probit": (0.4, 0.55, 0.8, 1.1, 1.5, 2.0, 3.0),
}


class AutoGamma(Mmd):
    chooses_gamma = True

    def search(self, batch: Batch) -> Array:
        chosen = self._choose(batch)
        fits = {each: each.search(batch) for each in set(chosen)}
        return np.array([fits[each][row] for row, each in enumerate(chosen)])

    @classmethod
    def obstacle(cls, family: Family, solver: str = "exact") -> str | None:
        if reason := Reweighted.obstacle(family):
            return f"gamma='auto' needs the reweighted estimate as a pilot, and {reason}"
        return super().obstacle(family, solver)

    def settled(self, batch: Batch) -> Estimator:
        return self._choose(batch)[0]

    def kernels(self) -> list[Kernel]:
        return [replace(self.kernel, gamma=gamma) for gamma in GAMMAS[self.kernel.transform.name]]

    def _choose(self, batch: Batch) -> list[Mmd]:
        """Give the best candidate for each sample."""
        pilot = Reweighted(self.family).fit(batch).tau
        fixed = Mmd(**vars(self))
        candidates = [replace(fixed, kernel=kernel) for kernel in self.kernels()]
        risks = np.full((len(pilot), len(candidates)), np.inf)
        for index, candidate in enumerate(candidates):
            found = replace(candidate, solver="exact").fit(batch)
            for row in np.flatnonzero(np.isfinite(found.tau + pilot)):
                sample = batch.samples[row : row + 1]
                at = found.coordinates[row]
                variance = covariance(self.family, candidate.kernel, sample, at)[0][0, 0]
                risks[row, index] = (found.tau[row] - pilot[row]) ** 2 + variance
        return [candidates[k] for k in np.nan_to_num(risks, nan=np.inf).argmin(axis=1)]
