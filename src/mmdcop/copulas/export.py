"""The same copula as an object of another library."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mmdcop._utils.extras import require
from mmdcop.copulas.elliptical import Elliptical
from mmdcop.copulas.family import Family
from mmdcop.copulas.registry import FAMILIES, INDEPENDENCE

STATSMODELS = {
    "gaussian": "GaussianCopula",
    "student": "StudentTCopula",
    "clayton": "ClaytonCopula",
    "gumbel": "GumbelCopula",
    "frank": "FrankCopula",
}
# A model is tried on a few points before it is handed over. A fault there is gross, or is none.
TRIAL_POINTS = 200
TRIAL_DRAWS = 500
PDF_TOLERANCE = 1e-4
CDF_TOLERANCE = 1e-6


def to_statsmodels(family: Family, params: Sequence[float]) -> tuple[Any, list[str]]:
    """Make statsmodels' copula, and name those of its methods that fail at these parameters."""
    api = require("statsmodels.distributions.copula.api", "statsmodels")
    if params and family.name not in STATSMODELS:
        raise ValueError(f"statsmodels has no {family.name}; it has {', '.join(STATSMODELS)}")
    is_elliptical = isinstance(family, Elliptical)
    if family.tau(*params) == 0 and not is_elliptical:
        return api.IndependenceCopula(), []
    theirs = getattr(api, STATSMODELS[family.name])(*params)
    u, v = family.draw(TRIAL_POINTS, np.random.default_rng(0), *params)
    points = np.column_stack([u, v])
    trials = {
        "rvs": lambda: np.all(
            np.abs(theirs.rvs(TRIAL_DRAWS, (), np.random.default_rng(0)) - 0.5) < 0.5
        ),
        "pdf": lambda: np.allclose(
            theirs.pdf(points), np.exp(family.logpdf(u, v, *params)), PDF_TOLERANCE
        ),
    }
    if not is_elliptical:  # whose cdf is simulated there, or absent
        trials["cdf"] = lambda: np.allclose(
            theirs.cdf(points), family.cdf(u, v, *params), atol=CDF_TOLERANCE
        )
    return theirs, [name for name, trial in trials.items() if not _passes(trial)]


def is_in_pyvinecopulib(family: Family) -> bool:
    pv = require("pyvinecopulib", "vines")
    base = family.unrotated
    return hasattr(pv.BicopFamily, base.vinecopulib_name or base.name)


def to_pyvinecopulib(family: Family, params: Sequence[float], clip: bool = False) -> Any:
    """Make pyvinecopulib's copula, whose ranges are narrower than ours.

    With `clip`, a parameter beyond one goes to the end.
    """
    pv = require("pyvinecopulib", "vines")
    base = family.unrotated
    if family.tau(*params) == 0 and not any(family.tail_dependence(*params)):
        return pv.Bicop()
    if not is_in_pyvinecopulib(family):
        raise ValueError(f"pyvinecopulib has no {family.name}")
    kind = getattr(pv.BicopFamily, base.vinecopulib_name or base.name)
    theirs = pv.Bicop(family=kind, rotation=family.degrees)
    values = base.to_vinecopulib(*params)
    low, high = theirs.parameters_lower_bounds.ravel(), theirs.parameters_upper_bounds.ravel()
    within = np.clip(values, low, high)
    if not clip and tuple(within) != values:
        ranges = " and ".join(map("[{:g}, {:g}]".format, low, high))
        raise ValueError(f"{family.name} at {values} is outside pyvinecopulib's range, {ranges}")
    theirs.parameters = within[:, None]
    return theirs


def from_pyvinecopulib(bicop: Any) -> tuple[str, tuple[float, ...]]:
    """Give our family's name and parameters, for a ``pyvinecopulib.Bicop`` that came from one."""
    theirs = tuple(bicop.parameters.ravel().tolist())
    for family in (INDEPENDENCE, *FAMILIES.values()):
        base = family.unrotated
        kind = base.vinecopulib_name or base.name, family.degrees
        if kind == (bicop.family.name, bicop.rotation):
            params = base.from_vinecopulib(*theirs)
            if base.to_vinecopulib(*params) == theirs:
                return family.name, params
    raise ValueError(f"mmdcop has no family for {bicop.family.name} at {theirs}")


def _passes(trial: Any) -> bool:
    try:
        with np.errstate(all="ignore"):
            return bool(trial())
    except (ValueError, ArithmeticError):
        return False
