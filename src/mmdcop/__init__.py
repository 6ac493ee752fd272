"""Robust estimation of bivariate copulas by Maximum Mean Discrepancy.

The method is that of Alquier, Chérief-Abdellatif, Derumigny and Fermanian, "Estimation of copulas
via Maximum Mean Discrepancy", JASA, doi:10.1080/01621459.2021.2024836.
"""

from importlib.metadata import version

from mmdcop.copulas import FAMILIES, Copula, copula
from mmdcop.distances import error_bound, lp_distance, mmd_distance
from mmdcop.estimation.criterion import Criterion, criterion
from mmdcop.estimation.fit import Fit, fit
from mmdcop.notes import FitWarning

__version__ = version("mmdcop")
__all__ = [
    "FAMILIES",
    "Copula",
    "Criterion",
    "Fit",
    "FitWarning",
    "copula",
    "criterion",
    "error_bound",
    "fit",
    "lp_distance",
    "mmd_distance",
]
