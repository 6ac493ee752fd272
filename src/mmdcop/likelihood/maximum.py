"""Canonical maximum likelihood (CML): maximise the copula's likelihood at the ranks."""

from collections.abc import Callable, Sequence

import numpy as np

from mmdcop._utils.optimise import Objective, minimise, polish
from mmdcop._utils.types import Array
from mmdcop.copulas import Copula, Family
from mmdcop.data.ranks import Samples
from mmdcop.likelihood import secant
from mmdcop.likelihood.boxes import boxes_log_likelihood, distinct_boxes

SCAN = (5, 3)  # starting values tried for the first and second coordinate
FIRST_REACH = 0.2  # of a climb, in τ; a start is seldom further from the maximum


def maximise_likelihood(
    samples: Samples, family: Family, tau: Array | None = None, start: Array | None = None
) -> Array:
    """Search coordinates by sample. Given `tau`, only those after the first are searched.

    A `start` near the maximum spares the scan for one.
    """
    if start is None:
        start = _maximum_at_ranks(samples, family, tau)
        if not samples.is_tied:  # for ties, average ranks only give a start at a small cost
            return start
    found = np.full(start.shape, np.nan)
    if secant.applies_to(family) and not samples.is_tied:
        found[:, 0] = secant.zero_of_score(samples, family, start[:, 0])
    rows = np.flatnonzero(np.isnan(found[:, 0]))
    if len(rows):
        mean = mean_log_likelihood(samples[rows], family)
        found[rows] = climb(mean, family, start[rows], None if tau is None else tau[rows])
    return found


def _maximum_at_ranks(samples: Samples, family: Family, tau: Array | None) -> Array:
    found = np.full((len(samples), family.parameter_count), np.nan)
    if secant.applies_to(family):
        found[:, 0] = secant.zero_of_score(samples, family)
    rows = np.flatnonzero(np.isnan(found[:, 0]))
    if len(rows):
        rest = samples[rows]
        at_ranks = family.log_likelihood(rest.u, rest.v, rest.weights)
        found[rows] = scan(at_ranks, family, len(rest), None if tau is None else tau[rows])
    return found


def scan(mean: Callable[..., Array], family: Family, count: int, tau: Array | None = None) -> Array:
    """Find the maximum of a mean log-likelihood, by a search over the whole family."""
    held = 0 if tau is None else 1
    points = SCAN[held : family.parameter_count]
    return _beside(
        tau, minimise(_objective(mean, family, tau), count, family.bounds[held:], points)
    )


def climb(
    mean: Callable[..., Array], family: Family, start: Array, tau: Array | None = None
) -> Array:
    """Find the maximum that is nearest to each start."""
    held = 0 if tau is None else 1
    start = np.where(np.isnan(start), np.mean(family.bounds, axis=1), start)[:, held:]
    return _beside(
        tau, polish(_objective(mean, family, tau), start, family.bounds[held:], FIRST_REACH)
    )


def mean_log_likelihood(samples: Samples, family: Family) -> Callable[..., Array]:
    """Do as `Family.log_likelihood` does, and count ties as pyvinecopulib does."""
    if not samples.is_tied:
        return family.log_likelihood(samples.u, samples.v, samples.weights)
    boxes = list(map(distinct_boxes, samples.u, samples.v, samples.weights))
    return boxes_log_likelihood(family, boxes, samples.n)


def log_likelihood(sample: Samples, model: Copula) -> float:
    """Give the log-likelihood of the rows of one sample that have weight."""
    if not model.family.has_density:
        raise ValueError(f"{model.name} has no density, and so no likelihood")
    if not model.values:
        return 0.0
    mean = mean_at(mean_log_likelihood(sample, model.family), np.array([model.values]).T)
    return mean.item() * int(np.count_nonzero(sample.weights))


def mean_at(mean: Callable[..., Array], params: Sequence[Array] | Array) -> Array:
    """Evaluate a mean log-likelihood, with each parameter given for each sample."""
    shape = (-1, *[1] * len(params))
    return mean(np.arange(len(params[0])), *(np.reshape(p, shape) for p in params)).ravel()


def _objective(mean: Callable[..., Array], family: Family, tau: Array | None) -> Objective:
    def evaluate(rows: Array, axes: Sequence[Array]) -> Array:
        at = list(axes) if tau is None else [tau[rows, None], *axes]
        if len(at) == 2:
            at = [at[0][:, :, None], at[1][:, None, :]]
        values = -mean(rows, *family.params_at(*at))
        return values if tau is None else values[:, 0]

    return evaluate


def _beside(tau: Array | None, found: Array) -> Array:
    return found if tau is None else np.column_stack([tau + 0 * found[:, 0], found])  # NaN spreads
