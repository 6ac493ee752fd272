"""Fit a table with coarse ties. A tied cell is known only to lie in an interval of scores.

Each step draws every such cell once from its law given the rest of its row, cut to its interval:
a sweep of Gibbs's sampler. The next matrix is that of the completed scores. This is stochastic EM,
whose steps wander about the estimate, so that they are averaged.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from mmdcop._utils.types import Array
from mmdcop.copulas.family import inside
from mmdcop.multivariate.elliptical.copula import probabilities
from mmdcop.multivariate.elliptical.em import Em
from mmdcop.multivariate.elliptical.likelihood import Gaps
from mmdcop.multivariate.elliptical.matrices import normalised
from mmdcop.multivariate.elliptical.noise import Noise
from mmdcop.multivariate.elliptical.scores import RankedTable, on_scale
from mmdcop.multivariate.elliptical.shifts import Shifts

# A small table is completed several times over, which costs little and steadies the steps.
LEAST_CELLS = 12_000
MOST_COPIES = 10
WARM_UP = 4  # sweeps, after which the first columns have heard from the later ones
SWEEPS = 4  # for a round of screening, which needs only a rough matrix
RUN = 20  # sweeps that are averaged together, which is longer than most of them stay alike
MANY_ROWS = 5000  # the mean of one run then errs by under 0.01, and needs no second
MOST_RUNS = 12  # it bounds the time of a chain that does not settle
# The change from run to run, over the spread within one. A chain that has settled gives 1 or 2,
# and a steady trend √12.
MOST_DRIFT = 2.5
LEAST_SPREAD = 0.01  # a drift within it is under the standard error of 5000 binary rows
LEAST_LEVEL = 1e-300  # where an interval is so far out that its probability underflows
HIGHEST_LEVEL = 1 - 1e-16  # the largest float under 1


class GibbsSampler:
    """Completed scores of some copies of a table, one below another, on the family's scale."""

    def __init__(
        self, table: RankedTable, correlation: Array, columns: Array, copies: int = 1
    ) -> None:
        """Start with draws from this Gaussian copula, for the tied cells of these columns."""
        self.noise = Noise(table)
        self.copies = copies
        self.x = self._copied(table.scores(table.is_seen))
        self.weights = np.ones(len(self.x))  # Student's copula gives a volatile row less
        # Of each cell that was drawn, given the rest of its row.
        self.means = np.zeros_like(self.x)
        self.spreads = np.ones_like(self.x)
        self.confine(*table.bounds(table.is_seen, columns))
        self._draw_in_turn(correlation, sorted(table.column_order, key=lambda k: columns[k]))
        for _ in range(WARM_UP):
            self.sweep(correlation, None)

    def confine(self, low: Array, high: Array) -> None:
        """Give each cell its bounds."""
        self._low = self._copied(low)
        self._high = self._copied(high)
        np.clip(self.x, self._low, self._high, out=self.x)

    def sweep(self, correlation: Array, df: float | None) -> None:
        x = self.x
        precision = np.linalg.inv(correlation)
        if df is not None:
            rates = (df + np.sum(x @ precision * x, axis=1)) / 2
            shape = (df + len(precision)) / 2
            self.weights = gammaincinv(shape, self.noise.levels(self.copies)) / rates
        volatility = 1 / np.sqrt(self.weights)
        for k in self.noise.columns:
            mean = x[:, k] - x @ precision[k] / precision[k, k]
            self._draw(k, mean, volatility / np.sqrt(precision[k, k]))

    def _draw_in_turn(self, correlation: Array, order: list[int]) -> None:
        """Draw each column given the earlier ones. Sweeps alone are slow to spread a row out."""
        root = np.linalg.cholesky(correlation[np.ix_(order, order)])
        residuals = np.zeros_like(self.x)
        for place, k in enumerate(order):
            mean = residuals @ root[place]
            spread = root[place, place]
            self._draw(k, mean, np.full_like(mean, spread))
            residuals[:, place] = (self.x[:, k] - mean) / spread

    def _draw(self, k: int, means: Array, spreads: Array) -> None:
        """Draw the cells of column k that are intervals, from normal laws cut to their bounds."""
        low, high = self._low[:, k], self._high[:, k]
        if len(rows := np.flatnonzero(low < high)):
            self.means[:, k] = means
            self.spreads[:, k] = spreads
            mean = means[rows]
            spread = spreads[rows]
            a, b = (low[rows] - mean) / spread, (high[rows] - mean) / spread
            levels = self.noise.uniforms(k, self.copies)[rows]
            self.x[:, k][rows] = mean + spread * _truncated_normal(a, b, levels)

    def _copied(self, cells: Array) -> Array:
        return np.asfortranarray(np.tile(cells, (self.copies, 1)))


