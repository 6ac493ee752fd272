"""The largest gap in τ between `exact` and a direct minimisation that shares no code with it.

Run from the repository's root: `uv run python -m benchmarks.accuracy`. It takes some minutes.
"""

from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import mmdcop
from tests import oracle

TAUS = {
    "gaussian": (-0.9, 0.0, 0.5, 0.9),
    "clayton": (0.1, 0.5, 0.9),
    "gumbel": (0.1, 0.5, 0.9),
    "frank": (-0.9, 0.1, 0.9),
    "marshall_olkin": (0.1, 0.5, 0.9),
}
GAMMAS = (None, 0.05, 0.18, 2.0)  # 0.18 is the least γ with the coarsest probit table


def largest_gap(name: str, kernel: str, transform: str, gamma: float | None) -> float:
    family, gaps = mmdcop.FAMILIES[name], []
    for seed, tau in enumerate(TAUS[name]):
        x = mmdcop.copula(name, tau=tau).rvs(1000, rng=seed)
        x[:50] = [0, 1] + x[:50] * [0.001, -0.001]
        fit = mmdcop.fit(x, name, kernel=kernel, transform=transform, gamma=gamma)
        found = fit.estimate.x[0, 0]

        def direct(cells: int, x: np.ndarray = x, fit: mmdcop.Fit = fit) -> float:
            criterion = oracle.criterion(x, name, kernel, transform, cells)
            width = fit.estimator.kernel.gamma
            start = fit.estimate.x[0, 0]
            return oracle.nearby_minimum(lambda t: criterion(family.params(t), width), start, 1e-3)

        if fit.status == "ok":
            # The direct method's own error falls as 1/cells², so two grids remove most of it.
            cells = 400 if family.has_density else 1000
            gaps.append(
                family.tau_at((4 * direct(2 * cells) - direct(cells)) / 3) - family.tau_at(found)
            )
    return np.abs(gaps).max()


def main() -> None:
    cases = list(product(TAUS, ("gaussian", "exp_l2", "exp_l1"), ("identity", "probit"), GAMMAS))
    table = pd.DataFrame(cases, columns=["family", "kernel", "transform", "gamma"])
    table["gap"] = Parallel(n_jobs=-1)(delayed(largest_gap)(*case) for case in cases)
    table["gamma"] = table["gamma"].astype(object).fillna("default").astype(str)
    by_gamma = table.pivot(index=["family", "kernel", "transform"], columns="gamma", values="gap")
    print(by_gamma.to_string(float_format="{:.0e}".format))


if __name__ == "__main__":
    main()
