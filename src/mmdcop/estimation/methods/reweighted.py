"""Our estimator: MMD finds the outliers, and CML fits the rest."""

from typing import TYPE_CHECKING

from mmdcop.estimation.likelihood import maximise_likelihood
from mmdcop.estimation.methods.classical import Cml
from mmdcop.estimation.screening import PILOT_KERNEL
from mmdcop.kernels import Kernel
from mmdcop.ranks import Samples
from mmdcop.types import Array

if TYPE_CHECKING:
    from mmdcop.estimation.batch import Batch
    from mmdcop.estimation.estimator import Estimator


class Reweighted(Cml):
    name, description = "reweighted", "Reweighted: CML on the rows that an MMD pilot keeps"
    colour, is_in_the_paper, sets_rows_aside = 4, False, True

    def fit(self, batch: "Batch", estimator: "Estimator") -> Array:
        screened = batch.screened(estimator)
        found = maximise_likelihood(
            screened.kept, estimator.family, estimator.tied, start=screened.pilot
        )
        return batch.pin_perfect_dependence(estimator, found)

    def kept(self, batch: "Batch", estimator: "Estimator") -> Samples:
        return batch.screened(estimator).kept

    def tables(self, estimator: "Estimator") -> list[Kernel]:
        return [] if estimator.tied else [PILOT_KERNEL]

    def milliseconds(self, estimator: "Estimator") -> float:
        return 0.8 if len(estimator.family.bounds) == 1 else 5.0
