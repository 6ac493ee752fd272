"""Pseudo-observations and Kendall's τ, for many samples at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mmdcop.blocks import row_blocks
from mmdcop.types import Array


@dataclass(frozen=True)
class Samples:
    """Pseudo-observations rank/(n + 1), a sample in each row.

    Points are sorted by (u, v), so that no result depends on the order of the data. Weights
    have mean 1 in each row.
    """

    u: Array
    v: Array
    weights: Array
    order: Array | None = None  # the position of each point in the data as given

    @classmethod
    def rank(cls, data: Array) -> Self:
        """From finite data of shape (samples, n, 2). Ties get their average rank."""
        (u, v), given = np.empty((2, *data.shape[:2])), np.empty(data.shape[:2], dtype=np.int32)
        for rows in row_blocks(*u.shape):
            x, y = data[rows, :, 0], data[rows, :, 1]
            order = np.argsort(x)
            x, y = _take(x, order), _take(y, order)
            if (x[:, 1:] == x[:, :-1]).any():
                within_ties = np.lexsort((y, x))
                y, order = (_take(each, within_ties) for each in (y, order))
            given[rows] = order
            order = np.argsort(y)
            u[rows] = _sorted_ranks(x)
            _put(v[rows], order, _sorted_ranks(_take(y, order)))
        return cls(u, v, np.broadcast_to(1.0, u.shape), given)

    def reweighted(self, weights: Array) -> Self:
        """Ranked afresh under each row of weights. One sample may serve all the rows.

        Whole weights give the ranks of the sample in which each point is repeated so often. A
        point of no weight is placed between its neighbours.
        """
        total, ranked = weights.sum(axis=1, keepdims=True), []
        below = np.zeros((len(weights), self.n + 1))
        for order, first, after in self._places:
            np.cumsum(_take(weights, order), axis=1, out=below[:, 1:])
            ranked.append((_take(below, first) + _take(below, after) + 1) / (2 * total + 2))
        given = None if self.order is None else np.broadcast_to(self.order, weights.shape)
        return type(self)(ranked[0], ranked[1], weights * (self.n / total), given)

    @cached_property
    def _places(self) -> list[tuple[Array, Array, Array]]:
        """For u and v: the order that sorts it, and where each point's ties start and end in it."""
        places = []
        for values in (self.u, self.v):
            order, (first, after) = np.argsort(values), np.empty((2, *values.shape), np.intp)
            for target, ends in zip((first, after), _tied_runs(_take(values, order)), strict=True):
                _put(target, order, ends)
            places.append((order, first, after))
        return places

    def with_ties_of(self, sample: Self) -> Self:
        """These samples, which have no ties, put through the quantile functions of `sample`."""
        u, v = (
            np.sort(theirs[0])[((ours * (self.n + 1) - 0.5) * sample.n / self.n).astype(np.intp)]
            for ours, theirs in ((self.u, sample.u), (self.v, sample.v))
        )
        return self.rank(np.stack([u, v], axis=-1))

    @property
    def n(self) -> int:
        return self.u.shape[1]

    @cached_property
    def is_weighted(self) -> bool:
        is_one_number = not any(self.weights.strides)
        return bool(((self.weights[:1, :1] if is_one_number else self.weights) != 1).any())

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, rows: slice | Array) -> Self:
        given = None if self.order is None else self.order[rows]
        return type(self)(self.u[rows], self.v[rows], self.weights[rows], given)

    def points(self) -> Array:
        """The first sample, of shape (n, 2)."""
        return np.column_stack([self.u[0], self.v[0]])

    def as_given(self) -> Array:
        """The first sample in the order of the data, each point as often as its whole weight."""
        if self.order is None:
            raise ValueError("this fit was saved without the order of its rows; fit the data again")
        back = np.argsort(self.order[0])
        return np.repeat(self.points()[back], self.weights[0, back].astype(int), axis=0)

    def weights_as_given(self) -> Array:
        """Those of the first sample, in the order of the data."""
        return self.weights[0] if self.order is None else self.weights[0, np.argsort(self.order[0])]

    def has_constant_column(self) -> Array:
        """By sample: whether a column has one value only, over the points that carry weight."""
        # All its ranks are then the middle one, so a single point rules most samples out.
        rows = np.arange(len(self))
        heaviest = self.weights.argmax(axis=1) if self.is_weighted else 0
        is_constant = np.zeros(len(self), dtype=bool)
        for ranks in (self.u, self.v):
            for row in rows[ranks[rows, heaviest] == 0.5]:
                is_constant[row] |= (ranks[row, self.weights[row] > 0] == 0.5).all()
        return is_constant


