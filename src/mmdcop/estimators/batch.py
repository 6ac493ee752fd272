"""Samples that estimators are fitted to together. A lone fit is a batch of one."""

from collections.abc import Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from mmdcop._utils.blocks import keep_freed_memory
from mmdcop._utils.types import Array, Seed
from mmdcop.copulas import Family
from mmdcop.data.findings import Finding
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.ranks import Samples, is_monotone, may_be_monotone
from mmdcop.mmd import solvers
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.placed_samples import PlacedSamples
from mmdcop.screening.inspection import inspect_pair
from mmdcop.screening.pairs import Screened, screen_pairs

BATCH_POINTS = 2**20  # enough to spread NumPy's overhead, in tens of megabytes
LEAST_POINTS = 1024  # that a sample counts for, since even a small one needs its own curves
# Only an estimate of |τ| above these is checked for perfect dependence. Heavy ties can have no
# discordant pair at a far weaker τ.
STRONG_TAU = 0.9
STRONG_TAU_WITH_TIES = 0.2

# A fit and its interval ask about the same sample, in batches of their own.
_SCREENED: WeakKeyDictionary[Samples, dict[Family, Screened]] = WeakKeyDictionary()


def batch_size(n: int) -> int:
    """Give the number of samples of n points that a batch holds."""
    return max(1, BATCH_POINTS // max(n, LEAST_POINTS))


class Batch:
    """Samples, each with a seed, and the work on them that estimators can share."""

    def __init__(self, samples: Samples, seeds: Sequence[Seed]) -> None:
        keep_freed_memory()
        self.samples = samples
        self.seeds = seeds
        self.placed = PlacedSamples(samples)
        self._curves: dict[tuple[Family, Kernel], Curves] = {}
        self._minimisers: dict[tuple[Family, Kernel], Array] = {}

    @cached_property
    def findings(self) -> list[list[Finding]]:
        return [inspect_pair(self.samples[k : k + 1]) for k in range(len(self.samples))]

    def screened(self, family: Family) -> Screened:
        known = _SCREENED.setdefault(self.samples, {})
        if family not in known:
            known[family] = screen_pairs(self.samples, [family], self.findings)
        return known[family]

    def curves(self, family: Family, kernel: Kernel) -> Curves:
        """Give the criterion L of each sample."""
        if (family, kernel) not in self._curves:
            self._curves[family, kernel] = self.placed.curves(family, kernel)
        return self._curves[family, kernel]

    def minimisers(self, family: Family, kernel: Kernel) -> Array:
        """Find where each L is least. Estimators that differ only in their start share these."""
        if (family, kernel) not in self._minimisers:
            found = solvers.exact(self.curves(family, kernel))
            self._minimisers[family, kernel] = self.pin_perfect_dependence(family, found)
        return self._minimisers[family, kernel]

    def pin_perfect_dependence(self, family: Family, found: Array) -> Array:
        """Move the estimates of perfectly dependent samples to the end of the range.

        With no pair out of order, a criterion levels off or turns just short of the end.
        """
        strength = np.abs(family.tau_at(*found.T))
        least = STRONG_TAU_WITH_TIES if self.samples.is_tied else STRONG_TAU
        strong = np.flatnonzero(strength > least)
        for row in strong[may_be_monotone(self.samples, strong, np.sign(found[strong, 0]))]:
            sign = np.sign(found[row, 0])
            if is_monotone(self.samples[row : row + 1], sign):
                found[row, 0] = np.clip(sign, *family.bounds[0])
        return found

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
        # τ is undefined only for a degenerate sample, whose fits are marked as failed.
        return np.nan_to_num(kendall_tau(self.samples))

    @cached_property
    def is_degenerate(self) -> Array:
        return self.samples.has_constant_column()
