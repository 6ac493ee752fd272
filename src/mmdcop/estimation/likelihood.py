"""Canonical maximum likelihood (CML): maximise the copula's likelihood at the ranks."""

from collections.abc import Sequence

import numpy as np

from mmdcop.copulas import Family
from mmdcop.optimise import minimise
from mmdcop.ranks import Samples
from mmdcop.types import Array

SCAN = (7, 3)  # starting values tried for the first and second coordinate


def maximise_likelihood(samples: Samples, family: Family, tau: Array | None = None) -> Array:
    """Search coordinates by sample. Given `tau`, only those after the first are searched."""
    log_likelihood = family.log_likelihood(samples.u, samples.v, samples.weights)
    held = 0 if tau is None else 1

    def objective(rows: Array, axes: Sequence[Array]) -> Array:
        x = list(axes) if tau is None else [tau[rows, None], *axes]
        if len(x) == 2:
            x = [x[0][:, :, None], x[1][:, None, :]]
        values = -log_likelihood(rows, *family.params(*x))
        return values if tau is None else values[:, 0]

    bounds = family.bounds
    found = minimise(objective, len(samples), bounds[held:], SCAN[held : len(bounds)])
    return found if tau is None else np.column_stack([tau, found])
