"""The measures that a table has wherever they apply."""

from mmdcop.study.measures import errors, estimates, intervals
from mmdcop.study.measures.distance import Distance
from mmdcop.study.measures.divergence import Divergence
from mmdcop.study.measures.measure import Measure, Score
from mmdcop.study.measures.minima import SeveralMinima
from mmdcop.study.measures.rejection import Rejection
from mmdcop.study.measures.right_family import RightFamily
from mmdcop.study.measures.set_aside import FalseAlarms, Found

MEASURES: list[type[Measure]] = [
    errors.Bias,
    errors.Mse,
    errors.Rmse,
    errors.EmpiricalSe,
    errors.Variance,
    errors.AbsoluteBias,
    errors.RelativeBias,
    errors.MedianBias,
    errors.MedianAbsoluteError,
    errors.ParameterBias,
    errors.ParameterMse,
    errors.Parameter2Bias,
    errors.Parameter2Mse,
    Distance,
    intervals.Length,
    intervals.Coverage,
    intervals.StandardError,
    estimates.MeanEstimate,
    estimates.TrueValue,
    Rejection,
    RightFamily,
    Divergence,
    Found,
    FalseAlarms,
    SeveralMinima,
]
SCORES = [kind for kind in MEASURES if issubclass(kind, Score)]
