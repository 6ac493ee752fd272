"""Choose and fit the pairs of one tree, by MMD or by likelihood."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, INDEPENDENCE, Family
from mmdcop.copulas.export import to_pyvinecopulib
from mmdcop.data.ranks import Samples
from mmdcop.data.ties import LEAST_BLOCK
from mmdcop.likelihood.boxes import boxes_log_likelihood
from mmdcop.likelihood.choice import WEAK_TAU, Contender, winner
from mmdcop.likelihood.maximum import climb, mean_at, scan
from mmdcop.screening.nearest import nearest_members

# About the most that a needless second parameter takes off n·L, over ln n, as BIC's is 1.
SECOND_PARAMETER = 0.015
# Beyond this |τ|, even heavy tails take less than that off, and a pilot would condemn them.
TAILS_HIDDEN_FROM = 0.7

_NO_PAIR: tuple[Family, Array] = INDEPENDENCE, np.zeros(1)
THEIR_TRIM = 1e-10  # pyvinecopulib keeps every point so far from 0 and 1
OUR_TRIM = 1e-8  # for densities, which would overflow nearer to an edge
# An interval is a point if it is under a tenth of its distance from an end, or narrower than
# pyvinecopulib itself resolves.
WIDTHS_FROM_AN_END = 10
LEAST_WIDTH = 5e-5


def by_mmd(
    families: Sequence[Family],
    tree: int,
    data: Array,
    types: Sequence[Sequence[str]],
    penalised_up_to: float = 1,
) -> list[Any]:
    """Give each pair the nearest member of any family, or independence if its τ is within noise.

    A second parameter is penalised where |τ| is at most `penalised_up_to`.
    """
    n = data.shape[1]
    chosen = [_NO_PAIR] * len(data)
    fitted = [family for family in families if family.parameter_count]
    # Only in the first tree do tied rows form blocks. Later each is the middle of its interval.
    middles = (data[..., :2] + data[..., -2:]) / 2
    in_blocks = np.array([tree == 0 and "d" in each for each in types])
    for is_tied in set(in_blocks.tolist()):
        rows = np.flatnonzero(in_blocks == is_tied)
        samples = Samples.rank(middles[rows], is_tied)
        least = np.full(len(rows), np.inf)
        for family, (found, distances) in zip(
            fitted, nearest_members(samples, fitted), strict=True
        ):
            penalty = (family.parameter_count - 1) * SECOND_PARAMETER * math.log(n) / n
            distances += penalty * (np.abs(found[:, 0]) <= penalised_up_to)
            for k in np.flatnonzero(distances < least):
                is_weak = INDEPENDENCE in families and _is_noise(found[k, 0], n)
                least[k] = distances[k]
                chosen[rows[k]] = _NO_PAIR if is_weak else (family, found[k])
    return _as_bicops(chosen, types)


def by_likelihood(
    families: Sequence[Family], tree: int, data: Array, types: Sequence[Sequence[str]]
) -> list[Any]:
    """Give each pair the family with the least BIC."""
    n = data.shape[1]
    independence = [(Contender(0.0, 0), _NO_PAIR)] if INDEPENDENCE in families else []
    fits = [[*independence] for _ in data]  # by pair

    def best(of_pair: list[tuple[Contender, tuple[Family, Array]]]) -> tuple[Family, Array]:
        return of_pair[winner([each for each, _ in of_pair], n)][1] if of_pair else _NO_PAIR

    signs = np.sign([np.cov((points[:, :2] + points[:, -2:]).T)[0, 1] for points in data])
    has_a_family = np.isin(signs, [family.tau_range for family in families]) & (signs != 0)
    fitted = [family for family in families if family.parameter_count]
    for family in sorted(fitted, key=lambda family: family.needs_clear_lead):
        is_tried = np.isin(signs, family.tau_range) | ~has_a_family
        if family.needs_clear_lead:  # it could not win a weak pair
            is_tried &= [not each or abs(best(each)[1][0]) > WEAK_TAU / 2 for each in fits]
        if len(rows := np.flatnonzero(is_tried)):
            for row, at, mean in zip(rows, *_maximum(family, data[rows]), strict=True):
                if not np.isnan(mean):
                    fits[row].append((Contender.of(family, n * mean, at[0]), (family, at)))
    return _as_bicops([*map(best, fits)], types)


def by_mmd_where_it_applies(
    families: Sequence[Family], tree: int, data: Array, types: Sequence[Sequence[str]]
) -> list[Any]:
    return _mend_tied(by_mmd(families, tree, data, types), families, tree, data, types)


def as_pilots(
    families: Sequence[Family], tree: int, data: Array, types: Sequence[Sequence[str]]
) -> list[Any]:
    """Fit the pilots of one tree.

    Where MMD does not apply, a pilot is Frank's copula, which is quick and has no tails.
    """
    nearest = by_mmd(families, tree, data, types, penalised_up_to=TAILS_HIDDEN_FROM)
    return _mend_tied(nearest, [FAMILIES["frank"]], tree, data, types)


def _mend_tied(
    pairs: list[Any],
    families: Sequence[Family],
    tree: int,
    data: Array,
    types: Sequence[Sequence[str]],
) -> list[Any]:
    """Refit tied pairs past the first tree by likelihood, as MMD on their middles is biased."""
    for k, each in enumerate(types):
        if tree > 0 and "d" in each:
            (pairs[k],) = by_likelihood(families, tree, data[k : k + 1], [each])
    return pairs


def _maximum(family: Family, data: Array) -> tuple[Array, Array]:
    """Give each pair's search coordinates, and its mean log-likelihood there."""
    middles = np.clip((data[..., :2] + data[..., -2:]) / 2, OUR_TRIM, 1 - OUR_TRIM)
    u, v = np.ascontiguousarray(middles.transpose(2, 0, 1))
    mean = family.log_likelihood(u, v, np.ones_like(u))
    found = scan(mean, family, len(data))
    if (data[..., :2] != data[..., -2:]).any():  # then the middles only gave a start
        mean = boxes_log_likelihood(family, list(map(_boxes, data)), data.shape[1])
        found = climb(mean, family, found)
    return found, mean_at(mean, family.params_at(*found.T))


def _boxes(points: Array) -> Array:
    """List the distinct boxes of a pair, with their counts.

    Past the first tree, each row has an interval of its own. A narrow one is a point.
    """
    high, low = np.hsplit(np.clip(points, THEIR_TRIM, 1 - THEIR_TRIM), 2)
    from_an_end = np.minimum(low, 1 - high)
    is_narrow = high - low < np.clip(from_an_end / WIDTHS_FROM_AN_END, LEAST_WIDTH, LEAST_BLOCK)
    low, high = (np.where(is_narrow, (low + high) / 2, end) for end in (low, high))
    boxes = np.stack([low, high], axis=-1).reshape(-1, 4)
    return np.column_stack(np.unique(boxes, axis=0, return_counts=True))


def _as_bicops(chosen: Sequence[tuple[Family, Array]], types: Sequence[Sequence[str]]) -> list[Any]:
    return [
        to_pyvinecopulib(family, family.params_at(*at), clip=True).with_var_types([*each])
        for (family, at), each in zip(chosen, types, strict=True)
    ]


def _is_noise(tau: float, n: int) -> bool:
    """Say whether τ is within BIC's √(ln n) standard errors of zero, each of which is 2/(3√n)."""
    return abs(tau) < 2 / 3 * math.sqrt(math.log(n) / n)
