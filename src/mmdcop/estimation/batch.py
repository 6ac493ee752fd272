"""Fit estimators to a batch of samples. A lone fit is a batch of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmdcop.copulas import Family
from mmdcop.estimation.estimator import Estimator
from mmdcop.estimation.likelihood import maximise_likelihood
from mmdcop.kernels import Kernel
from mmdcop.mmd import solvers
from mmdcop.mmd.cells import Cells, curves_of_cells
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.placement import Placement
from mmdcop.mmd.table import tabulate
from mmdcop.ranks import Samples, is_monotone, kendall_tau
from mmdcop.seeds import child_generator
from mmdcop.types import Array, Seed

STATUSES = ("ok", "boundary", "failed")


def batch_size(n: int) -> int:
    """Samples of n points in a batch: enough to spread NumPy's overhead, in bounded memory."""
    return max(1, 2**20 // max(n, 1024))


@dataclass(frozen=True)
class Estimates:
    """An estimate for each sample. A failed fit holds NaN."""

    family: Family
    x: Array  # search coordinates, of shape (samples, parameters)

    @property
    def tau(self) -> Array:
        return self.family.tau_at(*self.x.T)

    @property
    def params(self) -> dict[str, Array]:
        return dict(zip(self.family.param_ranges, self.family.params(*self.x.T), strict=True))

    @property
    def on_boundary(self) -> Array:
        """By sample and parameter."""
        low, high = np.transpose(self.family.bounds)
        return (self.x <= low + 1e-9) | (self.x >= high - 1e-9)

    @property
    def status_code(self) -> Array:
        """Indices into `STATUSES`."""
        return np.where(np.isnan(self.x).any(axis=1), 2, self.on_boundary.any(axis=1))

    @property
    def status(self) -> Array:
        return np.array(STATUSES)[self.status_code]


class Batch:
    """Samples, each with a seed, and the work on them that estimators can share."""

    def __init__(self, samples: Samples, seeds: Sequence[Seed]) -> None:
        self.samples, self.seeds = samples, seeds
        self._placement = Placement(samples)
        self._curves: dict[tuple[Family, Kernel, bool], Curves] = {}
        self._minimisers: dict[tuple[Family, Kernel, bool], Array] = {}

    def fit(self, estimator: Estimator) -> Estimates:
        family = estimator.family
        if estimator.method == "mmd":
            x = self._minimise_mmd(estimator)
        elif estimator.method == "cml":
            x = maximise_likelihood(self.samples, family, estimator.tied)
            x = self._pin_perfect_dependence(estimator, x)
        elif len(family.bounds) == 1:
            x = _nearest_x(family, self._kendall)[:, None]
        else:  # τ leaves a parameter open, which the likelihood then settles
            tau = _nearest_x(family, self._kendall)
            x = maximise_likelihood(self.samples, family, estimator.tied, tau)
        return Estimates(family, np.where(self._degenerate[:, None], np.nan, x))

    def curves(self, estimator: Estimator) -> Curves:
        """The criterion L of each sample."""
        key = family, kernel, tied = estimator.family, estimator.kernel, estimator.tied
        if key not in self._curves:
            self._curves[key] = (
                curves_of_cells(self._cells, family, kernel)
                if tied
                else tabulate(family, kernel).curves(self._placement)
            )
        return self._curves[key]

    def _minimise_mmd(self, estimator: Estimator) -> Array:
        key = family, kernel, tied = estimator.family, estimator.kernel, estimator.tied
        if estimator.solver == "exact":
            if key not in self._minimisers:
                found = solvers.exact(self.curves(estimator))
                self._minimisers[key] = self._pin_perfect_dependence(estimator, found)
            return self._minimisers[key]
        starts = self._starts(estimator)
        if estimator.solver == "descent":
            return solvers.descent(self.curves(estimator), starts)
        runs = []
        for row, seed in enumerate(self.seeds):
            one, rng = slice(row, row + 1), child_generator(seed)
            cells = self._cells[row] if tied else None
            options = starts[one], estimator.points, rng, cells
            runs.append(solvers.sgd(self.samples[one], family, kernel, *options))
        return np.vstack(runs)

    def _pin_perfect_dependence(self, estimator: Estimator, x: Array) -> Array:
        """With no pair out of order, a criterion levels off or turns just short of the end."""
        strength = np.abs(estimator.family.tau_at(*x.T))
        for row in np.flatnonzero(strength > (0.2 if estimator.tied else 0.9)):
            sign = np.sign(x[row, 0])
            if is_monotone(self.samples[row : row + 1], sign):
                x[row, 0] = np.clip(sign, *estimator.family.bounds[0])
        return x

    @cached_property
    def _cells(self) -> list[Cells]:
        return Cells.of_each(self.samples)

    def _starts(self, estimator: Estimator) -> Array:
        family = estimator.family
        if estimator.start == "random":
            low, high = estimator.start_range
            return np.clip(low + (high - low) * self._uniforms, *family.bounds[0])
        if estimator.start == "kendall":
            return _nearest_x(family, self._kendall)
        return _nearest_x(family, np.full(len(self.samples), estimator.start, dtype=float))

    @cached_property
    def _uniforms(self) -> Array:
        return np.array([np.random.default_rng(seed).random() for seed in self.seeds])

    @cached_property
    def _kendall(self) -> Array:
        # τ is undefined only for a degenerate sample, whose fits `fit` marks as failed.
        return np.nan_to_num(kendall_tau(self.samples))

    @cached_property
    def _degenerate(self) -> Array:
        return self.samples.has_constant_column()


def _nearest_x(family: Family, tau: Array) -> Array:
    """The first search coordinate of the member whose τ is nearest."""
    return np.clip(family.x_from_tau(np.clip(tau, *family.tau_range))[0], *family.bounds[0])
