"""The paper's estimator."""

from dataclasses import dataclass

import numpy as np

from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array, Interval
from mmdcop.copulas import Family
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.mmd import solvers
from mmdcop.mmd.kernels import Kernel


@dataclass(frozen=True)
class Mmd(Estimator):
    kernel: Kernel
    solver: str
    start: str | float
    start_range: Interval
    points: str
    cap: bool = False

    method = "mmd"
    description = "Maximum Mean Discrepancy"
    does = "minimises the Maximum Mean Discrepancy (MMD) between the copula and the ranks"
    takes_kernel = True

    def search(self, batch: Batch) -> Array:
        family = self.family
        kernel = self.kernel
        if self.solver == "exact":
            return batch.minimisers(family, kernel)
        starts = self._starts(batch)
        if self.solver == "descent":
            return solvers.descent(batch.curves(family, kernel), starts, self.largest_tau)
        runs = []
        for row, seed in enumerate(batch.seeds):
            sample = batch.samples[row : row + 1]
            rng = child_generator(seed)
            start = starts[[row]]
            reach = self.largest_tau
            runs.append(solvers.sgd(sample, family, kernel, start, self.points, rng, reach))
        return np.vstack(runs)

    @classmethod
    def obstacle(cls, family: Family, solver: str = "exact") -> str | None:
        if family.parameter_count < 2 or solver == "exact":
            return None
        return f"solver {solver!r} moves one parameter, and {family.name} has two; use 'exact'"

    @property
    def largest_tau(self) -> float:
        """The |τ| beyond which a descent has no gradient."""
        theta = self.family.unrotated.authors_cap
        return float(self.family.unrotated.tau(theta)) if self.cap and theta < np.inf else 1.0

    def kernels(self) -> list[Kernel]:
        return [] if self.solver == "sgd" else [self.kernel]

    def describe(self) -> str:
        kernel = self.kernel
        name = kernel.profile if isinstance(kernel.profile, str) else "custom"
        choices = f"{kernel.transform.name}, gamma = {kernel.gamma:g}, {self.solver} solver"
        choices += ", capped" if self.solver != "exact" and self.largest_tau < 1 else ""
        return f"MMD: {name} kernel, {choices}"

    def _starts(self, batch: Batch) -> Array:
        if self.start == "random":
            low, high = self.start_range
            return np.clip(low + (high - low) * batch.uniforms, *self.family.bounds[0])
        if self.start == "kendall":
            return self.family.nearest(batch.kendall)
        return self.family.nearest(np.full(len(batch.samples), self.start, dtype=float))
