"""One interface to a copula of any kind, true or fitted: a pair, a correlation matrix or a vine."""

import atexit
from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any

import numpy as np
import scipy

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula
from mmdcop.copulas.export import from_pyvinecopulib
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.ranks import Samples
from mmdcop.multivariate.elliptical.copula import EllipticalCopula, pair_at

SOBOL_POINTS = 2**13  # of a model with no closed form; they give its τ to about 0.002
TRUE_DECIMALS = 8  # so that a τ that went to θ and back reads as it was typed


class Model(ABC):
    """What a study asks of a copula. Each array has an entry for each two columns."""

    family: str | None = None
    has_density = True

    def __init__(self, copula: Any, width: int) -> None:
        self.copula = copula
        self.width = width

    @abstractmethod
    def taus(self) -> Array:
        """Give Kendall's τ."""

    @abstractmethod
    def spearmans(self) -> Array:
        """Give Spearman's ρ."""

    def pairs(self) -> list[Copula]:
        """List the copula of each two columns, or none if those have no closed form."""
        return []

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        return self.copula.rvs(n, rng=rng)

    def correlation(self) -> Array:
        """Give the matrix of a Gaussian copula."""
        return self.copula.correlation


class PairModel(Model):
    def __init__(self, copula: Copula) -> None:
        super().__init__(copula, 2)
        self.family = copula.name
        self.has_density = copula.family.has_density

    def taus(self) -> Array:
        return np.array([self.copula.tau])

    def spearmans(self) -> Array:
        return np.array([self.copula.spearman_rho])

    def pairs(self) -> list[Copula]:
        return [self.copula]

    def correlation(self) -> Array:
        return np.where(np.eye(2), 1, self.copula.values[0])


class MatrixModel(Model):
    def __init__(self, copula: EllipticalCopula) -> None:
        super().__init__(copula, len(copula.correlation))
        self.family = copula.family
        self._rhos = above_diagonal(copula.correlation)

    def taus(self) -> Array:
        return 2 / np.pi * np.arcsin(self._rhos)

    def spearmans(self) -> Array:
        if self.copula.df is None:
            return 6 / np.pi * np.arcsin(self._rhos / 2)

        def at_angles(angles: Array) -> Array:
            return np.array([pair_at(self.copula, np.sin(angle)).spearman_rho for angle in angles])

        # One quadrature for each pair would be slow, and ρ is smooth in the angle.
        curve = np.polynomial.Chebyshev.interpolate(at_angles, 12, (0, np.pi / 2))
        return np.sign(self._rhos) * curve(np.arcsin(np.abs(self._rhos)))

    def pairs(self) -> list[Copula]:
        return [pair_at(self.copula, rho) for rho in self._rhos.tolist()]


class VineModel(Model):
    def __init__(self, copula: Any) -> None:
        super().__init__(copula, int(copula.dim))

    def taus(self) -> Array:
        return self._taus

    def spearmans(self) -> Array:
        return above_diagonal(np.corrcoef(self._even_draws().T))

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        return self.copula.inverse_rosenblatt(rng.random((n, self.width)))

    @cached_property
    def _taus(self) -> Array:
        u = self._even_draws()
        pairs = combinations(range(self.width), 2)
        return np.array([kendall_tau(Samples.rank(u[None, :, pair]))[0] for pair in pairs])

    def _even_draws(self) -> Array:
        points = scipy.stats.qmc.Sobol(self.width, rng=0).random(SOBOL_POINTS)
        return self.copula.inverse_rosenblatt(points)


_vine_model = lru_cache(maxsize=8)(VineModel)  # a fit asks for its τ several times
# pyvinecopulib complains at length of any vine that outlives the interpreter.
atexit.register(_vine_model.cache_clear)


def model_of(thing: Any) -> Model | None:
    """Wrap a copula or a fit of ours, or give None. Two columns are a pair, unless in a vine."""
    thing = getattr(thing, "copula", thing)
    if isinstance(thing, Copula):
        return PairModel(thing)
    if isinstance(thing, EllipticalCopula) and len(thing.correlation) == 2:
        return PairModel(pair_at(thing, float(thing.correlation[0, 1])))
    if isinstance(thing, EllipticalCopula):
        return MatrixModel(thing)
    if type(thing).__name__ == "Bicop":
        return PairModel(Copula(*from_pyvinecopulib(thing)))
    return _vine_model(thing) if type(thing).__name__ == "Vinecop" else None


def as_model(thing: Any) -> Model:
    """Wrap what must be a copula."""
    if not (model := model_of(thing)):
        raise TypeError(f"{thing!r:.60} is no copula of mmdcop or of pyvinecopulib")
    return model


def family_of(thing: Any) -> str | None:
    """Name the family of a copula. A vine has none, and nor has anything that is no copula."""
    model = model_of(thing)
    return model.family if model else None


def from_correlation(matrix: Any, df: float | None = None) -> Model:
    """Make the Gaussian copula with this matrix, or with `df` Student's."""
    copula = EllipticalCopula(np.array(matrix, dtype=float), df)
    if len(copula.correlation) < 2:
        raise ValueError("a correlation matrix needs two columns or more")
    return as_model(copula)


def above_diagonal(matrix: Array) -> Array:
    """Take the entry of each two columns."""
    return matrix[np.triu_indices(len(matrix), 1)]
