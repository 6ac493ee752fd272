"""The names of `import mmdcop`."""

from importlib.metadata import version

import scipy.fft  # noqa: F401  # else a first fit would wait for it, for longer than it takes

from mmdcop._utils.notes import FitWarning
from mmdcop.bivariate.analysis import Analysis, analyse
from mmdcop.bivariate.criterion import Criterion, criterion
from mmdcop.bivariate.distances import error_bound, lp_distance, mmd_distance
from mmdcop.bivariate.fit import fit
from mmdcop.bivariate.result import Fit
from mmdcop.bivariate.selection import Selection, select
from mmdcop.copulas import FAMILIES, Copula, copula
from mmdcop.inference.goodness import GoodnessOfFit
from mmdcop.inference.uncertainty import Uncertainty
from mmdcop.loading import from_json
from mmdcop.multivariate.elliptical.copula import EllipticalCopula
from mmdcop.multivariate.elliptical.fit import fit_elliptical
from mmdcop.multivariate.elliptical.result import EllipticalFit
from mmdcop.multivariate.vines.fit import fit_vine
from mmdcop.multivariate.vines.result import VineFit

__version__ = version("mmdcop")
__all__ = [
    "FAMILIES",
    "Analysis",
    "Copula",
    "Criterion",
    "EllipticalCopula",
    "EllipticalFit",
    "Fit",
    "FitWarning",
    "GoodnessOfFit",
    "Selection",
    "Uncertainty",
    "VineFit",
    "analyse",
    "copula",
    "criterion",
    "error_bound",
    "fit",
    "fit_elliptical",
    "fit_vine",
    "from_json",
    "lp_distance",
    "mmd_distance",
    "select",
]
