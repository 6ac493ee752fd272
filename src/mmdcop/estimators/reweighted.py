"""Our estimator: MMD finds the outliers, and CML fits the rest."""

from mmdcop._utils.types import Array
from mmdcop.data.findings import certain, rows_of
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.cml import Cml
from mmdcop.estimators.estimator import Estimator
from mmdcop.likelihood.maximum import maximise_likelihood
from mmdcop.mmd.kernels import Kernel
from mmdcop.screening.inspection import inspect_pair
from mmdcop.screening.nearest import PILOT_KERNEL
from mmdcop.screening.pairs import Screened, screen_resamples


class Reweighted(Cml):
    method = "reweighted"
    description = "Reweighted: CML on the rows that an MMD pilot keeps"
    does = "maximises the likelihood of the ranks of the rows that a first fit by MMD keeps"
    sets_rows_aside = True

    def search(self, batch: Batch) -> Array:
        screened = self.screened(batch)
        # With ties, the pilot's second parameter is too rough to start from.
        is_rough = batch.samples.is_tied and self.family.parameter_count > 1
        start = None if is_rough else screened.pilot
        found = maximise_likelihood(screened.kept, self.family, start=start)
        return batch.pin_perfect_dependence(self.family, found)

    def screened(self, batch: Batch) -> Screened:
        return batch.screened(self.family)

    def for_resamples(self, sample: Samples) -> tuple[Estimator, Samples]:
        """Take over what the sample's inspection and its second looks have settled.

        Where the pilot's rounds were at fault, they would be so in each resample, and are left out.
        """
        screened = self.screened(Batch(sample, [None]))
        if screened.is_overruled(0):
            return Cml(self.family), sample.only(screened.kept.weights[0] > 0)
        is_in = rows_of(certain(inspect_pair(sample)), sample.n)[sample.order[0]]
        return OfResamples(self.family), sample.only(~is_in) if is_in.any() else sample

    def kernels(self) -> list[Kernel]:
        return [PILOT_KERNEL]


class OfResamples(Reweighted):
    def screened(self, batch: Batch) -> Screened:
        return screen_resamples(batch.samples, self.family)
