"""Our estimator: MMD finds the outliers, and CML fits the rest."""

from mmdcop._utils.types import Array
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.cml import Cml
from mmdcop.likelihood.maximum import maximise_likelihood
from mmdcop.mmd.kernels import Kernel
from mmdcop.screening.pairs import PILOT_KERNEL, Screened


class Reweighted(Cml):
    method, description = "reweighted", "Reweighted: CML on the rows that an MMD pilot keeps"

    def search(self, batch: Batch) -> Array:
        screened = batch.screened(self.family)
        found = maximise_likelihood(screened.kept, self.family, start=screened.pilot)
        return batch.pin_perfect_dependence(self.family, found)

    def screened(self, batch: Batch) -> Screened | None:
        """No row is implausible under independence."""
        return batch.screened(self.family) if self.family.parameter_count else None

    def kernels(self) -> list[Kernel]:
        return [PILOT_KERNEL]
