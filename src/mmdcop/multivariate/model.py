"""What a vine and an elliptical copula share, beyond what every fitted model has."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from mmdcop._utils.names import column_at
from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array, Interval, Seed
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.margins import Margins, Scales
from mmdcop.data.missing import MIN_ROWS
from mmdcop.data.ranks import Samples, ranks_by_column
from mmdcop.inference import remarks
from mmdcop.inference.fitted import FittedModel
from mmdcop.inference.joint_tails import draws_needed, worst_joint_tail
from mmdcop.screening.remarks import NO_ESTIMATE_WITHOUT, on_pair_most_affected
from mmdcop.screening.verdicts import CODE


class ManyColumns(FittedModel):
    def rvs(
        self,
        n: int,
        *,
        given: Mapping[Any, Any] | None = None,
        margins: Margins = "all",
        rng: Seed = None,
    ) -> Array:
        """Draw rows on the scale of the data, perhaps given the values of some columns.

        Parameters
        ----------
        n : int
        given : dict or pandas.Series, optional
            Values on the scale of the data, by the label of their column. A whole number that is
            no label is a position, from 0. A tied or discrete value stands for all its ranks.
        margins : optional
            As in `Fit.rvs`.
        rng : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray of shape (n, d)

        Warns
        -----
        FitWarning
            If a given value lies beyond the data, and if draws repeat because the given values
            are unlikely together.

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> mmdcop.fit_elliptical(x).rvs(2, given={0: 1.5}, rng=0)[:, 0]
        array([1.5, 1.5])
        """
        scales = Scales(self.data, self._kept_cells, margins)
        if not (given is None or hasattr(given, "items")):
            raise ValueError(f"given must be a dict of values by column, not {given!r:.60}")
        items = [] if given is None else given.items()
        values = {column_at(key, self.columns): value for key, value in items}
        levels = {k: scales.levels(k, value) for k, value in values.items()}
        u, notes = self._draw(n, {k: level for k, (level, _) in levels.items()}, rng)
        warn([*notes, *(note for _, note in levels.values() if note)])
        drawn = scales.quantiles(u)
        for k, value in values.items():
            drawn[:, k] = value
        return drawn

    @abstractmethod
    def _draw(self, n: int, given: dict[int, Interval], rng: Seed) -> tuple[Array, list[str]]:
        """Draw points in the unit cube, given the levels of some columns, with any notes."""

    @property
    @abstractmethod
    def _rows_for_corners(self) -> Array:
        """All the data but the codes."""

    @property
    def _ranks_in_order(self) -> Array:
        return ranks_by_column(self.data.with_gaps, ~np.isnan(self.data.with_gaps))

    def _notes_on_corners(self) -> list[str]:
        """Write a note on the worst pair, and on all the columns if no cell is missing."""
        notes = remarks.on_corners(self.corners)
        values = self._rows_for_corners
        if values.shape[1] > 2 and not np.isnan(values).any():
            draws = self._draw(draws_needed(*values.shape), {}, rng=0)[0]
            notes += remarks.on_joint_tail(worst_joint_tail(values, draws), values.shape[1])
        return notes

    def _effect_of_outliers(self) -> str:
        return self._effect(self._verdicts.reasons != CODE, self._verdicts.is_kept)

    def _effect_of_doubtful(self) -> str:
        return self._effect(self._verdicts.is_kept, self._verdicts.is_kept & ~self._is_doubtful)

    def _effect(self, with_them: Array, without: Array) -> str:
        """Describe the pair of columns that differs most between two sets of rows."""
        subsets = [self.data.with_gaps[rows] for rows in (with_them, without)]
        with np.errstate(invalid="ignore", divide="ignore"):  # a column may become constant
            before, after = (np.corrcoef(ranks_by_column(x, ~np.isnan(x)).T) for x in subsets)
        is_seen = ~np.isnan(subsets[1])
        can_compare = (is_seen.T @ is_seen.astype(float) >= MIN_ROWS) & ~np.isnan(after)
        change = np.triu(np.where(can_compare, np.abs(before - after) + 1, 0), 1)
        if not change.any():
            return NO_ESTIMATE_WITHOUT
        a, b = np.unravel_index(change.argmax(), change.shape)
        pairs = (x[:, [a, b]][~np.isnan(x[:, a] + x[:, b])] for x in subsets)
        first, second = (kendall_tau(Samples.rank(x[None]))[0] for x in pairs)
        return on_pair_most_affected([self.columns[a], self.columns[b]], first, second)
