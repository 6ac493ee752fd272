"""The same copula as an object of another library."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mmdcop.copulas.family import Family
from mmdcop.extras import require

if TYPE_CHECKING:
    from mmdcop.copulas.copula import Copula

STATSMODELS = {
    "gaussian": "GaussianCopula",
    "student": "StudentTCopula",
    "clayton": "ClaytonCopula",
    "gumbel": "GumbelCopula",
    "frank": "FrankCopula",
}


def to_statsmodels(model: "Copula") -> tuple[Any, list[str]]:
    """Also gives a note if the object fails a trial, as it does at some parameters."""
    api = require("statsmodels.distributions.copula.api", "statsmodels")
    if not model.values:
        return api.IndependenceCopula(), []
    if model.name not in STATSMODELS:
        raise ValueError(f"statsmodels has no {model.name}; it has {', '.join(STATSMODELS)}")
    if model.tau == 0 and model.name not in ("gaussian", "student"):
        return api.IndependenceCopula(), []
    theirs, points = getattr(api, STATSMODELS[model.name])(*model.values), model.rvs(200, rng=0)
    trials = {
        "rvs": lambda: np.all(np.abs(theirs.rvs(500, (), np.random.default_rng(0)) - 0.5) < 0.5),
        "pdf": lambda: np.allclose(theirs.pdf(points), model.pdf(points), rtol=1e-4),
    }
    if model.name not in ("gaussian", "student"):  # whose cdf is simulated there, or absent
        trials["cdf"] = lambda: np.allclose(theirs.cdf(points), model.cdf(points), atol=1e-6)
    if broken := [name for name, trial in trials.items() if not _passes(trial)]:
        return theirs, [
            f"In statsmodels, {' and '.join(broken)} will fail or be wrong for {model!r}. "
            "Use the methods of mmdcop's copula."
        ]
    return theirs, []


def to_pyvinecopulib(model: "Copula", clip: bool = False) -> Any:
    """Its ranges are narrower than ours. With `clip`, a parameter beyond one goes to the end."""
    if not model.values or (model.tau == 0 and model.name != "student"):
        return require("pyvinecopulib", "vines").Bicop()
    theirs = blank_bicop(model.family)
    low, high = theirs.parameters_lower_bounds.ravel(), theirs.parameters_upper_bounds.ravel()
    within = np.clip(model.values, low, high)
    if not clip and tuple(within) != model.values:
        ranges = " and ".join(map("[{:g}, {:g}]".format, low, high))
        raise ValueError(f"{model!r} is outside pyvinecopulib's range for that family, {ranges}")
    theirs.parameters = within[:, None]
    return theirs


def blank_bicop(family: Family) -> Any:
    """The family in pyvinecopulib, with that library's default parameters."""
    pv = require("pyvinecopulib", "vines")
    if not family.has_density:
        raise ValueError(f"pyvinecopulib has no {family.name}")
    name, _, degrees = family.name.replace("independence", "indep").partition("_")
    return pv.Bicop(family=getattr(pv.BicopFamily, name), rotation=int(degrees or 0))


def family_of(bicop: Any) -> str:
    """Our name for the family of a ``pyvinecopulib.Bicop``."""
    name = bicop.family.name.replace("indep", "independence")
    return f"{name}_{bicop.rotation}" if bicop.rotation else name


def _passes(trial: Any) -> bool:
    try:
        with np.errstate(all="ignore"):
            return bool(trial())
    except (ValueError, ArithmeticError):
        return False
