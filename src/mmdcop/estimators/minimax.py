"""Choose γ for the worst case, from the strength of a first fit's dependence. This is ours.

Outliers harm MMD most at the edge of the model's mass. Strong dependence puts that edge near the
diagonal, and a narrow kernel then ignores more of them. The numbers of the rule are from
`config/minimax.yaml`, by `docs/analyses/minimax.py`.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.mmd import Mmd
from mmdcop.mmd.kernels import Kernel


class Rule(NamedTuple):
    """A fit with the γ `strong` stands if its |τ| passes `limit`, and else `weak` gives the γ."""

    limit: float
    strong: float
    weak: dict[str, float]


RULES = {
    "identity": Rule(0.375, 0.1, {"gaussian": 0.35, "clayton": 0.1, "gumbel": 0.1, "frank": 0.35}),
    "probit": Rule(0.525, 0.4, {"gaussian": 0.8, "clayton": 0.8, "gumbel": 0.8, "frank": 0.8}),
}
NOT_DERIVED = "gamma='minimax' has been derived only for"


@dataclass(frozen=True)
class MinimaxGamma(Mmd):
    chooses_gamma = True

    def __post_init__(self) -> None:
        if self.kernel.profile != "gaussian":
            raise ValueError(f"{NOT_DERIVED} the Gaussian kernel; for another, give gamma a number")

    def search(self, batch: Batch) -> Array:
        first, second = self._fits()
        found = first.search(batch)
        if (is_weak := self._is_weak(found)).any():
            return np.where(is_weak[:, None], second.search(batch), found)
        return found

    @classmethod
    def obstacle(cls, family: Family, solver: str = "exact") -> str | None:
        if family.parameter_count and family.unrotated.name not in RULES["identity"].weak:
            return f"{NOT_DERIVED} Gaussian, Clayton, Gumbel and Frank, and not for {family.name}"
        if solver != "exact":
            return f"{NOT_DERIVED} the solver 'exact', and not for {solver!r}"
        return None

    def settled(self, batch: Batch) -> Estimator:
        first, second = self._fits()
        return second if self._is_weak(first.search(batch))[0] else first

    def kernels(self) -> list[Kernel]:
        rule = RULES[self.kernel.transform.name]
        gammas = rule.strong, rule.weak[self.family.unrotated.name]
        return [replace(self.kernel, gamma=gamma) for gamma in gammas]

    def _fits(self) -> list[Mmd]:
        """Give the estimator for strong dependence, and that for weak."""
        return [replace(Mmd(**vars(self)), kernel=kernel) for kernel in self.kernels()]

    def _is_weak(self, found: Array) -> Array:
        return np.abs(self.family.tau_at(*found.T)) <= RULES[self.kernel.transform.name].limit