def untied(table: RankedTable, correlation: Array) -> RankedTable:
    """Draw each tied cell from this Gaussian copula, as a kernel takes a block for a cluster."""
    if not any(table.is_tied):
        return table
    drawn = GibbsSampler(table, correlation, np.array(table.is_tied)).x
    return RankedTable(np.where(table.is_seen, drawn, np.nan), (False,) * len(correlation))


class SweepMeans(NamedTuple):
    """These are the means over some sweeps of Gibbs's sampler."""

    matrix: Array  # before any penalty
    spread: Array  # of each entry of the matrix, from sweep to sweep
    shifts: Array
    df: float | None

    def drift_since(self, earlier: Self) -> float:
        """Measure the drift of the correlations, as a root mean square in the worst column."""
        drifts = (self.matrix - earlier.matrix) / np.maximum(self.spread, LEAST_SPREAD)
        return float(np.sqrt(np.sum(drifts**2, axis=1).max() / (len(drifts) - 1)))


class StochasticEm(Em):
    def __init__(self, table: RankedTable, start: Array, penalty: float = 0.0) -> None:
        super().__init__(table, start, penalty)
        copies = int(np.clip(LEAST_CELLS // table.values.size, 1, MOST_COPIES))
        self._sampler = GibbsSampler(table, self.correlation, table.is_coarse, copies)

    def step(self, is_kept: Array) -> None:
        self._run(is_kept, SWEEPS)

    def converge(self, is_kept: Array) -> str:
        runs = [self._run(is_kept, RUN)]
        status = "failed"
        while status == "failed" and len(runs) < MOST_RUNS:
            runs.append(self._run(is_kept, RUN))
            if runs[-1].drift_since(runs[len(runs) // 2 - 1]) < MOST_DRIFT:
                status = "ok"
        settled = runs[len(runs) // 2 :]
        if len(is_kept) < MANY_ROWS:
            settled.append(self._run(is_kept, RUN))
        self._adopt(np.mean([run.matrix for run in settled], axis=0))
        self.shifts = Shifts(np.mean([run.shifts for run in settled], axis=0))
        if self.fits_df:
            self.df = float(np.median([run.df for run in settled if run.df]))
        return status

    def _view(self, is_kept: Array) -> tuple[Gaps, Array]:
        rows = is_kept.any(axis=1)
        x = self._sampler.x[: len(is_kept)]
        scores = ndtri(inside(probabilities(x, self.df))) if self.df else x
        return Gaps(self.correlation, is_kept[rows]), scores[rows]

    def _run(self, is_kept: Array, sweeps: int) -> SweepMeans:
        if self.fits_df:
            self.df = self.best_df(is_kept)
        sampler = self._sampler
        rows = np.tile(is_kept.any(axis=1), sampler.copies)
        is_missing = np.tile(~self.table.is_seen, (sampler.copies, 1)) & rows[:, None]
        counts = sampler.copies * is_kept.sum(axis=0)
        low, high = self.table.bounds(is_kept, self.table.is_coarse)
        unshifted = np.where(is_kept, low, -np.inf), np.where(is_kept, high, np.inf)
        matrices = []
        shifts = []
        for sweep in range(sweeps):
            if sweep % SWEEPS == 0:  # the margins are slower to update, and quicker to settle
                sampler.confine(*(on_scale(self.shifts.applied(end), self.df) for end in unshifted))
            sampler.sweep(self.correlation, self.df)
            completed = normalised((sampler.x.T * (sampler.weights * rows)) @ sampler.x)
            self._adopt(completed)
            if (sweep + 1) % SWEEPS == 0:
                laws = sampler.means, sampler.spreads
                self.shifts = self.shifts.updated(counts, is_missing, *laws, self.df)
            matrices.append(completed)
            shifts.append(self.shifts.at_knots)
        spread = np.std(matrices, axis=0)
        return SweepMeans(np.mean(matrices, axis=0), spread, np.mean(shifts, axis=0), self.df)


def _truncated_normal(low: Array, high: Array, levels: Array) -> Array:
    """Give the quantiles of a truncated normal law.

    The normal cdf is precise only below 0, so a high interval is mirrored.
    """
    sign = 1 - 2.0 * (-low < high)
    low, high = sign * low, sign * high
    near, far = np.minimum(low, high), np.maximum(low, high)
    below = ndtr(near)
    up_to = ndtr(far)
    within = below + (0.5 + sign * (levels - 0.5)) * (up_to - below)
    return sign * np.clip(ndtri(np.clip(within, LEAST_LEVEL, HIGHEST_LEVEL)), near, far)
