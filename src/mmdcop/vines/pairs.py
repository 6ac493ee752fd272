"""Choose and fit the pairs of one tree, by MMD or by likelihood."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mmdcop.copulas import INDEPENDENCE, Copula, Family
from mmdcop.copulas.export import blank_bicop, to_pyvinecopulib
from mmdcop.estimation.likelihood import log_likelihood, maximise_likelihood
from mmdcop.estimation.screening import nearest_member
from mmdcop.ranks import Samples
from mmdcop.types import Array

# About the most that a needless second parameter takes off n·L, over ln n, as BIC's is 1.
SECOND_PARAMETER = 0.015


def by_mmd(
    families: Sequence[Family], tree: int, data: Array, types: Sequence[Sequence[str]]
) -> list[Any]:
    """The nearest member of any family. A pair whose τ is within noise of 0 is independence."""
    n, pairs = data.shape[1], [blank_bicop(INDEPENDENCE) for _ in data]
    # Only in the first tree do tied rows form blocks. Later each is the middle of its interval.
    middles = (data[..., :2] + data[..., -2:]) / 2
    in_blocks = np.array([tree == 0 and "d" in each for each in types])
    for tied in set(in_blocks.tolist()):
        rows = np.flatnonzero(in_blocks == tied)
        samples, least = Samples.rank(middles[rows]), np.full(len(rows), np.inf)
        for family in (family for family in families if family.param_ranges):
            found, distances = nearest_member(samples, family, tied)
            distances += (len(family.bounds) - 1) * SECOND_PARAMETER * math.log(n) / n
            for k in np.flatnonzero(distances < least):
                least[k] = distances[k]
                is_weak = INDEPENDENCE in families and _is_noise(found[k, 0], n)
                model = _member(INDEPENDENCE if is_weak else family, found[k])
                pairs[rows[k]] = to_pyvinecopulib(model, clip=True)
    return [pair.with_var_types([*each]) for pair, each in zip(pairs, types, strict=True)]


def by_likelihood(
    families: Sequence[Family], tree: int, data: Array, types: Sequence[Sequence[str]]
) -> list[Any]:
    """The family with the least BIC."""
    n, pairs = data.shape[1], [blank_bicop(INDEPENDENCE) for _ in data]
    least = np.full(len(data), 0.0 if INDEPENDENCE in families else np.inf)
    is_tied = np.array(["d" in each for each in types])
    signs = np.sign([np.cov((points[:, :2] + points[:, -2:]).T)[0, 1] for points in data])
    has_a_family = np.isin(signs, [family.tau_range for family in families]) & (signs != 0)
    for family in (family for family in families if family.param_ranges):
        rows = np.flatnonzero(np.isin(signs, family.tau_range) | ~has_a_family)
        fitted = dict(zip(plain := rows[~is_tied[rows]], _plain(family, data[plain]), strict=True))
        fitted |= {k: _tied(family, data[k], types[k]) for k in rows[is_tied[rows]]}
        for k, (bicop, loglik) in fitted.items():
            if (bic := len(family.bounds) * math.log(n) - 2 * loglik) < least[k]:
                least[k], pairs[k] = bic, bicop
    return [pair.with_var_types([*each]) for pair, each in zip(pairs, types, strict=True)]


def by_mmd_where_it_applies(
    families: Sequence[Family], tree: int, data: Array, types: Sequence[Sequence[str]]
) -> list[Any]:
    """Past the first tree, MMD on the middles of intervals is biased; the likelihood is not."""
    pairs = by_mmd(families, tree, data, types)
    for k, each in enumerate(types):
        if tree > 0 and "d" in each:
            (pairs[k],) = by_likelihood(families, tree, data[k : k + 1], [each])
    return pairs


def _plain(family: Family, data: Array) -> Iterator[tuple[Any, float]]:
    """Each pair's fit and log-likelihood. Our batches are eight times as quick as lone fits."""
    if len(data):
        u, v = np.ascontiguousarray(np.clip(data[..., :2], 1e-8, 1 - 1e-8).transpose(2, 0, 1))
        samples = Samples(u, v, np.ones_like(u))
        for k, found in enumerate(maximise_likelihood(samples, family, tied=False)):
            if np.isnan(found).any():
                yield None, np.nan
            else:
                model = _member(family, found)
                loglik = log_likelihood(samples[k : k + 1], model, tied=False)
                yield to_pyvinecopulib(model, clip=True), loglik


def _tied(family: Family, points: Array, types: Sequence[str]) -> tuple[Any, float]:
    """Past the first tree, each row has an interval of its own, which pyvinecopulib allows for."""
    bicop = blank_bicop(family).with_var_types([*types])
    bicop.fit(np.asfortranarray(points))
    return bicop, bicop.loglik()


def _member(family: Family, coordinates: Array) -> Copula:
    return Copula(family.name, tuple(map(float, family.params_at(*coordinates))))


def _is_noise(tau: float, n: int) -> bool:
    """By BIC's threshold of √(ln n) standard errors; that of τ under independence is 2/(3√n)."""
    return abs(tau) < 2 / 3 * math.sqrt(math.log(n) / n)
