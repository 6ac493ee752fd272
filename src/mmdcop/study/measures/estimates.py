"""The estimates themselves, and their true value."""

from typing import Any

from mmdcop._utils.types import Array
from mmdcop.study.measures.fits import Fits
from mmdcop.study.measures.measure import Measure
from mmdcop.study.measures.statistics import Median


class MeanEstimate(Measure):
    name = "mean"
    label = "Mean estimate of {estimand}"

    def of_fits(self, fits: Fits) -> Array:
        return fits.stored("estimate")

    @classmethod
    def for_table(cls, experiment: Any) -> Measure | None:
        return cls() if experiment.shows_estimates else None


class TrueValue(MeanEstimate):
    name = "truth"
    label = "True value of {estimand}"

    def of_fits(self, fits: Fits) -> Array:
        return fits.truth


class SingleEstimates(Measure):
    """A plot shows these by their median and their quartiles. No table has a column for them."""

    name = "estimate"
    label = "Estimate of {estimand}"
    statistic = Median()

    def of_fits(self, fits: Fits) -> Array:
        return fits.stored("estimate")
