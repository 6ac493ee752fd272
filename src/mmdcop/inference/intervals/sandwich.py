"""The paper's normal limit of the MMD estimator.

With two parameters, L is often nearly flat along a valley, or has a second minimum nearly as low.
The sandwich sees only the curvature at the estimate, so we then widen it by following L itself.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.mmd import Mmd
from mmdcop.inference import remarks
from mmdcop.inference.functions import values_at
from mmdcop.inference.intervals.method import IntervalMethod, Spread
from mmdcop.mmd.covariance import covariance
from mmdcop.mmd.placed_samples import PlacedSamples

POINTS = 101  # in each coordinate, over the whole range and again near the estimate
# A user's function of the copula takes one member at a time, so it is called at only so many on the
# rim of a region, where a monotone function has its extremes, and so many inside.
ON_THE_RIM = 64
INSIDE = 64
RANK_BIAS = 0.5  # ranks stop short of 0 and 1, which moves a sample by an MMD of about this over n
COST_IN_FITS = 15  # roughly; it serves only to plan the jobs of a study
MOST_SHORTFALL = 0.05  # in τ; a solver that stops further from the minimum is always remarked on


class Sandwich(IntervalMethod):
    estimator: Mmd

    assumes_normal_limit = True

    def spread(self) -> Spread:
        z = -ndtri(self.tail)
        slopes = self.slopes()
        variance, hessian = covariance(self.family, self.estimator.kernel, self.sample, self.at)
        errors = np.sqrt(np.diag(slopes.T @ variance @ slopes))
        ends = self.quantities(self.at) + np.outer([-z, z], errors)
        if self.family.parameter_count > 1:
            low, high = self._valley(hessian, z * errors, z * np.sqrt(np.diag(variance)))
            ends = np.array([np.minimum(ends[0], low), np.maximum(ends[1], high)])
        return Spread(ends, errors[0], self._off_the_minimum(errors[0]))

    @classmethod
    def obstacle(cls, estimator: Estimator) -> str | None:
        if estimator.takes_kernel:
            return None
        return f"the sandwich is for MMD only; for {estimator.method}, use 'bootstrap'"

    @classmethod
    def refits(cls, n_resamples: int) -> int:
        return COST_IN_FITS

    def _valley(self, hessian: Array, reaches: Array, coordinate_reaches: Array) -> Array:
        """Give the ends of each quantity over the members at which L has not risen beyond chance.

        `reaches` are the half-lengths of the sandwich's intervals, which a quadratic L gives back.
        """
        curvatures, directions = np.linalg.eigh(hessian)
        flatness = (self.slopes().T @ directions) ** 2 @ (
            1 / np.maximum(np.abs(curvatures), NEAR_ZERO)
        )
        is_level = flatness == 0  # a function that has no slope takes the largest allowance
        allowances = reaches / np.sqrt(2 * np.where(is_level, 1, flatness))
        allowances[is_level] = allowances.max()
        allowances = (allowances + RANK_BIAS / self.sample.n) ** 2
        if not self.family.has_density:  # L ripples as the singular curve sweeps over single points
            allowances[:] = allowances[1:3].max()

        lattice = [
            np.clip([*np.linspace(*ends, POINTS), *np.linspace(at - far, at + far, POINTS)], *ends)
            for ends, at, far in zip(
                self.family.bounds, self.at, 2 * coordinate_reaches, strict=True
            )
        ]
        curve = PlacedSamples(self.sample).curves(self.family, self.estimator.kernel)
        first = np.array([0])
        least = curve(first, [*self.at[:, None, None]])
        rises = (curve(first, [axis[None] for axis in lattice]) - least)[0]
        is_near = rises <= allowances.max()
        members = np.stack(np.meshgrid(*lattice, indexing="ij"), axis=-1)[is_near]
        members = np.vstack([self.at, members])
        rises = np.append(0, rises[is_near])
        usual = replace(self, functions=()).quantities(members)
        values = [each[rises <= most] for each, most in zip(usual.T, allowances, strict=False)]
        for function, most in zip(self.functions, allowances[len(values) :], strict=True):
            values.append(values_at(function, self.family, _telling(members[rises <= most])))
        return np.transpose([(np.nanmin(each), np.nanmax(each)) for each in values])

    def _off_the_minimum(self, error: float) -> list[str]:
        if (solver := self.estimator.solver) == "exact":
            return []
        minimiser = replace(self.estimator, solver="exact").fit(Batch(self.sample, [None])).tau[0]
        if abs(minimiser - self.family.tau_at(*self.at)) < min(error, MOST_SHORTFALL):
            return []
        return [remarks.on_stopping_short(solver, minimiser)]


def _telling(members: Array) -> Array:
    """Pick a few of the members in a region: the farthest in each direction, and some inside."""
    rounded = np.linalg.svd(members - members.mean(axis=0), full_matrices=False).U
    angles = np.linspace(0, 2 * np.pi, ON_THE_RIM, endpoint=False)
    directions = np.array([np.cos(angles), np.sin(angles)])[: rounded.shape[1]]
    farthest = np.argmax(rounded @ directions, axis=0)
    return members[np.union1d(farthest, np.arange(0, len(members), 1 + len(members) // INSIDE))]
