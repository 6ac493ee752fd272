"""The largest gap in τ between `exact` and a direct minimisation that shares no code with it."""

import warnings
from collections.abc import Iterator
from itertools import product

from joblib import Parallel, delayed

import mmdcop
from benchmarks.results import PAPER_FAMILIES, Result
from tests import oracle
from tests.helpers import contaminated

KERNELS, TRANSFORMS = ("gaussian", "exp_l2", "exp_l1"), ("identity", "probit")
GAMMAS = (0.05, 0.18, 2.0)  # the ends of the paper's grid, and the least γ of the coarsest table


def measure() -> Iterator[Result]:
    for family, kernel in product(PAPER_FAMILIES, KERNELS):
        for what, gammas, goal in (("default γ", [None], 1e-4), ("other γ", GAMMAS, 1e-3)):
            taus = (-0.9, 0.0, 0.5, 0.9) if family in ("gaussian", "frank") else (0.2, 0.5, 0.9)
            cases = product(taus, TRANSFORMS, gammas)
            gaps = Parallel(-1)(delayed(_gap)(family, kernel, *case) for case in cases)
            yield Result(f"{family}, {kernel} kernel, {what}: gap in τ", max(gaps), goal, "")


def _gap(name: str, kernel: str, tau: float, transform: str, gamma: float | None) -> float:
    """On one sample with 5 % outliers. A minimum on the boundary has no Newton step to compare."""
    family, x = mmdcop.FAMILIES[name], contaminated(mmdcop.copula(name, tau=tau))
    with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
        fit = mmdcop.fit(x, name, kernel=kernel, transform=transform, gamma=gamma)
    if fit.status == "boundary":
        return 0.0
    cells = 400 if family.has_density else 1000
    coarse, fine = (oracle.direct_tau(fit, x, size) for size in (cells, 2 * cells))
    return abs((4 * fine - coarse) / 3 - fit.tau)  # the direct method's own error is O(1/cells²)
