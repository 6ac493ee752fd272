"""The same copula as an object of another library."""

from typing import TYPE_CHECKING, Any

import numpy as np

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


def to_pyvinecopulib(model: "Copula") -> Any:
    pv = require("pyvinecopulib", "vines")
    if not model.family.has_density:
        raise ValueError(f"pyvinecopulib has no {model.name}")
    name, _, degrees = model.name.partition("_")
    if not model.values or (model.tau == 0 and name != "student"):
        return pv.Bicop()
    theirs = pv.Bicop(family=getattr(pv.BicopFamily, name), rotation=int(degrees or 0))
    ranges = np.hstack([theirs.parameters_lower_bounds, theirs.parameters_upper_bounds])
    for (key, value), (low, high) in zip(model.params.items(), ranges, strict=True):
        if not low <= value <= high:
            raise ValueError(
                f"{key} = {value:g} is outside pyvinecopulib's range for {name}, "
                f"[{low:g}, {high:g}]"
            )
    theirs.parameters = np.array(model.values)[:, None]
    return theirs


def _passes(trial: Any) -> bool:
    try:
        with np.errstate(all="ignore"):
            return bool(trial())
    except (ValueError, ArithmeticError):
        return False