def kendall_tau(samples: Samples) -> Array:
    """Kendall's τ of each sample; τ-b where there are ties."""
    n, tau = samples.n, np.empty(len(samples))
    for rows in row_blocks(len(samples), n, 2**16):
        block = samples[rows]
        ranks = np.rint(block.v * (n + 1)).astype(np.int32)
        tau[rows] = 1 - 4 * _inversions(ranks) / (n * (n - 1))
        # Counting inversions is ten times faster than SciPy, but knows no ties or weights.
        tied = (np.diff(block.u) == 0).any(axis=1) | (np.diff(np.sort(block.v)) == 0).any(axis=1)
        for row in np.flatnonzero(tied | (block.weights != 1).any(axis=1)):
            tau[rows][row] = _tau_b(block.u[row], block.v[row], block.weights[row])
    return tau


def strongest_resolved_tau(n: int) -> float:
    """Beyond it, ranks bias an estimate, by about 1/(√n (1 − |τ|)²) standard errors."""
    return 1 - 0.2 / n**0.25


def is_monotone(sample: Samples, sign: float) -> bool:
    """Whether no two points of the first sample are discordant, or for sign −1, concordant."""
    has_weight = sample.weights[0] > 0
    u, v = sample.u[0, has_weight], sign * sample.v[0, has_weight]
    if np.any((u[1:] - u[:-1]) * (v[1:] - v[:-1]) < 0):  # a quick answer, nearly always
        return False
    return bool(np.all(np.diff(v[np.lexsort((v, u))]) >= 0))


def _take(values: Array, places: Array) -> Array:
    """From each row of values, at its row of places. A single row of those serves all."""
    if len(places) == 1:
        return values.take(places[0], axis=1)
    return values.take(places + values.shape[1] * np.arange(len(values))[:, None])


def _put(target: Array, places: Array, values: Array) -> None:
    """The reverse of `_take`, into a contiguous target."""
    target.ravel()[places + target.shape[1] * np.arange(len(target))[:, None]] = values


def _sorted_ranks(x: Array) -> Array:
    """rank/(n + 1) of rows that are already sorted."""
    first, after = _tied_runs(x)
    return (first + after + 1) / (2 * x.shape[1] + 2)


def _tied_runs(x: Array) -> tuple[Array, Array]:
    """For sorted rows: the first place of each value, and the place after its last."""
    n, tied = x.shape[1], x[:, 1:] == x[:, :-1]
    place = np.arange(n)
    if not tied.any():
        return place, place + 1
    first = np.maximum.accumulate(np.where(np.pad(tied, [(0, 0), (1, 0)]), 0, place), axis=1)
    after = np.where(np.pad(tied, [(0, 0), (0, 1)]), n, place + 1)
    return first, np.minimum.accumulate(after[:, ::-1], axis=1)[:, ::-1]


def _inversions(ranks: Array) -> Array:
    """Pairs out of order in each row, as a merge sort would count them.

    Within short runs, every pair is compared. When two neighbouring runs are merged, each element
    of the right one moves left past exactly the larger elements of the left one.
    """
    (count, n), run = ranks.shape, 32
    size = max(run, 2 ** (n - 1).bit_length())
    keys = np.full((count, size), 2 * n + 2, dtype=np.int32)  # the padding is in order
    keys[:, :n] = 2 * ranks
    by_place = np.ascontiguousarray(keys.reshape(-1, run).T)
    larger_before = np.zeros(by_place.shape, dtype=np.uint8)
    for gap in range(1, run):
        larger_before[gap:] += (by_place[:-gap] > by_place[gap:]).view(np.uint8)
    inversions = larger_before.sum(axis=0, dtype=np.int64).reshape(count, -1).sum(axis=1)
    while run < size:
        place, keys = np.arange(2 * run), keys.reshape(count, -1, 2 * run)
        keys[..., run:] += 1  # the last bit marks the right run
        keys.sort()
        from_right = keys & 1
        inversions += keys.shape[1] * place[run:].sum() - from_right.sum(axis=1) @ place
        keys -= from_right
        run *= 2
    return inversions


def _tau_b(u: Array, v: Array, weights: Array) -> float:
    from scipy.stats import kendalltau, weightedtau  # slow to import, and seldom needed

    if (weights == 1).all():
        return kendalltau(u, v).statistic
    weigher = weights.tolist().__getitem__
    return weightedtau(u, v, rank=False, weigher=weigher, additive=False).statistic
