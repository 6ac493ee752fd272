"""Pseudo-observations, for many samples at once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.types import Array

MOST_MARKED = 2**14  # values in a row; among more, two would often agree in all their other bits
RESOLVED_GAP = 0.2  # 1 − |τ|, times n^¼, at which ranks begin to show in an estimate
FIRST_POINTS = 64  # of a sample; if its dependence is not perfect, some of them are discordant


class Ordering:
    """Rows of values, sorted once, so that they can be ranked under any weights."""

    def __init__(self, values: Array) -> None:
        self.order = np.argsort(values)
        self.first, self.after = np.empty((2, *values.shape), np.intp)
        first, after = _tied_runs(_take(values, self.order))
        _put(self.first, self.order, first)
        _put(self.after, self.order, after)

    @cached_property
    def has_ties(self) -> bool:
        return bool(np.any(self.after - self.first > 1))

    def weight_around(self, weights: Array) -> tuple[Array, Array]:
        """Give for each value the weight of the smaller ones, and of those that are not larger."""
        below = np.zeros((len(weights), weights.shape[1] + 1))
        np.cumsum(_take(weights, self.order), axis=1, out=below[:, 1:])
        return _take(below, self.first), _take(below, self.after)

    def ranks(self, weights: Array) -> Array:
        """Give average ranks, over the total weight plus 1."""
        total = weights.sum(axis=1, keepdims=True)
        if self.has_ties:
            below, up_to = self.weight_around(weights)
            return (below + up_to + 1) / (2 * total + 2)
        # The weight below a value is then that up to it, less its own.
        up_to = _take(np.cumsum(_take(weights, self.order), axis=1), self.first)
        return (2 * up_to - weights + 1) / (2 * total + 2)


@dataclass(frozen=True, eq=False)
class Samples:
    """Pseudo-observations rank/(n + 1), a sample in each row.

    Points are sorted by (u, v), so that no result depends on the order of the data. Weights
    have mean 1 in each row.
    """

    u: Array
    v: Array
    weights: Array
    order: Array  # the position of each point in the data as given
    is_tied: bool = False  # whether a tied value counts as its whole interval of ranks
    values: Array | None = None  # the data as given, in which a gap can show; None under weights

    @classmethod
    def rank(cls, data: Array, is_tied: bool = False) -> Self:
        """Rank finite data of shape (samples, n, 2). Ties get their average rank."""
        u, v = np.empty((2, *data.shape[:2]))
        given = np.empty(u.shape, dtype=np.int32)
        for rows in row_blocks(*u.shape):
            order, x = _sorted(data[rows, :, 0])
            y = _take(data[rows, :, 1], order)
            _sort_within_ties(x, y, order)
            given[rows] = order
            u[rows] = _sorted_ranks(x)
            order, y = _sorted(y)
            _put(v[rows], order, _sorted_ranks(y))
        return cls(u, v, np.broadcast_to(1.0, u.shape), given, is_tied, data)

    def reweighted(self, weights: Array) -> Self:
        """Rank the samples afresh under each row of weights. One sample may serve all the rows.

        Whole weights give the ranks of the sample in which each point is repeated so often. A
        point of no weight is placed between its neighbours.
        """
        u, v = (ordering.ranks(weights) for ordering in self._orderings)
        scaled = weights * (self.n / weights.sum(axis=1, keepdims=True))
        return type(self)(u, v, scaled, np.broadcast_to(self.order, weights.shape), self.is_tied)

    @cached_property
    def _orderings(self) -> list[Ordering]:
        return [Ordering(self.u), Ordering(self.v)]

    def with_ties_of(self, sample: Self) -> Self:
        """Put these samples, which have no ties, through the quantile functions of `sample`."""
        u, v = (
            np.sort(theirs[0])[((ours * (self.n + 1) - 0.5) * sample.n / self.n).astype(np.intp)]
            for ours, theirs in ((self.u, sample.u), (self.v, sample.v))
        )
        return self.rank(np.stack([u, v], axis=-1), sample.is_tied)

    @property
    def n(self) -> int:
        return self.u.shape[1]

    @cached_property
    def has_ties(self) -> bool:
        """Say whether the first sample has ties, however they count."""
        return any(len(np.unique(ranks[0])) < self.n for ranks in (self.u, self.v))

    def only(self, chosen: Array) -> Self:
        """Keep the chosen points of the first sample, ranked afresh, in the data's order."""
        back = self.places()
        rows = self.points()[back] if self.values is None else self.values[0]
        return self.rank(rows[chosen[back]][None], self.is_tied)

    @cached_property
    def is_weighted(self) -> bool:
        is_one_number = not any(self.weights.strides)
        return bool(((self.weights[:1, :1] if is_one_number else self.weights) != 1).any())

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, rows: slice | Array) -> Self:
        every_row = np.arange(len(self))
        if np.array_equal(every_row[rows], every_row):
            return self  # which spares a copy, and keeps what is cached
        return replace(
            self,
            u=self.u[rows],
            v=self.v[rows],
            weights=self.weights[rows],
            order=self.order[rows],
            values=None if self.values is None else self.values[rows],
        )

    def points(self) -> Array:
        """Give the first sample, of shape (n, 2)."""
        return np.column_stack([self.u[0], self.v[0]])

    def places(self) -> Array:
        """Give each row of the data its place among the points of the first sample."""
        places = np.empty(self.n, dtype=np.intp)
        places[self.order[0]] = np.arange(self.n)
        return places

    def as_given(self) -> Array:
        """Give the first sample in the data's order, each point as often as its weight."""
        back = self.places()
        return np.repeat(self.points()[back], self.weights[0, back].astype(int), axis=0)

    def has_constant_column(self) -> Array:
        """Mark the samples in which a column has one value only, over the points with weight."""
        # All its ranks are then the middle one, so a single point rules most samples out.
        rows = np.arange(len(self))
        heaviest = self.weights.argmax(axis=1) if self.is_weighted else 0
        is_constant = np.zeros(len(self), dtype=bool)
        for ranks in (self.u, self.v):
            for row in rows[ranks[rows, heaviest] == 0.5]:
                is_constant[row] |= (ranks[row, self.weights[row] > 0] == 0.5).all()
        return is_constant


