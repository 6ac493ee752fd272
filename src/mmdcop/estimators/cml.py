"""Canonical maximum likelihood (CML), which the paper compares MMD with."""

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.likelihood.maximum import maximise_likelihood


class Cml(Estimator):
    method = "cml"
    description = "Canonical maximum likelihood"
    does = "is canonical maximum likelihood, which maximises the likelihood of the ranks"

    def search(self, batch: Batch) -> Array:
        found = maximise_likelihood(batch.samples, self.family)
        return batch.pin_perfect_dependence(self.family, found)

    @classmethod
    def obstacle(cls, family: Family, solver: str = "exact") -> str | None:
        if family.has_density:
            return None
        return f"{cls.method} cannot fit {family.name}, which has no density"
