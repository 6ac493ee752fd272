"""The MMD criterion computed directly, with no table and no series.

Copulas come from pyvinecopulib, or for Marshall–Olkin from the closed form.
"""

import numpy as np
import pyvinecopulib as pv
from scipy import ndimage, optimize, signal, stats

KERNELS = {
    "gaussian": lambda a, b: np.exp(-a * a - b * b),
    "exp_l2": lambda a, b: np.exp(-np.hypot(a, b)),
    "exp_l1": lambda a, b: np.exp(-abs(a) - abs(b)),
    "inv_l2": lambda a, b: 1 / (1 + np.hypot(a, b)),
    "inv_l1": lambda a, b: 1 / (1 + abs(a) + abs(b)),
}


def bicop(name, *params):
    base, _, degrees = name.partition("_")
    if base.startswith("tawn"):
        theta, psi = params
        base, params = "tawn", (psi, 1, theta) if base == "tawn" else (1, psi, theta)
    return pv.Bicop(
        family=getattr(pv.BicopFamily, base),
        rotation=int(degrees or 0),
        parameters=np.array(params, dtype=float)[:, None],
    )


def pseudo_observations(x):
    return stats.rankdata(x, axis=0) / (len(x) + 1)


def cdf(name, params, u, v):
    if name.startswith("marshall_olkin"):
        return np.minimum(u ** (1 - params[0]) * v, u * v ** (1 - params[-1]))
    if name == "frank":  # pyvinecopulib stops at θ = 35, and τ = 0.9 needs 38
        t = params[0]
        terms = np.exp(-t * u) + np.exp(-t * v) - np.exp(-t * (u + v)) - np.exp(-t)
        return -np.log(terms / (1 - np.exp(-t))) / t
    u, v = np.broadcast_arrays(u, v)
    return bicop(name, *params).cdf(np.column_stack([u.ravel(), v.ravel()])).reshape(u.shape)


def criterion(x, name, kernel="gaussian", transform="identity", cells=500):
    """A function (params, γ) → L. The mass of each cell of a fine grid sits at its centre."""
    points = pseudo_observations(x)
    edges = np.linspace(0, 1, cells + 1)
    step, u = 1 / cells, edges
    if transform == "probit":
        edges, points = 10 * edges - 5, stats.norm.ppf(points)
        step, u = 10 / cells, stats.norm.cdf(edges)
    gaps = step * np.arange(1 - cells, cells)
    place = (points.T - edges[0]) / step - 0.5

    def evaluate(params, gamma):
        below = np.minimum(u[:, None], u)
        below[1:-1, 1:-1] = cdf(name, params, u[1:-1, None], u[1:-1])
        mass = np.diff(np.diff(below, axis=0), axis=1)
        weights = KERNELS[kernel](gaps[:, None] / gamma, gaps / gamma)
        mean = signal.fftconvolve(weights, mass, mode="valid")
        return np.sum(mass * mean) - 2 * ndimage.map_coordinates(mean, place, mode="nearest").mean()

    return evaluate


def direct_tau(fit, x, cells, step=1e-3):
    """One Newton step on `criterion` from a fit. It stays there only if that is a minimum."""
    family, kernel, at = fit.estimator.family, fit.estimator.kernel, fit.estimate.coordinates[0, 0]
    direct = criterion(x, family.name, kernel.profile, kernel.transform.name, cells)
    below, centre, above = (
        direct(family.params_at(at + h), kernel.gamma) for h in (-step, 0, step)
    )
    assert below + above > 2 * centre, "not a minimum"
    return family.tau_at(at - step / 2 * (above - below) / (above - 2 * centre + below))


def global_minimum(function, low, high, points=40):
    grid = np.linspace(low, high, points)
    best = np.argmin([function(x) for x in grid])
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    return optimize.minimize_scalar(function, bounds=bounds, options={"xatol": 1e-7}).x


def gaussian_criterion(x, gamma):
    """L as a function of ρ, in closed form: Gaussian copula, Gaussian kernel, probit."""
    z = stats.norm.ppf(pseudo_observations(x))

    def evaluate(rho):
        spread = gamma**2 * np.eye(2) + 2 * np.array([[1, rho], [rho, 1]])
        mean = np.exp(-np.sum(z @ np.linalg.inv(spread) * z, axis=1))
        return (
            gaussian_overlap(rho, gamma) - 2 * gamma**2 * mean.mean() / np.linalg.det(spread) ** 0.5
        )

    return evaluate


def gaussian_overlap(mean_rho, gamma):
    """E K(U, V) for two Gaussian copulas with this mean correlation."""
    return gamma**2 / np.sqrt((gamma**2 + 4) ** 2 - 16 * mean_rho**2)
