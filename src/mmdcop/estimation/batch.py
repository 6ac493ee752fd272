"""Fit estimators to a batch of samples. A lone fit is a batch of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mmdcop.copulas import Family
from mmdcop.estimation.estimator import Estimator
from mmdcop.estimation.screening import Screened, screen
from mmdcop.kernels import Kernel
from mmdcop.mmd import solvers
from mmdcop.mmd.cells import Cells, curves_of_cells
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.placement import Placement
from mmdcop.mmd.table import tabulate
from mmdcop.ranks import Samples, is_monotone, kendall_tau
from mmdcop.types import Array, Seed

STATUSES = ("ok", "boundary", "failed")


def batch_size(n: int) -> int:
    """Samples of n points in a batch: enough to spread NumPy's overhead, in bounded memory."""
    return max(1, 2**20 // max(n, 1024))


@dataclass(frozen=True)
class Estimates:
    """An estimate for each sample. A failed fit holds NaN."""

    family: Family
    coordinates: Array  # of the search, of shape (samples, parameters)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Release 0.1 pickled the coordinates as `x`."""
        vars(self).update(
            family=state["family"], coordinates=state.get("coordinates", state.get("x"))
        )

    @property
    def tau(self) -> Array:
        return self.family.tau_at(*self.coordinates.T)

    @property
    def params(self) -> dict[str, Array]:
        return dict(
            zip(self.family.param_ranges, self.family.params_at(*self.coordinates.T), strict=True)
        )

    @property
    def on_boundary(self) -> Array:
        """By sample and parameter."""
        low, high = np.transpose(self.family.bounds)
        return (self.coordinates <= low + 1e-9) | (self.coordinates >= high - 1e-9)

    @property
    def status_code(self) -> Array:
        """Indices into `STATUSES`."""
        return np.where(np.isnan(self.coordinates[:, 0]), 2, self.on_boundary.any(axis=1))

    @property
    def status(self) -> Array:
        return np.array(STATUSES)[self.status_code]


class Batch:
    """Samples, each with a seed, and the work on them that estimators can share."""

    def __init__(self, samples: Samples, seeds: Sequence[Seed]) -> None:
        self.samples, self.seeds = samples, seeds
        self.first_error = ""  # the traceback of a user's function
        self._placement = Placement(samples)
        self._curves: dict[tuple[Family, Kernel, bool], Curves] = {}
        self._minimisers: dict[tuple[Family, Kernel, bool], Array] = {}
        self._screened: dict[tuple[Family, bool], Screened] = {}

    def fit(self, estimator: Estimator) -> Estimates:
        if not estimator.family.param_ranges:
            return Estimates(estimator.family, np.zeros((len(self.samples), 1)))
        found = estimator.definition.fit(self, estimator)
        return Estimates(estimator.family, np.where(self._degenerate[:, None], np.nan, found))

    def kept(self, estimator: Estimator) -> Samples:
        """See `Method.kept`. No row is implausible under independence."""
        has_parameters = bool(estimator.family.param_ranges)
        return estimator.definition.kept(self, estimator) if has_parameters else self.samples

    def screened(self, estimator: Estimator) -> Screened:
        key = family, tied = estimator.family, estimator.tied
        if key not in self._screened:
            self._screened[key] = screen(self.samples, [family], tied)
        return self._screened[key]

    def curves(self, estimator: Estimator) -> Curves:
        """The criterion L of each sample."""
        key = family, kernel, tied = estimator.family, estimator.kernel, estimator.tied
        if key not in self._curves:
            self._curves[key] = (
                curves_of_cells(self.cells, family, kernel)
                if tied
                else tabulate(family, kernel).curves(self._placement)
            )
        return self._curves[key]

    def minimisers(self, estimator: Estimator) -> Array:
        """Where each L is least. Estimators that differ only in their start share these."""
        key = estimator.family, estimator.kernel, estimator.tied
        if key not in self._minimisers:
            found = solvers.exact(self.curves(estimator))
            self._minimisers[key] = self.pin_perfect_dependence(estimator, found)
        return self._minimisers[key]

    def pin_perfect_dependence(self, estimator: Estimator, found: Array) -> Array:
        """With no pair out of order, a criterion levels off or turns just short of the end."""
        strength = np.abs(estimator.family.tau_at(*found.T))
        for row in np.flatnonzero(strength > (0.2 if estimator.tied else 0.9)):
            sign = np.sign(found[row, 0])
            if is_monotone(self.samples[row : row + 1], sign):
                found[row, 0] = np.clip(sign, *estimator.family.bounds[0])
        return found

    @cached_property
    def cells(self) -> list[Cells]:
        return Cells.of_each(self.samples)

    @cached_property
    def uniforms(self) -> Array:
        """A number for each sample, from its seed."""
        # Samples that differ only in their outliers share a seed, and a generator is slow to make.
        whole = {seed for seed in self.seeds if isinstance(seed, int)}
        known = {seed: np.random.default_rng(seed).random() for seed in whole}
        return np.array(
            [
                known[s] if isinstance(s, int) else np.random.default_rng(s).random()
                for s in self.seeds
            ]
        )

    @cached_property
    def kendall(self) -> Array:
        # τ is undefined only for a degenerate sample, whose fits `fit` marks as failed.
        return np.nan_to_num(kendall_tau(self.samples))

    @cached_property
    def _degenerate(self) -> Array:
        return self.samples.has_constant_column()
