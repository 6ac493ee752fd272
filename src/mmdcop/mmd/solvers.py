"""Three ways to minimise the criterion. Each returns search coordinates, a sample in each row."""

from collections.abc import Callable

import numpy as np

from mmdcop._utils.optimise import minimise
from mmdcop._utils.types import Array, Interval
from mmdcop.copulas import Family
from mmdcop.copulas.family import inside
from mmdcop.data.ranks import Samples
from mmdcop.mmd.cells import Cells
from mmdcop.mmd.curves import Curves
from mmdcop.mmd.kernels import Kernel
from mmdcop.mmd.points import halton, sobol

SOLVERS = ("exact", "descent", "sgd")
POINT_SETS = ("sobol", "halton", "random")

# The paper's algorithm: its steps, the last of which are averaged, and its draws at each.
STEPS = 200
AVERAGED_STEPS = 100
DRAWS_PER_STEP = 10
NEAR_AN_END = 0.01  # in τ; only a minimum so near an end is compared with it


def exact(curves: Curves) -> Array:
    """Find the global minimiser of each sample's criterion."""
    scan = [4 * terms for terms in curves.coefficients.shape[1:]]
    found = minimise(curves, len(curves), curves.bounds, scan)

    # L levels off as |τ| → 1. An end that is as low, within the series' error, is the minimum.
    for end, is_steep in zip(curves.bounds[0], curves.axes[0].steep_ends, strict=True):
        rows = np.flatnonzero(np.abs(found[:, 0] - end) < NEAR_AN_END)
        if is_steep and len(rows):
            first, *others = found[rows].T[..., None]
            at_end, inside_range = (
                curves(rows, [tau, *others]) for tau in (0 * first + end, first)
            )
            is_level = (at_end - inside_range).ravel() < curves.error(rows)
            found[rows[is_level], 0] = end
    return found


def descent(curves: Curves, start: Array, reach: float = 1.0) -> Array:
    """Follow the paper's schedule, with the exact gradient."""
    return _follow_schedule(curves.slope, start, curves.bounds[0], reach)[:, None]


def sgd(
    sample: Samples,
    family: Family,
    kernel: Kernel,
    start: Array,
    points: str,
    rng: np.random.Generator,
    reach: float = 1.0,
) -> Array:
    """Follow the paper's schedule for one sample, with its Monte Carlo gradient.

    The gradient is the mean of 2·s(Uᵢ)·(K(Uᵢ, Vᵢ) − K(Uᵢ, ûᵢ)) over i = 1…n and ten draws of U.
    In tied data, the kernel sees every point at the middle of its cell.
    """
    cells = Cells.of_each(sample)[0] if sample.is_tied else None

    def h(*point: Array) -> list[Array]:
        return [kernel.transform.forward(side) for side in (cells.snap(*point) if cells else point)]

    n = sample.n
    data_u, data_v = h(sample.u, sample.v)
    # The paper uses no quasi-random points for Marshall–Olkin.
    next_points = _point_source(points if family.has_density else "random", n, rng)

    def gradient(at: Array) -> Array:
        params = family.params_at(at.item())
        other_u, w = inside(next_points())
        other_u, other_v = h(other_u, inside(family.conditional_ppf(other_u, w, *params)))
        u, v = (draws.reshape(-1, n) for draws in family.draw(DRAWS_PER_STEP * n, rng, *params))
        model_u, model_v = h(u, v)
        to_model = kernel(model_u - other_u, model_v - other_v)
        to_data = kernel(model_u - data_u, model_v - data_v) * sample.weights
        return 2 * np.mean(family.score(u, v, at.item()) * (to_model - to_data))

    return _follow_schedule(gradient, start, family.bounds[0], reach)[:, None]


def _follow_schedule(
    gradient: Callable[[Array], Array], at: Array, bounds: Interval, reach: float
) -> Array:
    """Take the steps of the paper's schedule.

    A run whose |τ| passes `reach` stays where it is, as under the authors' cap on θ.
    """
    low, high = bounds
    total = np.zeros_like(at)
    for t in range(1, STEPS + 1):
        step = gradient(at) * t**-0.5
        if reach < 1:
            step *= np.abs(at) <= reach
        at = np.minimum(np.maximum(at - step, low), high)
        if t > STEPS - AVERAGED_STEPS:
            total += at
    return np.clip(total / AVERAGED_STEPS, low, high)


def _point_source(points: str, n: int, rng: np.random.Generator) -> Callable[[], Array]:
    """Make a function that gives n uniform points in columns.

    A fresh random shift keeps each gradient unbiased.
    """
    if points == "random":
        return lambda: rng.random((2, n))
    columns = sobol(n) if points == "sobol" else halton(n)
    return lambda: (columns + rng.random((2, 1))) % 1
