"""Our estimator in d dimensions: set aside cells, and rows that are at fault, and fit the rest."""

from collections.abc import Callable, Iterator
from typing import Self

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.findings import Finding, certain
from mmdcop.multivariate.elliptical.boxes import judged_scores
from mmdcop.multivariate.elliptical.em import Em
from mmdcop.multivariate.elliptical.likelihood import Gaps
from mmdcop.multivariate.elliptical.scores import RankedTable, on_scale
from mmdcop.screening.bad_cells import flag_cells
from mmdcop.screening.clusters import Cluster
from mmdcop.screening.inspection import inspect_table
from mmdcop.screening.rare_rows import are_plausible
from mmdcop.screening.residuals import rarity_of_lengths
from mmdcop.screening.rounds import Rounds, screen
from mmdcop.screening.verdicts import KEPT, RARE, REASONS, Verdicts

ROUNDS = 6  # each takes a single step of EM, so there are more than for a pair
CUT = 0.001  # the share of clean cells that is flagged, as for the rows of a pair
WIDER_CUT = 0.003  # once many are flagged; bad cells then push others up the ranks
BAD_ROWS = 0.01  # the prior chance that a row is unrelated to the copula
ODD_REST = 0.05  # the rarity of a row without its flagged cells, below which they do not excuse it
# A cluster shows in a column if this share of its rows is within one and a half times its size of
# one end. It is well over half, since correlation alone makes some of them extreme.
EXTREME_SHARE = 0.7
EXTREME_REACH = 1.5
MANY_FLAGGED = 10 * CUT  # of the cells; clean data do not come near it


class Inspection:
    """An inspection has what the values alone set aside: cells, or a row if that is most of it."""

    def __init__(self, table: RankedTable) -> None:
        self.findings = inspect_table(table.values, table.is_tied)
        self.reasons = np.full(table.values.shape, KEPT)
        for finding in certain(self.findings):
            cells = finding.rows[:, None], np.array(_columns_of(finding, table))
            self.reasons[cells] = REASONS.index(finding.reason) * table.is_seen[cells]
        is_found = self.reasons != KEPT
        self.is_row_free = 2 * is_found.sum(axis=1) <= table.is_seen.sum(axis=1)
        self.is_there = table.is_seen & ~(is_found & self.is_row_free[:, None])  # to be judged
        self.is_free = self.is_there & self.is_row_free[:, None]


