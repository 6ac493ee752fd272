"""The part of a fitted model that reports on the rows of its data."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.findings import Finding, rows_of
from mmdcop.data.prepared import Data
from mmdcop.screening.verdicts import REASONS, Verdicts


class SetAside(NamedTuple):
    """A row of `outlier_table`."""

    position: int
    values: tuple[float, ...]
    rarity: float
    reason: str


class JudgedRows(ABC):
    data: Data

    @property
    @abstractmethod
    def _verdicts(self) -> Verdicts:
        """Give the verdict on each complete row."""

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
        """The number of rows left out for a missing value, or by ``doubtful="drop"``."""
        return self.data.dropped

    @property
    def outliers(self) -> Array:
        """Positions, from 0, of the rows set aside, in the data before any row was dropped.

        The copula does not explain these rows, which does not mean that they are wrong. Only the
        method "reweighted" sets rows aside. `outlier_table` gives the reasons.
        """
        return self.data.positions(~self._verdicts.is_kept)

    @property
    def doubtful(self) -> Array:
        """Positions of the rows that may be errors or real events, and that stay in the fit.

        If they matter, a note describes them, and gives the estimate without them.
        ``doubtful="drop"`` leaves them out. A method other than "reweighted" looks only for
        doubtful codes.
        """
        return self.data.positions(self._is_doubtful)

    @property
    def rarity(self) -> Array:
        """Give, for every row as given, the chance that the model draws one that is as implausible.

        It is a p-value: small for a surprising row, and uniform for clean continuous data. With
        heavy ties it tends to be larger. A row that is set aside as a code, a stray or part of a
        cluster has 0, and a dropped row NaN.
        """
        scores = np.full(len(self.data.is_complete), np.nan)
        scores[self.data.is_complete] = self._verdicts.rarity
        return scores

    @property
    def outlier_table(self) -> list[SetAside]:
        """A named tuple for each of the `outliers`: `position`, `values`, `rarity` and `reason`.

        The reason is "code" (a code for a missing value), "stray" (beyond a gap in one column, as
        in a wrong unit), "cluster" (one of many rows that are extreme in two columns at once, and
        cut off from the rest), "excess" (one too many in a cell of tied values), or "rare" (far
        from where the copula has its mass). pandas and polars make a frame of it.
        """
        found = self._verdicts
        aside = ~self._verdicts.is_kept
        columns = self.outliers, self.data.values[aside], found.rarity[aside], found.reasons[aside]
        return [
            SetAside(position, tuple(values), rarity, REASONS[reason])
            for position, values, rarity, reason in zip(*(c.tolist() for c in columns), strict=True)
        ]

    def _data_to_refit(self) -> Data | None:
        """Give the data without the doubtful rows, if there are any and the user asked for that."""
        if self.data.doubtful == "drop" and self._doubts:
            return self.data.without_doubtful(self._is_doubtful)
        return None

    @property
    def _findings(self) -> Sequence[Finding]:
        return self._verdicts.findings

    @property
    def _doubts(self) -> list[Finding]:
        """A finding stays in doubt unless most of its cells are set aside for another reason."""
        doubts = [finding for finding in self._findings if not finding.is_certain]
        return [
            finding
            for finding in (*self.data.doubtful_codes, *doubts)
            if self._kept_cells[finding.rows][:, finding.columns].mean() > 0.5
        ]

    @property
    def _is_doubtful(self) -> Array:
        return rows_of(self._doubts, self.n) & self._verdicts.is_kept

    @property
    def _kept_cells(self) -> Array:
        return self._verdicts.is_kept[:, None] & ~self.data.coded_cells
