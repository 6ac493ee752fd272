"""One replicate of the study, and its random numbers.

They depend only on the seed and on what the replicate is. The clean points do not depend on the
outliers, so the curves of a figure share their noise, and differences along them are sharper.
"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from mmdcop.copulas import Copula
from mmdcop.study.files import digest
from mmdcop.study.simulation.outliers import Shape
from mmdcop.types import Array


@dataclass(frozen=True)
class Population:
    """n draws from a copula, of which a share ε is replaced by outliers."""

    copula: Copula
    epsilon: float
    n: int

    @property
    def outlier_count(self) -> int:
        """round(ε·n), with halves going to the even number, as in R."""
        return round(Decimal(str(self.epsilon)) * self.n)


class Replicates:
    def __init__(self, seed: int, population: Population, shape: Shape | None) -> None:
        self.population, self.shape, self.count = population, shape, population.outlier_count
        # Rounded, because the last bits of a parameter may differ between machines.
        params = [f"{value:.9g}" for value in population.copula.values]
        identity = (seed, population.copula.name, params, population.n)
        uses = {
            "clean": None,
            "fit": None,
            "intervals": None,
            "outliers": shape and shape.definition(),
        }
        self._first_seeds = {use: int(digest(*identity, use, uses[use]), 16) for use in uses}

    def seed(self, use: str, replicate: int) -> int:
        return self._first_seeds[use] + replicate

    def sample(self, replicate: int) -> Array:
        """Of shape (n, 2), with the outliers first."""
        x = self.population.copula.rvs(self.population.n, rng=self.seed("clean", replicate))
        if self.shape and self.count:
            rng = np.random.default_rng(self.seed("outliers", replicate))
            x[: self.count] = self.shape.draw(self.count, rng)
        return x
