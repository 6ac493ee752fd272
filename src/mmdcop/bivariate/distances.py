"""Distances between copulas and samples, and the paper's bound on the error of an estimate."""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop._utils.numerics import ROUNDING
from mmdcop._utils.types import Array
from mmdcop.bivariate.result import Fit
from mmdcop.copulas import FAMILIES, Copula
from mmdcop.data.checks import prepare
from mmdcop.data.ranks import Samples
from mmdcop.mmd.cells import Cells
from mmdcop.mmd.convolution import Convolution, grid_masses
from mmdcop.mmd.grid import Grid, GridWeights
from mmdcop.mmd.kernels import Kernel, Profile, make_kernel

MMD_GRID_SIZE = 768  # nodes on each side; as fine as a fit uses for a small γ
LP_CELLS = 500  # on each side; a distance then takes a fraction of a second
LP_LEAST_TRIM = 1e-8  # nearer to an edge, a density may overflow
EDGE_CELLS = LP_CELLS // 10  # on each side; a finite integral has next to nothing from them
STILL_GROWING = 1.01  # the integral with those cells, over that without them


def mmd_distance(
    first: Any,
    second: Any,
    *,
    kernel: str | Profile = "gaussian",
    transform: str = "identity",
    gamma: float | None = None,
    exponent: float = 1.0,
    missing: str = "raise",
    ties: str = "auto",
) -> float:
    """Compute the MMD, not squared, between two copulas, fits or data sets, which are ranked.

    A copula is compared with tied data as `fit` compares them, after it is given the same ties.

    Parameters
    ----------
    first, second : Copula, Fit, or data of shape (n, 2)
    kernel, transform, exponent, missing, ties
        As in `fit`.
    gamma : float, optional
        By default, the larger of the two families' values, and the Gaussian family's for two data
        sets. Give one value to compare several distances.

    Returns
    -------
    float

    Warns
    -----
    FitWarning
        Of heavy ties.

    See Also
    --------
    lp_distance : A distance between densities or distribution functions.
    error_bound : The paper's bound on this distance.

    Examples
    --------
    >>> import mmdcop
    >>> a, b = mmdcop.copula("gaussian", rho=0.2), mmdcop.copula("gaussian", rho=0.6)
    >>> round(mmdcop.mmd_distance(a, b, transform="probit"), 3)
    0.085
    """
    first, second = _copula_of(first), _copula_of(second)
    families = [side.family for side in (first, second) if isinstance(side, Copula)]
    kernels = [
        make_kernel(family, kernel, transform, gamma, exponent)
        for family in families or [FAMILIES["gaussian"]]
    ]
    chosen = max(kernels, key=lambda candidate: candidate.gamma)
    grid = Grid(chosen.transform, MMD_GRID_SIZE)
    convolve = Convolution(chosen, grid)

    masses = []
    samples = []
    for side in (first, second):
        if isinstance(side, Copula):
            masses.append(grid_masses(side.family, side.values, grid))
        else:
            data = prepare(side, missing=missing, ties=ties if families else "average")
            warn(data.notes)
            if data.sample.is_tied:
                model = first if side is second else second
                cells = Cells.of_each(data.sample)[0]
                return cells.squared_mmd(model.family, model.values, chosen) ** 0.5
            samples.append(data.sample)
            masses.append(GridWeights(samples[-1], grid).masses())
    gap = masses[0] - masses[1]
    square = np.sum(gap * convolve(gap))
    if len(samples) == 1:
        square += _lost_peak(samples[0], chosen, grid, convolve)
    return float(np.sqrt(max(square, 0)))


