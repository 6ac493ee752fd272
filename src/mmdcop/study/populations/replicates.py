"""One replicate of the study, and its random numbers.

They depend only on the seed and on what the replicate is. The clean points do not depend on the
outliers or the margins, so the curves of a figure share their noise, and differences along them
are sharper.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy

from mmdcop._utils.types import Array
from mmdcop.study.populations.margins import Margin
from mmdcop.study.populations.outliers import Outliers, Shape
from mmdcop.study.populations.source import Source
from mmdcop.study.storage.files import digest
from mmdcop.study.storage.outcome import Outcome, attempt
from mmdcop.study.storage.store import Store
from mmdcop.study.user_code.function import UserFunction

# Each of these has its own stream of random numbers.
USES = (
    "clean",
    "outliers",
    "margins",
    "order",
    "fit",
    "intervals",
    "test",
    "estimands",
    "measures",
)


@dataclass(frozen=True)
class Population:
    """A population is n rows from a source, of which a share ε is spoilt."""

    source: Source
    epsilon: float
    n: int
    margin: Margin | None = None
    outliers: Outliers | None = None

    @property
    def outlier_count(self) -> int:
        """The count of outliers is round(ε·n), with halves going to the even number, as in R."""
        return round(Decimal(str(self.epsilon)) * self.n)

    @property
    def functions(self) -> list[UserFunction]:
        """The user's own functions that draw the population."""
        of_margin = [self.margin.function] if self.margin and self.margin.function else []
        return [
            *self.source.functions,
            *of_margin,
            *(self.outliers.functions if self.outliers else ()),
        ]

    def settings(self) -> dict[str, Any]:
        """Give the columns that describe the population in a table, but for its scenario's name."""
        found = self.source.settings() | {"epsilon": self.epsilon, "n": self.n}
        found |= {"margins": str(self.margin)} if self.margin else {}
        return found | dict(self.outliers.varied if self.outliers else ())

    @property
    def kind(self) -> str:
        """Name its family and its number of columns, on which a user's estimator is tried once."""
        return f"{self.source.settings().get('family', 'drawn')}_{self.source.d}"

    @property
    def is_raw(self) -> bool:
        """A population is raw if its values count, and not only their ranks."""
        return bool(
            self.source.is_raw
            or self.margin
            or (self.outliers and self.outliers.shape.acts_on_data)
        )


@dataclass(frozen=True)
class Sample:
    """One replicate, as estimators see it."""

    values: Array  # of shape (n, d); a missing cell is NaN
    is_spoilt: Array  # by cell
    truth: Any  # a copula, a dict of the true values of estimands, or None
    is_raw: bool
    seeds: Mapping[str, int]  # by use


class Replicates:
    """The samples of one population."""

    def __init__(self, seed: int, population: Population) -> None:
        self.population = population
        self.count = population.outlier_count
        outliers = population.outliers
        self.shape = outliers.shape if outliers and self.count else None
        self.is_raw = population.is_raw
        identity = (seed, *population.source.identity(population.n))
        # Only the outliers' numbers depend on the scenario.
        extras = {"outliers": outliers and outliers.definition}
        self._first_seeds = {use: int(digest(*identity, use, extras.get(use)), 16) for use in USES}

    def seed(self, use: str, replicate: int) -> int:
        return self._first_seeds[use] + replicate

    def as_drawn(self, replicate: int) -> Array:
        """Draw the rows. For two columns of independent rows, the outliers come first."""
        return self._draw(replicate)[0]

    def shuffled(self, replicate: int) -> Array:
        """Draw the rows as estimators see them, so that none can tell an outlier by its place."""
        return self._in_order(self.as_drawn(replicate), replicate)

    def sample(self, replicate: int) -> Sample:
        """Draw those rows, with all that is known about them."""
        values, clean, spoilt, truth = self._draw(replicate)
        is_spoilt = (clean != spoilt) & ~np.isnan(spoilt)
        values, is_spoilt = (self._in_order(each, replicate) for each in (values, is_spoilt))
        seeds = {use: self.seed(use, replicate) for use in USES}
        return Sample(values, is_spoilt, truth, self.is_raw, seeds)

    def attempt(self, replicate: int, store: Store) -> Outcome:
        """Draw a sample, or record that a function of the user's failed to."""
        with store.at(self.name, replicate):
            return attempt(lambda: self.sample(replicate))

    @cached_property
    def name(self) -> str:
        """The store files the population's calls under this name, whatever code changes."""
        outliers = self.population.outliers if self.count else None
        spoilt = outliers and (
            self.count,
            outliers.definition,
            [f.options for f in outliers.functions],
        )
        about = self._first_seeds["clean"], spoilt, str(self.population.margin)
        return f"{self.population.kind}-{digest(about)}"

    def _draw(self, replicate: int) -> tuple[Array, Array, Array, Any]:
        """Give the values, the rows just before and just after they were spoilt, and the truth."""
        source = self.population.source
        margin = self.population.margin
        shape = self.shape
        clean, truth = source.draw(self.population.n, self.seed("clean", replicate))
        if margin and shape and shape.acts_on_data:
            clean = margin.quantiles(clean, self.seed("margins", replicate))
            margin = None

        spoilt = clean.copy()
        if shape and source.is_raw and not shape.acts_on_data:
            self._spoil_through_ranks(shape, spoilt, replicate)
        elif shape:
            self._spoil(shape, spoilt, replicate)
        values = margin.quantiles(spoilt, self.seed("margins", replicate)) if margin else spoilt
        return values, clean, spoilt, truth

    def _spoil(self, shape: Shape, x: Array, replicate: int) -> None:
        rng = np.random.default_rng(self.seed("outliers", replicate))
        if self.population.source.may_be_shuffled:
            shape.apply(x, np.arange(self.count), rng)
        else:
            shape.apply(x, rng.permutation(len(x))[: self.count], rng)

    def _spoil_through_ranks(self, shape: Shape, x: Array, replicate: int) -> None:
        """Spoil data with unknown margins, by moving a value to a quantile of its own column."""
        seen = np.sum(~np.isnan(x), axis=0)
        ranks = np.nan_to_num(
            scipy.stats.rankdata(x, axis=0, nan_policy="omit") / (seen + 1), nan=0.5
        )
        self._spoil(shape, levels := ranks.copy(), replicate)
        for column, before, after in zip(x.T, ranks.T, levels.T, strict=True):
            has_ties = len(np.unique(before)) < len(before)  # then no new value is made up
            method: Any = "inverted_cdf" if has_ties else "linear"
            moved = np.clip(after[after != before], 0, 1)
            column[after != before] = np.nanquantile(column, moved, method=method)

    def _in_order(self, rows: Array, replicate: int) -> Array:
        if not (self.shape and self.population.source.may_be_shuffled):
            return rows  # no place is special already
        return rows.take(_order(len(rows), self.seed("order", replicate)), axis=0)


@lru_cache(maxsize=4)
def _order(n: int, seed: int) -> Array:
    """Give the order of the rows, which a job asks for under each ε in turn."""
    return np.random.default_rng(seed).permutation(n)
