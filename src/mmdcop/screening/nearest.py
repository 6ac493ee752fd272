"""The pilot of a pair: the member of each family that is nearest to a sample by MMD."""

from collections.abc import Sequence

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.ranks import Samples
from mmdcop.likelihood.choice import WEAK_TAU
from mmdcop.mmd import solvers
from mmdcop.mmd.cells import TERMS
from mmdcop.mmd.kernels import make_kernel
from mmdcop.mmd.placed_samples import PlacedSamples

# The paper's probit kernel, which sees the corners well.
PILOT_KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "probit", 0.8)
LEAD_IN_MMD = 0.03  # in n·L, over ln n; a needless parameter gains at most about half of it
# With ties every sample needs a table of its own, so its series is short. That puts τ off by up to
# 0.05, which under strong dependence would condemn honest rows, so there a longer one is made.
FEW_TERMS = (12, 3)
MORE_TERMS = (32, 4)
STRONG_TAU = 0.75


def nearest_members(samples: Samples, families: Sequence[Family]) -> list[tuple[Array, Array]]:
    """Give the coordinates of each family's member nearest to each sample, and L there.

    A family that needs a clear lead has that added to L. Where the others find weak dependence, or
    the other sign, it is not tried, and its L is infinite.
    """
    placed = PlacedSamples(samples)
    count = len(samples)
    usual = [family for family in families if not family.needs_clear_lead] or families
    fits = {family: _nearest(placed, family) for family in usual}
    best = np.argmin([least for _, least in fits.values()], axis=0)
    taus = np.array([found[:, 0] for found, _ in fits.values()])[best, np.arange(count)]
    for family in set(families) - set(usual):
        is_tried = family.sign * taus > WEAK_TAU
        found, least = _nearest(placed, family) if is_tried.any() else (np.zeros((count, 2)), 0)
        lead = LEAD_IN_MMD * np.log(samples.n) / samples.n
        fits[family] = found, np.where(is_tried, least + lead, np.inf)
    return [fits[family] for family in families]


def precise_member(placed: PlacedSamples, families: Sequence[Family]) -> tuple[Family, Array]:
    """Find the family and the coordinates nearest to one sample, to the accuracy of a fit."""
    family = families[0]
    if len(families) > 1:  # else a rough fit would choose nothing, in every resample
        family = min(families, key=lambda each: _nearest(placed, each)[1][0])
    return family, _minima(placed, family, TERMS)[0]


def _nearest(placed: PlacedSamples, family: Family) -> tuple[Array, Array]:
    found, least = _minima(placed, family, FEW_TERMS)
    if placed.samples.is_tied and len(rows := np.flatnonzero(np.abs(found[:, 0]) > STRONG_TAU)):
        found[rows], least[rows] = _minima(PlacedSamples(placed.samples[rows]), family, MORE_TERMS)
    return found, least


def _minima(placed: PlacedSamples, family: Family, terms: Sequence[int]) -> tuple[Array, Array]:
    curves = placed.curves(family, PILOT_KERNEL, terms)
    found = solvers.exact(curves)
    least = curves(np.arange(len(found)), list(found.T[..., None])).ravel()
    return found, np.nan_to_num(least, nan=np.inf)
