"""The paper's estimator."""

from typing import TYPE_CHECKING

import numpy as np

from mmdcop.copulas import Family
from mmdcop.estimation import bandwidth
from mmdcop.estimation.methods.method import Method
from mmdcop.kernels import Kernel
from mmdcop.mmd import solvers
from mmdcop.seeds import child_generator
from mmdcop.types import Array

if TYPE_CHECKING:
    from mmdcop.estimation.batch import Batch
    from mmdcop.estimation.estimator import Estimator


class Mmd(Method):
    name, description = "mmd", "Maximum Mean Discrepancy"
    colour, is_in_the_paper, takes_kernel = 2, True, True

    def fit(self, batch: "Batch", estimator: "Estimator") -> Array:
        if estimator.chooses_gamma:
            chosen = bandwidth.choose(batch, estimator)
            fits = {k: self.fit(batch, bandwidth.candidates(estimator)[k]) for k in set(chosen)}
            return np.array([fits[k][row] for row, k in enumerate(chosen)])
        if estimator.solver == "exact":
            return batch.minimisers(estimator)
        starts = _starts(batch, estimator)
        if estimator.solver == "descent":
            return solvers.descent(batch.curves(estimator), starts)
        runs = []
        for row, seed in enumerate(batch.seeds):
            one, cells = slice(row, row + 1), batch.cells[row] if estimator.tied else None
            options = starts[one], estimator.points, child_generator(seed), cells
            runs.append(
                solvers.sgd(batch.samples[one], estimator.family, estimator.kernel, *options)
            )
        return np.vstack(runs)

    def obstacle(self, family: Family, solver: str) -> str | None:
        if len(family.bounds) == 1 or solver == "exact":
            return None
        return f"solver {solver!r} moves one parameter, and {family.name} has two; use 'exact'"

    def describe(self, estimator: "Estimator") -> str:
        kernel = estimator.kernel
        name = kernel.profile if isinstance(kernel.profile, str) else "custom"
        choices = f"{kernel.transform.name}, gamma = {kernel.gamma:g}, {estimator.solver} solver"
        return f"MMD: {name} kernel, {choices}"

    def tables(self, estimator: "Estimator") -> list[Kernel]:
        if estimator.chooses_gamma and not estimator.tied:
            return bandwidth.kernels(estimator.kernel)
        return [] if estimator.solver == "sgd" or estimator.tied else [estimator.kernel]

    def milliseconds(self, estimator: "Estimator") -> float:
        if estimator.solver == "sgd":
            return 200.0
        if estimator.chooses_gamma:
            return 25.0
        return 0.01 if len(estimator.family.bounds) == 1 else 1.0


def _starts(batch: "Batch", estimator: "Estimator") -> Array:
    family = estimator.family
    if estimator.start == "random":
        low, high = estimator.start_range
        return np.clip(low + (high - low) * batch.uniforms, *family.bounds[0])
    if estimator.start == "kendall":
        return family.nearest(batch.kendall)
    return family.nearest(np.full(len(batch.samples), estimator.start, dtype=float))
