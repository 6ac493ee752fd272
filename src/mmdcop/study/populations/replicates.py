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
from mmdcop.study.files import digest
from mmdcop.study.keys import version_of_classes
from mmdcop.study.own.snapshot import Snapshot
from mmdcop.study.populations.margins import Margin
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.source import Source

USES = ("clean", "outliers", "order", "fit", "intervals", "test", "measures")  # of random numbers


@dataclass(frozen=True)
class Population:
    """n rows from a source, of which a share ε is spoilt."""

    source: Source
    epsilon: float
    n: int
    margin: Margin | None = None

    @property
    def outlier_count(self) -> int:
        """round(ε·n), with halves going to the even number, as in R."""
        return round(Decimal(str(self.epsilon)) * self.n)

    @property
    def code(self) -> list[Snapshot]:
        """The user's own."""
        of_margin = [self.margin.code] if self.margin and self.margin.code else []
        return [function.code for function in self.source.functions] + of_margin

    def is_raw(self, shape: Shape | None) -> bool:
        """Whether its samples are data, as a user has, and not points of which only ranks count."""
        return bool(self.source.is_raw or self.margin or (shape and shape.acts_on_data))


@dataclass(frozen=True)
class Sample:
    """One replicate, as estimators see it."""

    values: Array  # of shape (n, d); a missing cell is NaN
    is_spoilt: Array  # by cell
    truth: Any  # a copula, a dict of the true values of estimands, or None
    is_raw: bool
    seeds: Mapping[str, int]  # by use


class Replicates:
    def __init__(self, seed: int, population: Population, shape: Shape | None) -> None:
        self.population = population
        self.count = population.outlier_count
        self.shape = shape if self.count else None
        self.is_raw = population.is_raw(shape)
        identity = (seed, *population.source.identity(population.n))
        # Only the outliers' numbers depend on the scenario.
        extras = {"outliers": shape and shape.definition()}
        self._first_seeds = {use: int(digest(*identity, use, extras.get(use)), 16) for use in USES}

    def seed(self, use: str, replicate: int) -> int:
        return self._first_seeds[use] + replicate

    def as_drawn(self, replicate: int) -> Array:
        """Of shape (n, d). For two columns of independent rows, the outliers come first."""
        return self._draw(replicate)[0]

    def shuffled(self, replicate: int) -> Array:
        """As estimators see it, so that none can tell an outlier by its place."""
        return self._in_order(self.as_drawn(replicate), replicate)

    def sample(self, replicate: int) -> Sample:
        """The same, with all that is known about it."""
        values, clean, spoilt, truth = self._draw(replicate)
        is_spoilt = (clean != spoilt) & ~np.isnan(spoilt)
        values, is_spoilt = (self._in_order(each, replicate) for each in (values, is_spoilt))
        seeds = {use: self.seed(use, replicate) for use in USES}
        return Sample(values, is_spoilt, truth, self.is_raw, seeds)

    @cached_property
    def key(self) -> str:
        """Of all that decides the samples. Without outliers, the scenario does not."""
        outliers = self.shape and (self.count, self.shape.definition(), self.shape.sources())
        source = self.population.source
        margin = self.population.margin
        about = source, version_of_classes(type(source)), margin, self.is_raw
        return digest(self._first_seeds["clean"], about, outliers)

    def _draw(self, replicate: int) -> tuple[Array, Array, Array, Any]:
        """The values; the rows just before they were spoilt, and just after; and the truth."""
        source = self.population.source
        margin = self.population.margin
        shape = self.shape
        clean, truth = source.draw(self.population.n, self.seed("clean", replicate))
        if margin and shape and shape.acts_on_data:
            clean = margin.quantiles(clean)
            margin = None

        spoilt = clean.copy()
        if shape and source.is_raw and not shape.acts_on_data:
            self._spoil_through_ranks(shape, spoilt, replicate)
        elif shape:
            self._spoil(shape, spoilt, replicate)
        return margin.quantiles(spoilt) if margin else spoilt, clean, spoilt, truth

    def _spoil(self, shape: Shape, x: Array, replicate: int) -> None:
        rng = np.random.default_rng(self.seed("outliers", replicate))
        if self.population.source.may_be_shuffled:
            shape.apply(x, np.arange(self.count), rng)
        else:
            shape.apply(x, rng.permutation(len(x))[: self.count], rng)

    def _spoil_through_ranks(self, shape: Shape, x: Array, replicate: int) -> None:
        """For data with unknown margins. A spoilt cell goes to that quantile of its own column."""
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
    """A job asks for the same one under each ε in turn."""
    return np.random.default_rng(seed).permutation(n)
