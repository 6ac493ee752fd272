"""What a model makes of each row of a user's data, and the part of a result that reports it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.prepared import Data
from mmdcop.screening.clusters import Cluster

REASONS = ("", "code", "cluster", "excess", "rare")
KEPT, CODE, CLUSTER, EXCESS, RARE = range(len(REASONS))


@dataclass(frozen=True)
class Verdicts:
    rarity: Array  # by row
    reasons: Array  # by row, an index into `REASONS`
    clusters: Sequence[Cluster] = ()

    @classmethod
    def of(cls, is_kept: Array, rarity: Array, clusters: Sequence[Cluster] = ()) -> Self:
        reasons, rarity = np.where(is_kept, KEPT, RARE), np.minimum(rarity, 1.0)
        for cluster in clusters:
            reasons[cluster.rows] = CLUSTER
            rarity[cluster.rows] = np.minimum(rarity[cluster.rows], cluster.chance)
        return cls(rarity, reasons, clusters)

    @property
    def is_kept(self) -> Array:
        return self.reasons == KEPT

    def beside_codes(self, is_coded: Array) -> Self:
        """For all the rows, from these verdicts on those that hold no code."""
        rarity, reasons = np.zeros(len(is_coded)), np.full(len(is_coded), CODE)
        rarity[~is_coded], reasons[~is_coded] = self.rarity, self.reasons
        return type(self)(rarity, reasons, self.clusters)


class SetAside(NamedTuple):
    """A row of `outlier_table`."""

    position: int
    values: tuple[float, ...]
    rarity: float
    reason: str


class JudgedRows(ABC):
    """What every fitted model says about the rows of its data."""

    data: Data

    @property
    @abstractmethod
    def _verdicts(self) -> Verdicts:
        """By complete row."""

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return self.data.columns

    @property
    def n(self) -> int:
        """The number of rows, with those set aside, and without those dropped."""
        return self.data.n

    @property
    def dropped(self) -> int:
        """The number of rows left out for a missing value."""
        return self.data.dropped

    @property
    def outliers(self) -> Array:
        """Positions, from 0, of the rows set aside, in the data before any row was dropped.

        The copula does not explain these rows, which does not mean that they are wrong. Only the
        method "reweighted" sets rows aside. `outlier_table` gives the reasons.
        """
        return self.data.positions(~self._verdicts.is_kept)

    @property
    def rarity(self) -> Array:
        """For every row as given, the chance that the model draws one that is as implausible.

        It is a p-value: small for a surprising row, and about uniform for clean data. A row with a
        code has 0, a row in a cluster at most the chance of that cluster, and a dropped row NaN.
        """
        scores = np.full(len(self.data.is_complete), np.nan)
        scores[self.data.is_complete] = self._verdicts.rarity
        return scores

    @property
    def outlier_table(self) -> list[SetAside]:
        """A named tuple for each of the `outliers`: `position`, `values`, `rarity` and `reason`.

        The reason is "code" (a likely code for a missing value), "cluster" (one of many rows that
        are extreme in two columns at once), "excess" (one too many in a cell of tied values), or
        "rare" (far from where the copula has its mass). pandas and polars make a frame of it.
        """
        found, aside = self._verdicts, ~self._verdicts.is_kept
        columns = self.outliers, self.data.values[aside], found.rarity[aside], found.reasons[aside]
        return [
            SetAside(position, tuple(values), rarity, REASONS[reason])
            for position, values, rarity, reason in zip(*(c.tolist() for c in columns), strict=True)
        ]

    @property
    def _kept_cells(self) -> Array:
        return self._verdicts.is_kept[:, None] & ~self.data.coded_cells
