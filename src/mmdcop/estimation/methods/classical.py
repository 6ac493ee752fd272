"""The two estimators that the paper compares MMD with."""

from typing import TYPE_CHECKING

from mmdcop.copulas import Family
from mmdcop.estimation.likelihood import maximise_likelihood
from mmdcop.estimation.methods.method import Method
from mmdcop.types import Array

if TYPE_CHECKING:
    from mmdcop.estimation.batch import Batch
    from mmdcop.estimation.estimator import Estimator


class Cml(Method):
    name, description = "cml", "Canonical maximum likelihood"
    colour, is_in_the_paper = 0, True

    def fit(self, batch: "Batch", estimator: "Estimator") -> Array:
        found = maximise_likelihood(batch.samples, estimator.family, estimator.tied)
        return batch.pin_perfect_dependence(estimator, found)

    def obstacle(self, family: Family, solver: str) -> str | None:
        if family.has_density:
            return None
        return f"{self.name} cannot fit {family.name}, which has no density"


class InverseTau(Method):
    name, description = "itau", "Inversion of Kendall's tau"
    colour, is_in_the_paper = 1, True
    note_on_ties = "itau cannot allow for ties, and is biased by them. Use mmd or cml."

    def fit(self, batch: "Batch", estimator: "Estimator") -> Array:
        family = estimator.family
        nearest = family.nearest(batch.kendall)
        if len(family.bounds) == 1:
            return nearest[:, None]
        # τ leaves a parameter open, which the likelihood then settles.
        return maximise_likelihood(batch.samples, family, estimator.tied, nearest)

    def obstacle(self, family: Family, solver: str) -> str | None:
        if family.has_density or len(family.bounds) == 1:
            return None
        return f"itau cannot fit {family.name}: tau does not determine its two parameters"
