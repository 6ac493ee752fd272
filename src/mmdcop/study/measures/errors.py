"""How far the estimates are from the truth."""

from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.study.measures import statistics
from mmdcop.study.measures.fits import Fits
from mmdcop.study.measures.measure import Best, Measure
from mmdcop.study.settings import Scale


class Bias(Measure):
    name = "bias"
    label = "Bias of {estimand}"
    best = Best.ZERO

    def of_fits(self, fits: Fits) -> Array:
        return fits.error


class AbsoluteBias(Bias):
    name = "abs_bias"
    label = "Absolute bias of {estimand}"
    best = Best.LEAST
    statistic = statistics.SizeOfMean()
    same_fits_as = Bias.name


class MedianBias(Bias):
    name = "median_bias"
    label = "Median bias of {estimand}"
    statistic = statistics.Median()
    same_fits_as = Bias.name


class RelativeBias(Measure):
    """The mean of (estimate − truth) ÷ truth, which a true value of 0 does not have."""

    name = "relative_bias"
    label = "Relative bias of {estimand}"
    best = Best.ZERO

    def of_fits(self, fits: Fits) -> Array:
        return fits.error / np.where(fits.truth == 0, np.nan, fits.truth)


class Mse(Measure):
    name = "mse"
    label = "MSE of {estimand}"
    best = Best.LEAST
    scale = Scale.LOG
    same_fits_as = Bias.name

    def of_fits(self, fits: Fits) -> Array:
        return fits.square_error


class Rmse(Mse):
    name = "rmse"
    label = "RMSE of {estimand}"
    statistic = statistics.RootOfMean()


class MedianAbsoluteError(Mse):
    name = "median_abs_error"
    label = "Median absolute error of {estimand}"
    statistic = statistics.Median()

    def of_fits(self, fits: Fits) -> Array:
        return np.sqrt(fits.square_error)


class EmpiricalSe(Bias):
    """The standard deviation of the errors, and so of the estimates if they have one truth."""

    name = "empirical_se"
    label = "Empirical standard error of {estimand}"
    best = Best.LEAST
    statistic = statistics.StandardDeviation()
    same_fits_as = Bias.name


class Variance(Bias):
    name = "variance"
    label = "Variance of {estimand}"
    best = Best.LEAST
    scale = Scale.LOG
    statistic: statistics.Statistic = statistics.Variance()
    same_fits_as = Bias.name

    @classmethod
    def for_table(cls, experiment: Any) -> Measure:
        return VarianceOverPairs() if experiment.has_many_columns else cls()


class VarianceOverPairs(Variance):
    """With many columns, the MSE less the squared bias takes in the spread between their pairs."""

    statistic = statistics.Mean()

    def of_fits(self, fits: Fits) -> Array:
        return np.maximum(fits.square_error - 2 * fits.bias * fits.error + fits.bias**2, 0)


class ParameterBias(Measure):
    name = "parameter_bias"
    label = "Bias of {parameter}"
    best = Best.ZERO

    def of_fits(self, fits: Fits) -> Array:
        return fits.stored("estimate_parameter") - fits.true_parameters[:, 0]


class ParameterMse(ParameterBias):
    name = "parameter_mse"
    label = "MSE of {parameter}"
    best = Best.LEAST
    scale = Scale.LOG
    same_fits_as = ParameterBias.name

    def of_fits(self, fits: Fits) -> Array:
        return super().of_fits(fits) ** 2


class Parameter2Bias(Measure):
    name = "parameter2_bias"
    label = "Bias of {parameter2}"
    best = Best.ZERO

    def of_fits(self, fits: Fits) -> Array:
        return fits.stored("estimate_parameter2") - fits.true_parameters[:, 1]


class Parameter2Mse(Parameter2Bias):
    name = "parameter2_mse"
    label = "MSE of {parameter2}"
    best = Best.LEAST
    scale = Scale.LOG
    same_fits_as = Parameter2Bias.name

    def of_fits(self, fits: Fits) -> Array:
        return super().of_fits(fits) ** 2
