"""`mmdcop.select`: the family is chosen for each sample."""

from mmdcop.bivariate.selection import Selection, candidates_among
from mmdcop.estimators.registry import make_estimator
from mmdcop.study.methods import pair_fits
from mmdcop.study.methods.library_method import LibraryMethod
from mmdcop.study.methods.method import Request, scaled
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample

MILLISECONDS_PER_FAMILY = 15  # roughly; it serves only to plan jobs


class SelectMethod(LibraryMethod):
    defaults = {}
    does = "chooses a family for each sample, and fits it to the rows that it does not set aside"
    may_choose_family = may_set_aside = True

    def check(self) -> None:
        candidates_among(self.families)

    def fit(self, sample: Sample, request: Request) -> Result:
        selection = Selection.of(pair_fits.data_of(sample), candidates_among(self.families))
        result = pair_fits.result_of(selection.best, sample, request)
        result.extras["leaders"] = selection.leaders
        return result

    def obstacle(self, d: int, request: Request) -> str | None:
        if d > 2:
            return pair_fits.TWO_COLUMNS
        return pair_fits.interval_obstacle(make_estimator("gaussian", method="reweighted"), request)

    def seconds(self, n: int, d: int) -> float:
        return scaled(MILLISECONDS_PER_FAMILY * len(candidates_among(self.families)), n)