def ranks_by_column(values: Array, is_counted: Array) -> Array:
    """Rank each column of a table among the cells that count. Any other cell has ½."""
    ranks = Ordering(np.ascontiguousarray(values.T)).ranks(is_counted.T).T
    return np.where(is_counted, ranks, 0.5)


def strongest_resolved_tau(n: int) -> float:
    """Give the |τ| beyond which ranks bias an estimate.

    That bias is about 1/(√n (1 − |τ|)²) standard errors.
    """
    return 1 - RESOLVED_GAP / n**0.25


def may_be_monotone(samples: Samples, rows: Array, signs: Array) -> Array:
    """Say which of these samples may be perfectly monotone.

    A few neighbours are enough to rule nearly all of them out.
    """
    u, v, weights = (x[rows, :FIRST_POINTS] for x in (samples.u, samples.v, samples.weights))
    is_discordant = np.diff(u) * np.diff(v) * signs[:, None] < 0
    return ~np.any(is_discordant & (weights[:, 1:] > 0) & (weights[:, :-1] > 0), axis=1)


def is_monotone(sample: Samples, sign: float) -> bool:
    """Say whether no two points of the first sample are discordant, or for sign −1, concordant."""
    has_weight = sample.weights[0] > 0
    u, v = sample.u[0, has_weight], sign * sample.v[0, has_weight]
    if np.any((u[1:] - u[:-1]) * (v[1:] - v[:-1]) < 0):  # a quick answer, nearly always
        return False
    return bool(np.all(np.diff(v[np.lexsort((v, u))]) >= 0))


def _sorted(values: Array) -> tuple[Array, Array]:
    """Give the order of each row, and the row in that order.

    Sorting takes half as long as `argsort`. So each value's place is written into its last bits,
    and read back after the sort. That fails if two values differ in no other bits.
    """
    values = np.ascontiguousarray(values, dtype=float)
    n = values.shape[1]
    if n <= MOST_MARKED and np.isfinite(values).all():
        last_bits = 2 ** n.bit_length() - 1
        marked = values.view(np.int64) & ~last_bits
        marked |= np.arange(n)
        marked.view(float).sort()
        order = np.bitwise_and(marked, last_bits, out=marked)
        in_order = _take(values, order)
        if (in_order[:, 1:] > in_order[:, :-1]).all():
            return order, in_order
    order = np.argsort(values)
    return order, _take(values, order)


def _sort_within_ties(x: Array, y: Array, order: Array) -> None:
    """Put y and the order into the order of y, among equal values in a sorted row of x."""
    is_as_before = np.pad(x[:, 1:] == x[:, :-1], [(0, 0), (1, 0)])
    if not is_as_before.any():
        return
    is_tied = is_as_before | np.roll(is_as_before, -1, axis=1)
    runs = np.cumsum(~is_as_before[is_tied])
    within_runs = np.lexsort((y[is_tied], runs))
    y[is_tied] = y[is_tied][within_runs]
    order[is_tied] = order[is_tied][within_runs]


def _take(values: Array, places: Array) -> Array:
    """Take from each row of values at its row of places. A single row of those serves all."""
    if len(places) == 1:
        return values.take(places[0], axis=1)
    return values.take(places + values.shape[1] * np.arange(len(values))[:, None])


def _put(target: Array, places: Array, values: Array) -> None:
    """Put values at their places in a contiguous target, which reverses `_take`."""
    target.ravel()[places + target.shape[1] * np.arange(len(target))[:, None]] = values


def _sorted_ranks(x: Array) -> Array:
    """Give rank/(n + 1) for rows that are already sorted."""
    first, after = _tied_runs(x)
    return (first + after + 1) / (2 * x.shape[1] + 2)


def _tied_runs(x: Array) -> tuple[Array, Array]:
    """Give, in sorted rows, the first place of each value and the place after its last."""
    n = x.shape[1]
    tied = x[:, 1:] == x[:, :-1]
    place = np.arange(n)
    if not tied.any():
        return place, place + 1
    first = np.maximum.accumulate(np.where(np.pad(tied, [(0, 0), (1, 0)]), 0, place), axis=1)
    after = np.where(np.pad(tied, [(0, 0), (0, 1)]), n, place + 1)
    return first, np.minimum.accumulate(after[:, ::-1], axis=1)[:, ::-1]
