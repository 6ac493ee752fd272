"""The largest gap in τ between `exact` and a direct minimisation that shares no code with it.

It takes some minutes, so it runs only on request:  pytest -m accuracy -rP
"""

import warnings
from itertools import product

import pytest

import mmdcop
from tests import oracle
from tests.helpers import PAPER_FAMILIES, contaminated

KERNELS, TRANSFORMS = ("gaussian", "exp_l2", "exp_l1"), ("identity", "probit")
GAMMAS = (0.05, 0.18, 2.0)  # the ends of the paper's grid, and the least γ of the coarsest table


@pytest.mark.accuracy
@pytest.mark.parametrize(
    ("gammas", "goal"), [([None], 1e-4), (GAMMAS, 1e-3)], ids=["default", "other"]
)
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("family", PAPER_FAMILIES)
def test_exact_is_within_its_stated_accuracy(family, kernel, gammas, goal):
    taus = (-0.9, 0.0, 0.5, 0.9) if family in ("gaussian", "frank") else (0.2, 0.5, 0.9)
    largest = max(_gap(family, kernel, *case) for case in product(taus, TRANSFORMS, gammas))
    print(f"The largest gap is {largest:.1e}")
    assert largest <= goal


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
