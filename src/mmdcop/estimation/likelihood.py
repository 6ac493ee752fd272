"""Canonical maximum likelihood (CML): maximise the copula's likelihood at the ranks."""

from collections.abc import Callable, Sequence

import numpy as np

from mmdcop.copulas import Copula, Family
from mmdcop.estimation.tied_likelihood import tied_log_likelihood
from mmdcop.optimise import Objective, minimise, polish
from mmdcop.ranks import Samples
from mmdcop.types import Array

SCAN = (5, 3)  # starting values tried for the first and second coordinate


def maximise_likelihood(
    samples: Samples,
    family: Family,
    tied: bool,
    tau: Array | None = None,
    start: Array | None = None,
) -> Array:
    """Search coordinates by sample. Given `tau`, only those after the first are searched.

    A `start` near the maximum spares the scan for one.
    """
    held = 0 if tau is None else 1

    def objective(log_likelihood: Callable[..., Array]) -> Objective:
        def evaluate(rows: Array, axes: Sequence[Array]) -> Array:
            at = list(axes) if tau is None else [tau[rows, None], *axes]
            if len(at) == 2:
                at = [at[0][:, :, None], at[1][:, None, :]]
            values = -log_likelihood(rows, *family.params_at(*at))
            return values if tau is None else values[:, 0]

        return evaluate

    bounds, scan = family.bounds[held:], SCAN[held : len(family.bounds)]
    at_ranks = family.log_likelihood(samples.u, samples.v, samples.weights)
    found = minimise(objective(at_ranks), len(samples), bounds, scan) if start is None else start
    if tied or start is not None:  # for ties, average ranks give a start at a small cost
        final = tied_log_likelihood(samples, family) if tied else at_ranks
        found = np.where(np.isnan(found), np.mean(bounds, axis=1), found)
        found = polish(objective(final), found, bounds, reach=0.2)
    return found if tau is None else np.column_stack([tau + 0 * found[:, 0], found])  # NaN spreads


def log_likelihood(sample: Samples, model: Copula, tied: bool) -> float:
    """Of the rows of one sample that have weight. With ties, as pyvinecopulib counts them."""
    family = model.family
    if not family.has_density:
        raise ValueError(f"{family.name} has no density, and so no likelihood")
    if not model.values:
        return 0.0
    mean = (
        tied_log_likelihood(sample, family)
        if tied
        else family.log_likelihood(sample.u, sample.v, sample.weights)
    )
    params = (np.full([1] * (1 + len(model.values)), value) for value in model.values)
    return mean(np.array([0]), *params).item() * int(np.count_nonzero(sample.weights))
