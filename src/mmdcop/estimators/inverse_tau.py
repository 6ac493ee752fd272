"""The inversion of Kendall's τ, which the paper compares MMD with."""

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.likelihood.maximum import maximise_likelihood


class InverseTau(Estimator):
    method = "itau"
    description = "Inversion of Kendall's tau"
    does = "takes the copula whose Kendall's τ is that of the sample"
    note_on_ties = "itau cannot allow for ties, and is biased by them. Use mmd or cml."

    def search(self, batch: Batch) -> Array:
        nearest = self.family.nearest(batch.kendall)
        if self.family.parameter_count == 1:
            return nearest[:, None]
        # τ leaves a parameter open, which the likelihood then settles.
        return maximise_likelihood(batch.samples, self.family, nearest)

    @classmethod
    def obstacle(cls, family: Family, solver: str = "exact") -> str | None:
        if family.has_density or family.parameter_count == 1:
            return None
        return f"itau cannot fit {family.name}: tau does not determine its two parameters"
