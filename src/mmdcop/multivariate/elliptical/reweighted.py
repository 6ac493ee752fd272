"""Our estimator in d dimensions: set aside cells, and rows that are at fault, and fit the rest."""

import numpy as np

from mmdcop._utils.progress import counted
from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical import pairwise
from mmdcop.multivariate.elliptical.em import Em
from mmdcop.multivariate.elliptical.likelihood import Gaps
from mmdcop.multivariate.elliptical.matrices import repaired
from mmdcop.multivariate.elliptical.residuals import flag_cells
from mmdcop.multivariate.elliptical.scores import Table, on_scale
from mmdcop.screening.clusters import Cluster, are_in, find_clusters_among
from mmdcop.screening.rounds import are_plausible

ROUNDS = 6
CUT = 0.001  # the share of clean cells that is flagged
WIDER_CUT = 0.003  # once far more cells are flagged than chance allows
BAD_ROWS = 0.01  # the prior chance that a row is unrelated to the copula


class Screening:
    """What is set aside so far. `em` holds the fit to the rest."""

    def __init__(self, table: Table, penalty: float) -> None:
        self.table, (n, d) = table, table.values.shape
        self.row_clusters: list[Cluster] = []
        self.cell_clusters: list[Cluster] = []
        self.cell_rarity = np.full((n, d), np.nan)  # NaN unless the cell is flagged
        self.is_clustered = np.zeros((n, d), dtype=bool)
        for cluster in find_clusters_among(table.values, table.is_tied):
            columns = _columns_of(cluster, table)
            is_whole = 2 * len(columns) > d
            (self.row_clusters if is_whole else self.cell_clusters).append(cluster)
            self.is_clustered[cluster.rows[:, None], columns] |= not is_whole
        self.is_free = self.is_row_kept = ~are_in(self.row_clusters, np.arange(n))
        pilot = repaired(pairwise.by_mmd(table.with_ties_broken(), self.is_kept))
        self.em = Em(table, pilot, penalty)

    @property
    def is_flagged(self) -> Array:
        return ~np.isnan(self.cell_rarity) | self.is_clustered

    @property
    def is_kept(self) -> Array:
        return self.table.is_seen & ~self.is_flagged & self.is_row_kept[:, None]

    def run(self) -> None:
        """Every cell and row is judged afresh in each round, so that it can come back."""
        for _ in counted(range(ROUNDS), "Outliers"):
            self._judge()
            self.em.step(self.is_kept)

    def forget(self) -> None:
        """Honest extremes that are set aside push the next ones up the ranks, and out in turn."""
        self.cell_rarity[:], self.is_row_kept = np.nan, self.is_free
        self.em.step(self.is_kept)

    def _judge(self) -> None:
        matrix, df = self.em.correlation, self.em.df
        scores, is_there = self.table.scores(self.is_kept), self.table.is_seen & ~self.is_clustered
        whole, x = Gaps(matrix, is_there), on_scale(scores, df)
        share = max(float(np.mean(self.cell_rarity < CUT)), CUT)  # the wider cut would stick
        if self.em.steps == 0:  # the pilot's inverse is noisy, which inflates every residual
            typical = np.median(whole.distances(whole.filled(x)) / np.maximum(whole.counts, 1))
            x = x / np.sqrt(max(typical, 1))
        cut = WIDER_CUT if share > 10 * CUT else CUT
        # A cell that the fit has not seen has a larger residual, and would else never come back.
        leverage = 0 if self.em.penalty else min(x.shape[1] / len(x), 0.5)
        trust = is_there * np.where(self.is_flagged, (1 - leverage) ** 2, 1)
        self.cell_rarity = flag_cells(x, trust, whole.precision, df, cut)

        # A surprising row is at fault if no dependence at all explains it better than bad cells do.
        rest = Gaps(matrix, is_there & ~self.is_flagged)
        is_rare = ~are_plausible(whole.rarity(x, df)[None], self.is_free[None])[0]
        flags, is_rest_odd = whole.counts - rest.counts, rest.rarity(x, df) < 0.05
        as_cells = rest.log_densities(scores, df) + flags * np.log(share)
        is_at_fault = is_rare & is_rest_odd & ((as_cells < np.log(BAD_ROWS)) | (flags == 0))
        self.is_row_kept = self.is_free & ~is_at_fault
        self.cell_rarity[~self.is_row_kept] = np.nan


def _columns_of(cluster: Cluster, table: Table) -> list[int]:
    """Those in which most of the cluster's rows are extreme, at the same end."""
    u, reach = table.ranks(table.is_seen)[cluster.rows], 1.5 * len(cluster.rows) / len(table.values)
    is_extreme = np.maximum(np.mean(u < reach, axis=0), np.mean(u > 1 - reach, axis=0)) > 0.7
    return sorted({*np.flatnonzero(is_extreme).tolist(), *cluster.columns})
