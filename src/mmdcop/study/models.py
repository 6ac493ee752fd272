"""A copula of any kind, true or fitted: of a pair, of a correlation matrix, or a vine."""

import atexit
from functools import lru_cache
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
import scipy

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula
from mmdcop.copulas.export import from_pyvinecopulib
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.ranks import Samples
from mmdcop.multivariate.elliptical.copula import EllipticalCopula, pair_at

Model: TypeAlias = Any  # a `Copula`, an `EllipticalCopula` or a `pyvinecopulib.Vinecop`

SOBOL_POINTS = 2**13  # of a model with no closed form; they give its τ to about 0.002
TRUE_DECIMALS = 8  # so that a τ that went to θ and back reads as it was typed


def as_model(thing: Any) -> Model:
    """From a copula, or from a fit of ours. Two columns are always a `Copula`, unless a vine."""
    thing = getattr(thing, "copula", thing)
    if isinstance(thing, EllipticalCopula) and len(thing.correlation) == 2:
        return pair_at(thing, float(thing.correlation[0, 1]))
    if type(thing).__name__ == "Bicop":
        return Copula(*from_pyvinecopulib(thing))
    if not is_model(thing):
        raise TypeError(f"{thing!r:.60} is no copula of mmdcop or of pyvinecopulib")
    return thing


def is_model(thing: Any) -> bool:
    return isinstance(thing, Copula | EllipticalCopula) or type(thing).__name__ == "Vinecop"


def from_correlation(matrix: Any, df: float | None = None) -> Model:
    """The Gaussian copula, or with `df` Student's."""
    model = EllipticalCopula(np.array(matrix, dtype=float), df)
    if len(model.correlation) < 2:
        raise ValueError("a correlation matrix needs two columns or more")
    return as_model(model)


def width_of(model: Model) -> int:
    if isinstance(model, Copula):
        return 2
    return len(model.correlation) if isinstance(model, EllipticalCopula) else int(model.dim)


def family_of(model: Any) -> str | None:
    """None for a vine, and for anything that is no copula."""
    if isinstance(model, Copula):
        return model.name
    return model.family if isinstance(model, EllipticalCopula) else None


def draw_from(model: Model, n: int, rng: np.random.Generator) -> Array:
    if isinstance(model, Copula | EllipticalCopula):
        return model.rvs(n, rng=rng)
    return model.inverse_rosenblatt(rng.random((n, model.dim)))


def pair_copulas(model: Model) -> list[Copula] | None:
    """The copula of each two columns. A vine gives those no closed form."""
    if isinstance(model, Copula):
        return [model]
    if isinstance(model, EllipticalCopula):
        return [pair_at(model, rho) for rho in above_diagonal(model.correlation).tolist()]
    return None


def above_diagonal(matrix: Array) -> Array:
    """An entry for each two columns."""
    return matrix[np.triu_indices(len(matrix), 1)]


@lru_cache(maxsize=8)
def taus_of(model: Model) -> Array:
    """Kendall's τ of each two columns."""
    if isinstance(model, Copula):
        return np.array([model.tau])
    if isinstance(model, EllipticalCopula):
        return 2 / np.pi * np.arcsin(above_diagonal(model.correlation))
    u = _even_draws(model)
    pairs = combinations(range(model.dim), 2)
    return np.array([kendall_tau(Samples.rank(u[None, :, pair]))[0] for pair in pairs])


# pyvinecopulib complains at length of any vine that outlives the interpreter.
atexit.register(taus_of.cache_clear)


def spearmans_of(model: Model) -> Array:
    """Spearman's ρ of each two columns."""
    if isinstance(model, Copula):
        return np.array([model.spearman_rho])
    if not isinstance(model, EllipticalCopula):
        return above_diagonal(np.corrcoef(_even_draws(model).T))
    rhos = above_diagonal(model.correlation)
    if model.df is None:
        return 6 / np.pi * np.arcsin(rhos / 2)

    def at_angles(angles: Array) -> Array:
        return np.array([pair_at(model, np.sin(angle)).spearman_rho for angle in angles])

    # One quadrature for each pair would be slow, and ρ is smooth in the angle.
    curve = np.polynomial.Chebyshev.interpolate(at_angles, 12, (0, np.pi / 2))
    return np.sign(rhos) * curve(np.arcsin(np.abs(rhos)))


def _even_draws(vine: Model) -> Array:
    return vine.inverse_rosenblatt(scipy.stats.qmc.Sobol(vine.dim, rng=0).random(SOBOL_POINTS))