class Pilot:
    """A pilot judges cells by `em`, which fits what is kept, and starts from a robust matrix."""

    def __init__(self, em: Em, inspection: Inspection) -> None:
        self.em = em
        self.inspection = inspection
        self.is_kept = inspection.is_free
        self.is_row_kept = inspection.is_row_free
        self.cell_rarity = np.full(self.is_kept.shape, np.nan)  # NaN unless the cell is flagged

    def run(self, settle: Callable[[Array], bool]) -> None:
        """Run the rounds until the verdicts are stable.

        `settle` chooses the family from the kept cells, and says whether the model changed.
        """
        screen(self._stages(settle), self.inspection.is_free[None])

    def bring_back(self, rows: Array, other: Self) -> None:
        """Keep what another pilot keeps, which has judged only these rows."""
        self.is_row_kept[rows] |= other.is_row_kept & self.inspection.is_row_free[rows]
        was_judged = self.is_kept[rows] | ~np.isnan(self.cell_rarity[rows])
        rarity = np.where(was_judged, self.cell_rarity[rows], other.cell_rarity)
        self.cell_rarity[rows] = np.where(other.is_kept, np.nan, rarity)
        self.is_kept = self._unflagged()

    def verdicts(self, rarity: Array) -> tuple[Verdicts, Verdicts]:
        """Give the verdicts on the rows, which have this rarity, and on the kept rows' cells."""
        reasons = np.where(np.isnan(self.cell_rarity), self.inspection.reasons, RARE)
        cell_rarity = np.where(self.inspection.reasons == KEPT, self.cell_rarity, 0)
        by_cell = Verdicts(cell_rarity, reasons * self.is_row_kept[:, None])
        by_row = Verdicts.of(self.is_row_kept, rarity, self.inspection.findings)
        return by_row, by_cell

    def _stages(self, settle: Callable[[Array], bool]) -> Iterator[Rounds]:
        """Yield the stages of the rounds.

        The Gaussian family goes first, since Student's would take outliers for its own tails.
        """
        yield Rounds(self._judge_by_start, 1)
        yield Rounds(self._refit_and_judge, ROUNDS - 1)
        self.em.step(self.is_kept)
        if settle(self.is_kept):
            # Honest extremes that were set aside push the next ones up the ranks, and out in turn.
            self.cell_rarity[:] = np.nan
            yield Rounds(self._refit_and_judge, ROUNDS, starts_afresh=True)

    def _judge_by_start(self, _: Array, is_kept: Array) -> Array:
        """Judge the cells by the robust start.

        The start's inverse is noisy, which inflates every residual, so they are scaled back.
        """
        whole = Gaps(self.em.correlation, self.inspection.is_there)
        scores = self._scores(is_kept[0])
        typical = np.median(whole.distances(whole.filled(scores)) / np.maximum(whole.counts, 1))
        return self._judge(whole, scores, scores / np.sqrt(max(typical, 1)))

    def _refit_and_judge(self, _: Array, is_kept: Array) -> Array:
        self.em.step(is_kept[0])
        scores = self._scores(is_kept[0])
        whole = Gaps(self.em.correlation, self.inspection.is_there)
        return self._judge(whole, scores, on_scale(scores, self.em.df))

    def _scores(self, is_kept: Array) -> Array:
        return judged_scores(self.em.table, is_kept, self.em.correlation, self.em.shifts)

    def _judge(self, whole: Gaps, scores: Array, x: Array) -> Array:
        is_there = whole.is_there
        df = self.em.df
        share = max(float(np.mean(self.cell_rarity < CUT)), CUT)  # the wider cut would stick
        cut = WIDER_CUT if share > MANY_FLAGGED else CUT
        # A cell that the fit has not seen has a larger residual, and would else never come back.
        leverage = 0 if self.em.penalty else min(x.shape[1] / len(x), 0.5)
        trust = is_there * np.where(np.isnan(self.cell_rarity), 1, (1 - leverage) ** 2)
        self.cell_rarity = flag_cells(x, trust, whole.precision, df, cut)

        # A surprising row is at fault if no dependence at all explains it better than bad cells do.
        is_row_free = self.inspection.is_row_free
        squares = np.maximum(whole.distances(whole.filled(scores)), 0)
        rarity = np.maximum(
            whole.rarity(x, df), rarity_of_lengths(squares, whole.counts, is_row_free)
        )
        is_rare = ~are_plausible(rarity[None], is_row_free[None])[0]
        rows = np.flatnonzero(is_rare & is_row_free)
        rest = Gaps(self.em.correlation, (is_there & np.isnan(self.cell_rarity))[rows])
        flags = whole.counts[rows] - rest.counts
        as_cells = rest.log_densities(scores[rows], df) + flags * np.log(share)
        is_unexplained = (as_cells < np.log(BAD_ROWS)) | (flags == 0)
        self.is_row_kept = is_row_free.copy()
        self.is_row_kept[rows] = ~(is_unexplained & (rest.rarity(x[rows], df) < ODD_REST))

        self.cell_rarity[~self.is_row_kept] = np.nan
        self.is_kept = self._unflagged()
        return self.is_kept[None]

    def _unflagged(self) -> Array:
        return self.inspection.is_there & np.isnan(self.cell_rarity) & self.is_row_kept[:, None]


def _columns_of(finding: Finding, table: RankedTable) -> list[int]:
    """List the columns that a finding shows in.

    A cluster is found in two, and may show in others.
    """
    if not isinstance(finding, Cluster):
        return [*finding.columns]
    u = table.ranks(table.is_seen)[finding.rows]
    reach = EXTREME_REACH * len(finding.rows) / len(table.values)
    shares = np.maximum(np.mean(u < reach, axis=0), np.mean(u > 1 - reach, axis=0))
    return sorted({*np.flatnonzero(shares > EXTREME_SHARE).tolist(), *finding.columns})
