"""How long the confidence intervals are, and how often they hold the truth."""

from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.study.measures.fits import Fits
from mmdcop.study.measures.measure import Best, Measure
from mmdcop.study.settings import Scale


class OfIntervals(Measure):
    lacking = "interval"

    @classmethod
    def for_table(cls, experiment: Any) -> Measure | None:
        # A user's function may return an interval, or a standard error, of its own.
        return cls() if experiment.interval or experiment.has_own_estimator else None


class Length(OfIntervals):
    name = "length"
    label = "Mean length of the interval"
    best = Best.LEAST
    caveat = "A short interval is a merit only if it covers."

    def of_fits(self, fits: Fits) -> Array:
        return fits.stored("high") - fits.stored("low")


class Coverage(OfIntervals):
    name = "coverage"
    label = "Coverage"
    best = Best.LEVEL
    scale = Scale.YES_OR_NO
    held_against = "level"

    def of_fits(self, fits: Fits) -> Array:
        low, high = fits.stored("low"), fits.stored("high")
        is_known = ~(np.isnan(low) | np.isnan(high) | np.isnan(fits.error))
        return np.where(is_known, (low <= fits.truth) & (fits.truth <= high), np.nan)


class StandardError(OfIntervals):
    name = "standard_error"
    label = "Mean standard error of {estimand}"
    lacking = "standard error"

    def of_fits(self, fits: Fits) -> Array:
        return fits.stored("standard_error")
