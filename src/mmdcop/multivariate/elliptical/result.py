"""A Gaussian or Student copula, fitted to many columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mmdcop._utils.text import aligned, listed
from mmdcop._utils.types import Array, Seed
from mmdcop.data.margins import Scales
from mmdcop.data.prepared import Data
from mmdcop.multivariate.elliptical.copula import EllipticalCopula, probabilities
from mmdcop.multivariate.elliptical.likelihood import Gaps
from mmdcop.multivariate.elliptical.matrices import partial_correlations
from mmdcop.multivariate.elliptical.reweighted import CUT
from mmdcop.multivariate.elliptical.scores import Table, on_scale
from mmdcop.multivariate.model import ManyColumns
from mmdcop.screening.remarks import set_aside
from mmdcop.screening.verdicts import KEPT, REASONS, Verdicts

PAIRS_SHOWN = 5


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
    notes : list of str
        What to know about the data and the fit. `fit_elliptical` also gives each as a warning.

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
    notes: list[str]
    data: Data
    verdicts: Verdicts
    cell_verdicts: Verdicts  # the same by cell, in the rows that are kept
    is_df_fixed: bool

    @property
    def family(self) -> str:
        """Either "gaussian" or "student"."""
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
        found, gaps = self.cell_verdicts, Gaps(self.correlation, self._kept_cells)
        u = probabilities(gaps.filled(on_scale(self._scores, self.df)), self.df)
        expected = Scales(self.data, self._kept_cells, "kept").numbers(u)
        rows, columns = cells = np.nonzero(found.reasons != KEPT)
        numbers = (each[cells].tolist() for each in (self.data.values, expected, found.rarity))
        names = [self.columns[k] for k in columns]
        reasons = [REASONS[reason] for reason in found.reasons[cells]]
        return list(map(Cell, self.data.positions(rows).tolist(), names, *numbers, reasons))

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at the ranks of the kept cells. Ties count at their average rank."""
        rows = self._kept_cells.any(axis=1)
        gaps = Gaps(self.correlation, self._kept_cells[rows])
        return float(gaps.log_densities(self._scores[rows], self.df).sum())

    @property
    def parameter_count(self) -> int:
        """The correlations, less any that a penalty removes; and df, if it was estimated."""
        d = len(self.columns)
        entries = np.count_nonzero(self.partial_correlation) if self.penalty else d * d
        return int(entries - d) // 2 + (self.df is not None and not self.is_df_fixed)

    def summary(self, notes: bool = True) -> str:
        """The family, the strongest correlations, and what was set aside.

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
        d, (first, second) = len(self.columns), np.triu_indices(len(self.columns), 1)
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
        if missing := int(np.isnan(self.data.values).sum()):
            lines.append(f"Missing cells: {missing}, which are taken to be missing at random.")
        if self.method == "reweighted":
            lines.append(f"Rows set aside: {set_aside(len(self.outliers), self.n)}.")
            lines += self._on_cells(self.data.values.size - missing)
        return "\n".join(lines + self.notes if notes else lines).rstrip()

    def to_json(self) -> str:
        """The fitted copula as versioned JSON, without the data.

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

    @cached_property
    def _scores(self) -> Array:
        return Table(self.data.values, self.data.is_tied).scores(self._kept_cells)

    def _logpdf(self, u: Array) -> Array:
        return self.copula.logpdf(u)

    def _draw(self, n: int, given: dict[int, float], rng: Seed) -> tuple[Array, list[str]]:
        return self.copula.rvs(n, given=given, rng=rng), []

    def _on_cells(self, seen: int) -> list[str]:
        counts = self.outlying_cells.sum(axis=0)
        chance = f"where clean data would give about {CUT * seen:.0f}"
        lines = [f"Cells set aside: {counts.sum()} of {seen}, {chance}."]
        most = [f"{self.columns[k]} ({counts[k]})" for k in np.argsort(-counts)[:3] if counts[k]]
        if most:
            lines.append(f"The columns with most are {listed(most)}.")
            lines.append("The rest of its row does not explain such a cell. It need not be wrong.")
        return lines
