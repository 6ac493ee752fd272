"""A Gaussian or Student copula, fitted to many columns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from mmdcop._utils.text import aligned
from mmdcop._utils.types import Array, Interval, Seed
from mmdcop.copulas.family import inside
from mmdcop.data.margins import Scales
from mmdcop.data.missing import MIN_ROWS
from mmdcop.data.prepared import Data
from mmdcop.inference.corners import Corner, Counts
from mmdcop.inference.remarks import on_repeated_draws
from mmdcop.multivariate.elliptical import remarks
from mmdcop.multivariate.elliptical.boxes import log_mean_densities
from mmdcop.multivariate.elliptical.conditional import draw_given
from mmdcop.multivariate.elliptical.copula import EllipticalCopula, pair_cdfs, probabilities
from mmdcop.multivariate.elliptical.likelihood import Gaps
from mmdcop.multivariate.elliptical.matrices import partial_correlations, strongest_tree
from mmdcop.multivariate.elliptical.scores import RankedTable, on_scale
from mmdcop.multivariate.elliptical.shifts import NO_SHIFTS, Shifts
from mmdcop.multivariate.model import ManyColumns
from mmdcop.screening.remarks import on_codes, on_rows, set_aside
from mmdcop.screening.verdicts import KEPT, REASONS, Verdicts

PAIRS_SHOWN = 5  # which keeps the summary within one screen
PAIRS_CHECKED = 49  # for their corners; as many as in the first tree of the largest vine


class Cell(NamedTuple):
    """A row of `EllipticalFit.cell_table`."""

    position: int
    column: str
    value: float
    expected: float
    rarity: float
    reason: str


@dataclass(frozen=True, repr=False, eq=False)
class EllipticalFit(ManyColumns):
    """A Gaussian or Student copula fitted to many columns. Made by `mmdcop.fit_elliptical`.

    Attributes
    ----------
    copula : EllipticalCopula
    method : str
    penalty : float
        The λ that was given or chosen; 0 for none.
    status : str
        "ok"; "boundary" if df or the least eigenvalue is at an end of its range; or "failed" if
        the optimiser did not converge, and its last step is given.

    Examples
    --------
    >>> import mmdcop, numpy as np
    >>> x = np.random.default_rng(0).normal(size=(500, 5)).cumsum(axis=1)
    >>> x[7, 2] += 9
    >>> worst = min(mmdcop.fit_elliptical(x).cell_table, key=lambda cell: cell.rarity)
    >>> worst.position, worst.column
    (7, 'column 3')
    """

    copula: EllipticalCopula
    method: str
    penalty: float
    status: str
    data: Data
    verdicts: Verdicts
    cell_verdicts: Verdicts  # the same by cell, in the rows that are kept
    is_df_fixed: bool
    shifts: Shifts = NO_SHIFTS
    notes_on_method: tuple[str, ...] = ()

    @property
    def family(self) -> str:
        """The family is either "gaussian" or "student"."""
        return self.copula.family

    @property
    def correlation(self) -> Array:
        """The copula's correlation matrix, which is positive definite."""
        return self.copula.correlation

    @cached_property
    def partial_correlation(self) -> Array:
        """The correlation of each two columns given all the others. A penalty sets many to 0."""
        return partial_correlations(self.correlation)

    @property
    def df(self) -> float | None:
        """Student's degrees of freedom; None for the Gaussian family."""
        return self.copula.df

    @cached_property
    def corners(self) -> list[Corner]:
        """Do as `Fit.corners` does, for up to 49 of the strongest pairs that link the columns.

        Columns with missing cells are passed over, unless those cannot have shifted their margins.
        """
        fair = self.shifts.fair_columns(len(self.columns))
        counts = []
        rhos = []
        for pair in fair[strongest_tree(self.correlation[np.ix_(fair, fair)])[:PAIRS_CHECKED]]:
            values = self._rows_for_corners[:, pair]
            if len(rows := values[~np.isnan(values[:, 0] + values[:, 1])]) >= MIN_ROWS:
                counts.append(Counts.of(rows, [self.columns[k] for k in pair]))
                rhos.append(self.correlation[*pair])
        if not counts:
            return []
        cdfs = pair_cdfs(self.copula, np.array(rhos), np.array([each.points for each in counts]))
        return [row for each, cdf in zip(counts, cdfs, strict=True) for row in each.against(cdf)]

    @cached_property
    def notes(self) -> list[str]:
        """The notes say what to know about the data and the fit. `fit_elliptical` warns of each."""
        return [
            *on_codes(self.data, "Those entries are set aside."),
            *self.notes_on_method,
            *on_rows(
                replace(self.data, values=self.data.with_gaps),
                self.verdicts,
                self._effect_of_outliers,
            ),
            *remarks.on_many_entries(self.cell_verdicts, self.data.with_gaps),
            *(self._notes_on_corners() if self.method == "reweighted" else []),
            *self._notes_on_doubts_and_order(),
        ]

    @property
    def outlying_cells(self) -> Array:
        """A Boolean for each cell of the data as given: whether it alone is set aside.

        The cells of a row that is set aside as a whole are not marked; see `outliers` for those.
        """
        cells = np.zeros((len(self.data.is_complete), len(self.columns)), dtype=bool)
        cells[self.data.is_complete] = ~self.cell_verdicts.is_kept
        return cells

    @cached_property
    def cell_table(self) -> list[Cell]:
        """A named tuple for each of the `outlying_cells`.

        It has the row's `position`, the `column`, the `value` seen, the value `expected` (the
        median given the row's kept cells), its `rarity`, and a `reason` as in `outlier_table`.
        """
        found = self.cell_verdicts
        gaps = Gaps(self.correlation, self._kept_cells)
        u = probabilities(gaps.filled(on_scale(self._scores, self.df)), self.df)
        among_the_seen = ndtr(self.shifts.undone(ndtri(inside(u))))
        expected = Scales(self.data, self._kept_cells, "kept").numbers(among_the_seen)
        positions = self.data.positions(np.arange(self.n))
        return [
            Cell(
                position=int(positions[row]),
                column=self.columns[k],
                value=float(self.data.values[row, k]),
                expected=float(expected[row, k]),
                rarity=float(found.rarity[row, k]),
                reason=REASONS[found.reasons[row, k]],
            )
            for row, k in np.argwhere(found.reasons != KEPT).tolist()
        ]

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at the ranks of the kept cells."""
        is_kept = self._kept_cells
        is_tied = np.array(self.data.is_tied)
        if not is_tied.any():
            return float(Gaps(self.correlation, is_kept).log_densities(self._scores, self.df).sum())
        table = self._table
        low, high = map(self.shifts.applied, table.bounds(is_kept, is_tied))
        low, high = np.where(is_kept, low, -np.inf), np.where(is_kept, high, np.inf)
        # The approximation is exact for cells that are points, so the untied columns go first.
        order = sorted(table.column_order, key=lambda k: is_tied[k])
        matrix = self.correlation[np.ix_(order, order)]
        return float(log_mean_densities(low[:, order], high[:, order], matrix, self.df).sum())

    @property
    def parameter_count(self) -> int:
        """The correlations, less any that a penalty removes; and df, if it was estimated."""
        d = len(self.columns)
        entries = np.count_nonzero(self.partial_correlation) if self.penalty else d * d
        return int(entries - d) // 2 + (self.df is not None and not self.is_df_fixed)

    def summary(self, notes: bool = True) -> str:
        """Sum up the family, the strongest correlations, and what was set aside.

        Parameters
        ----------
        notes : bool, default True
            Whether to end with the `notes`.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> mmdcop.fit_elliptical(x).summary().splitlines()[0]
        'Gaussian copula of 3 columns, n = 200, by reweighted'
        """
        d = len(self.columns)
        first, second = np.triu_indices(len(self.columns), 1)
        values = self.correlation[first, second]
        lines = [f"{self.family.title()} copula of {d} columns, {self.data.size}, by {self.method}"]
        lines.append(f"status: {self.status}" + (f"; df = {self.df:.3g}" if self.df else ""))
        if self.penalty:
            left = f"{self.parameter_count} of {len(values)} partial correlations are not 0"
            lines.append(f"penalty: {self.penalty:.3g}; {left}")
        table = [["correlation", "of the strongest pairs"]]
        for k in np.argsort(-np.abs(values))[:PAIRS_SHOWN]:
            table.append(
                [f"{values[k]:11.3f}", f"{self.columns[first[k]]}, {self.columns[second[k]]}"]
            )
        lines += [
            "",
            *aligned(table),
            f"The median of all {len(values)} is {np.median(values):.3f}.",
            "",
        ]
        seen = int(np.sum(~np.isnan(self.data.values)))
        if missing := self.data.values.size - seen:
            lines.append(f"Missing entries: {missing}, which are taken to be missing at random.")
        if self.method == "reweighted":
            lines.append(f"Rows set aside: {set_aside(len(self.outliers), self.n)}.")
            lines += remarks.summary_of_entries(self.outlying_cells.sum(axis=0), self.columns, seen)
        else:  # as for two columns, outliers alone would make this a warning
            lines += self._notes_on_corners()
        return "\n".join(lines + self.notes if notes else lines).rstrip()

    def to_json(self) -> str:
        """Write the fitted copula as versioned JSON, without the data.

        Returns
        -------
        str

        Examples
        --------
        >>> import mmdcop, numpy as np
        >>> x = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=1)
        >>> mmdcop.from_json(mmdcop.fit_elliptical(x).to_json())
        <gaussian copula of 3 columns>
        """
        return self.copula.to_json()

    def __repr__(self) -> str:
        what = f"{self.family} to {len(self.columns)} columns"
        return f"<EllipticalFit of {what} by {self.method}: {self.status}>"

    @property
    def _verdicts(self) -> Verdicts:
        return self.verdicts

    @cached_property
    def _kept_cells(self) -> Array:
        is_seen = ~np.isnan(self.data.values)
        return is_seen & self.cell_verdicts.is_kept & self.verdicts.is_kept[:, None]

    @property
    def _table(self) -> RankedTable:
        return RankedTable(self.data.with_gaps, self.data.is_tied)

    @cached_property
    def _scores(self) -> Array:
        return self.shifts.applied(self._table.scores(self._kept_cells))

    @property
    def _rows_for_corners(self) -> Array:
        return self.data.with_gaps

    def _draw(self, n: int, given: dict[int, Interval], rng: Seed) -> tuple[Array, list[str]]:
        u, worth = draw_given(self.copula, n, given, np.random.default_rng(rng))
        return u, on_repeated_draws(n, worth)

    def _survival(self, point: Array, rng: Seed) -> tuple[float, float]:
        chance, error = self.copula.sf(point, rng=rng, return_error=True)
        return float(chance), float(error)
