"""One replicate of the study, and its random numbers.

They depend only on the seed and on what the replicate is. The clean points do not depend on the
outliers, so the curves of a figure share their noise, and differences along them are sharper.
"""

from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import Copula
from mmdcop.study.files import digest
from mmdcop.study.simulation.outliers import Shape


@dataclass(frozen=True)
class Population:
    """n draws from a copula, of which a share ε is replaced by outliers."""

    copula: Copula
    epsilon: float
    n: int
    serial: float = 0.0  # the AR(1) coefficient of the draws

    @property
    def outlier_count(self) -> int:
        """round(ε·n), with halves going to the even number, as in R."""
        return round(Decimal(str(self.epsilon)) * self.n)


class Replicates:
    def __init__(self, seed: int, population: Population, shape: Shape | None) -> None:
        self.population, self.shape, self.count = population, shape, population.outlier_count
        # Rounded, because the last bits of a parameter may differ between machines.
        params = [f"{value:.9g}" for value in population.copula.values]
        identity: tuple[object, ...] = (seed, population.copula.name, params, population.n)
        identity += (population.serial,) if population.serial else ()
        uses = {
            "clean": None,
            "fit": None,
            "intervals": None,
            "order": None,
            "outliers": shape and shape.definition(),
        }
        self._first_seeds = {use: int(digest(*identity, use, uses[use]), 16) for use in uses}

    def seed(self, use: str, replicate: int) -> int:
        return self._first_seeds[use] + replicate

    def sample(self, replicate: int) -> Array:
        """As drawn, of shape (n, 2). The outliers come first, but in a series at random times."""
        n, serial = self.population.n, self.population.serial
        x = _clean(self.population.copula, n, serial, self.seed("clean", replicate)).copy()
        if self.shape and self.count:
            rng = np.random.default_rng(self.seed("outliers", replicate))
            rows = rng.permutation(n)[: self.count] if serial else slice(self.count)
            x[rows] = self.shape.spoil(x[rows], rng)
        return x

    def shuffled(self, replicate: int) -> Array:
        """The sample as estimators see it, so that none can tell an outlier by its place."""
        x = self.sample(replicate)
        if self.population.serial or not (self.shape and self.count):
            return x  # no place is special already
        return x.take(_order(len(x), self.seed("order", replicate)), axis=0)

    @property
    def key(self) -> str:
        """Of all that decides the samples. Without outliers, the scenario does not."""
        outliers = None
        if self.shape and self.count:
            outliers = self.count, self.shape.definition(), self.shape.sources()
        return digest(self._first_seeds["clean"], self.population.copula, outliers)


@lru_cache(maxsize=4)
def _clean(model: Copula, n: int, serial: float, seed: int) -> Array:
    """A job asks for the same points under each ε in turn."""
    return model.rvs(n, rng=seed, serial=serial)


@lru_cache(maxsize=4)
def _order(n: int, seed: int) -> Array:
    return np.random.default_rng(seed).permutation(n)
