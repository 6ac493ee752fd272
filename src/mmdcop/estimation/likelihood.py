"""Canonical maximum likelihood (CML): maximise the copula's likelihood at the ranks."""

from collections.abc import Callable, Sequence

import numpy as np

from mmdcop.copulas import Family
from mmdcop.estimation.tied_likelihood import tied_log_likelihood
from mmdcop.optimise import Objective, minimise, polish
from mmdcop.ranks import Samples
from mmdcop.types import Array

SCAN = (7, 3)  # starting values tried for the first and second coordinate


def maximise_likelihood(
    samples: Samples, family: Family, tied: bool, tau: Array | None = None
) -> Array:
    """Search coordinates by sample. Given `tau`, only those after the first are searched."""
    held = 0 if tau is None else 1

    def objective(log_likelihood: Callable[..., Array]) -> Objective:
        def evaluate(rows: Array, axes: Sequence[Array]) -> Array:
            x = list(axes) if tau is None else [tau[rows, None], *axes]
            if len(x) == 2:
                x = [x[0][:, :, None], x[1][:, None, :]]
            values = -log_likelihood(rows, *family.params(*x))
            return values if tau is None else values[:, 0]

        return evaluate

    bounds, scan = family.bounds[held:], SCAN[held : len(family.bounds)]
    at_ranks = family.log_likelihood(samples.u, samples.v, samples.weights)
    found = minimise(objective(at_ranks), len(samples), bounds, scan)
    if tied:  # average ranks give a start, at a small part of the cost
        start = np.where(np.isnan(found), np.mean(bounds, axis=1), found)
        found = polish(objective(tied_log_likelihood(samples, family)), start, bounds, reach=0.2)
    return found if tau is None else np.column_stack([tau + 0 * found[:, 0], found])  # NaN spreads