def lp_distance(
    first: Copula | Fit, second: Copula | Fit, *, p: float = 2, of: str = "cdf", trim: float = 0.0
) -> float:
    """Compute the Lp distance between two copulas.

    Parameters
    ----------
    first, second : Copula or Fit
    p : float, default 2
        From 1 to infinity.
    of : {"cdf", "pdf"}
    trim : float, default 0
        The integral covers [trim, 1 − trim]².

    Returns
    -------
    float

    Warns
    -----
    FitWarning
        If the distance may be infinite, as most densities are unbounded in a corner.

    Examples
    --------
    >>> import mmdcop
    >>> a, b = mmdcop.copula("gaussian", tau=0.5), mmdcop.copula("independence")
    >>> round(mmdcop.lp_distance(a, b, p=float("inf")), 3)
    0.125
    """
    first, second = _copula_of(first), _copula_of(second)
    of = choose(of, ("cdf", "pdf"), "function")
    if not p >= 1:
        raise ValueError(f"p must be 1 or more, not {p}")
    if not 0 <= trim < 0.5:
        raise ValueError(f"trim must lie in [0, 0.5), not {trim}")
    if of == "pdf" and not (first.family.has_density and second.family.has_density):
        raise ValueError("a Marshall–Olkin copula has no density; compare the cdfs")

    # Cells of equal width in normal scores follow the densities into the corners.
    z = ndtri(max(trim, LP_LEAST_TRIM)) * np.linspace(1, -1, 2 * LP_CELLS + 1)
    centres = ndtr(z[1::2])
    widths = np.diff(ndtr(z[::2]))
    points = np.stack(np.meshgrid(centres, centres, indexing="ij"), axis=-1)
    gap = np.abs(getattr(first, of)(points) - getattr(second, of)(points))

    distance = _norm(gap, widths, p)
    inner = slice(EDGE_CELLS, -EDGE_CELLS)
    without_edges = _norm(gap[inner, inner], widths[inner], p)
    if trim == 0 and distance > STILL_GROWING * without_edges + ROUNDING:
        warn(["The integral still grows at the edges, so the distance may be infinite. Set trim."])
    return distance


def error_bound(
    n: int,
    *,
    gamma: float,
    kernel: str = "gaussian",
    transform: str = "identity",
    delta: float = 0.025,
    nu: float = 0.025,
) -> float:
    """Compute the bound of the paper's Theorem 1, for two dimensions.

    With probability 1 − δ − ν or more, the MMD from the fitted copula to the true one exceeds
    the least MMD in the family by no more than this. It is infinite unless the kernel has
    bounded second derivatives, which of ours only the Gaussian one on the identity scale has.

    Parameters
    ----------
    n : int
    gamma, kernel, transform
        As in `fit`; the kernel by name.
    delta, nu : float, default 0.025
        The theorem's δ and ν.

    Returns
    -------
    float

    Examples
    --------
    >>> import mmdcop
    >>> round(mmdcop.error_bound(1000, gamma=0.25), 2)
    1.4
    """
    chosen = make_kernel(FAMILIES["gaussian"], kernel, transform, gamma)
    if callable(chosen.profile):
        raise ValueError("the bound needs a kernel by name, whose second derivatives are known")
    if not (n >= 1 and delta > 0 and nu > 0 and delta + nu < 1):
        raise ValueError("the bound needs n ≥ 1, and positive delta and nu that sum to less than 1")
    if chosen != make_kernel(FAMILIES["gaussian"], "gaussian", "identity", gamma):
        return np.inf
    d = 2
    curvature = 2 / gamma**2
    from_sampling = np.sqrt(8 / n) * (1 + np.sqrt(-np.log(delta)))
    from_ranks = np.sqrt(2 * d**2 / n * curvature * np.log(2 * d / nu))
    return float(from_sampling + from_ranks)


def _copula_of(model: Copula | Fit) -> Copula:
    return model.copula if isinstance(model, Fit) else model


def _lost_peak(sample: Samples, kernel: Kernel, grid: Grid, convolve: Convolution) -> float:
    """Give what the grid shaves off the terms K(ûᵢ, ûᵢ), where a kernel may have a sharp peak."""
    shares = (grid.locate(margin[0])[1] for margin in (sample.u, sample.v))
    # The chance that two copies of a point go to nodes −1, 0 or 1 steps apart.
    by_u, by_v = (np.outer([1, -2, 1], s * (1 - s)) + np.array([[0], [1], [0]]) for s in shares)
    near = convolve.by_gap[np.ix_([-1, 0, 1], [-1, 0, 1])]
    on_grid = np.einsum("ai,ab,bi->", by_u, near, by_v) / sample.n
    return (kernel(np.zeros(1), np.zeros(1)).item() - on_grid) / sample.n


def _norm(gap: Array, widths: Array, p: float) -> float:
    largest = gap.max()
    if p == np.inf or largest == 0:
        return float(largest)
    return float(largest * (widths @ (gap / largest) ** p @ widths) ** (1 / p))
