"""The matrix M = E f(U₁) f(U₂)ᵀ of a copula, for the features f of the Gaussian kernel."""

import numpy as np
import scipy

from mmdcop._utils.blocks import row_blocks, small_product
from mmdcop._utils.types import Array
from mmdcop.copulas import Family
from mmdcop.copulas.elliptical import Elliptical
from mmdcop.copulas.family import inside
from mmdcop.mmd.features import Features, uniform_rule
from mmdcop.mmd.grid import Grid
from mmdcop.mmd.resolution import grid_for_features

BLOCK_POINTS = 2**13  # a family's formulas make several arrays of this size, all in the cache


def moments(family: Family, members: Array, features: Features) -> Array:
    """Give M for the parameters in each row of `members`."""
    if isinstance(family, Elliptical):
        return _in_polar_coordinates(family, members, features)
    return _by_conditional_quantiles(family, members, features)


def _by_conditional_quantiles(family: Family, members: Array, features: Features) -> Array:
    """Compute M by a rule over u, and over the quantiles of V given u. f(V) is read from a grid.

    Its points follow the mass, however strong the dependence is.
    """
    u, weights = uniform_rule(features.kernel)
    grid = grid_for_features(family, features.kernel)
    of_u = features(grid.transform.forward(u)).T * weights
    of_grid = features(grid.nodes)
    matrices = []
    for block in row_blocks(len(members), len(u) ** 2, BLOCK_POINTS):
        params = members[block].T[..., None, None]
        v, shares = family.conditional_rule(u[:, None], u, weights, *params)
        spread = _spread_cubic(grid, inside(v), shares)
        of_v = small_product(spread.reshape(-1, grid.size), of_grid)
        matrices.append(of_u @ of_v.reshape(len(spread), len(u), -1))
    return np.concatenate(matrices)


def _in_polar_coordinates(family: Elliptical, members: Array, features: Features) -> Array:
    """Compute the moments in polar coordinates.

    On each circle, f(U) is a cosine series in the angle, and f(V) is the same one, turned.

    So M = Σₘ cos(m·arccos ρ)·E cₘ(R) cₘ(R)ᵀ, which is smooth in ρ. Student's conditional quantiles
    leap from corner to corner; a rule over them has a ripple in ρ that drowns the effect of df.
    """
    w, weights = uniform_rule(features.kernel)
    angles = family.angles
    cosines = np.cos((np.arange(angles) + 0.5) * np.pi / angles)
    matrices = np.empty((len(members), features.count, features.count))
    for shape in {tuple(member[1:]) for member in members}:
        half = family.margin(np.outer(cosines[: angles // 2], family.radius(w, *shape)), *shape)
        u = inside(np.vstack([half, 1 - half[::-1]]))
        on_circles = features(features.kernel.transform.forward(u.ravel())).reshape(*u.shape, -1)
        series = (
            scipy.fft.dct(on_circles, axis=0, norm="ortho") * np.sqrt(weights / angles)[:, None]
        )
        by_order = (series.transpose(0, 2, 1) @ series).reshape(angles, -1)
        alike = (members[:, 1:] == shape).all(axis=1)
        turns = np.cos(np.outer(np.arccos(members[alike, 0]), np.arange(angles)))
        matrices[alike] = small_product(turns, by_order).reshape(-1, *matrices.shape[1:])
    return matrices


def _spread_cubic(grid: Grid, v: Array, shares: Array) -> Array:
    """Move the weighted points along the last axis to the grid, keeping three moments."""
    position = grid.position(v)
    first = np.clip(position.astype(np.intp) - 1, 0, grid.size - 4)
    t = position - first
    low, high = shares * t * (t - 1), shares * (t - 2) * (t - 3)
    lagrange = (high * (1 - t) / 6, high * t / 2, low * (3 - t) / 2, low * (t - 2) / 6)

    masses = np.zeros((*v.shape[:-1], grid.size))
    first += np.arange(0, masses.size, grid.size).reshape(*v.shape[:-1], 1)
    for offset, weights in enumerate(lagrange):
        np.add.at(masses.ravel()[offset:], first.ravel(), weights.ravel())
    return masses
