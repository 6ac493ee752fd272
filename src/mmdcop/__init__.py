"""Robust estimation of copulas by Maximum Mean Discrepancy.

The method is that of Alquier, Chérief-Abdellatif, Derumigny and Fermanian, "Estimation of copulas
via Maximum Mean Discrepancy", JASA, doi:10.1080/01621459.2021.2024836.
"""

from importlib.metadata import version

from mmdcop.copulas import FAMILIES, Copula, copula
from mmdcop.distances import error_bound, lp_distance, mmd_distance
from mmdcop.estimation.criterion import Criterion, criterion
from mmdcop.estimation.fit import fit
from mmdcop.estimation.goodness import GoodnessOfFit
from mmdcop.estimation.intervals import Uncertainty
from mmdcop.estimation.result import Fit
from mmdcop.estimation.selection import Selection, select
from mmdcop.loading import from_json
from mmdcop.notes import FitWarning
from mmdcop.vines.fit import fit_vine
from mmdcop.vines.result import VineFit

__version__ = version("mmdcop")
__all__ = [
    "FAMILIES",
    "Copula",
    "Criterion",
    "Fit",
    "FitWarning",
    "GoodnessOfFit",
    "Selection",
    "Uncertainty",
    "VineFit",
    "copula",
    "criterion",
    "error_bound",
    "fit",
    "fit_vine",
    "from_json",
    "lp_distance",
    "mmd_distance",
    "select",
]
