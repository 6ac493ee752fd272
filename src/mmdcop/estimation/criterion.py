"""The criterion L of one sample, over a family."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mmdcop.estimation.batch import Batch, Estimates
from mmdcop.estimation.data import prepare
from mmdcop.estimation.estimator import Estimator, make_estimator
from mmdcop.notes import warn
from mmdcop.ranks import Samples
from mmdcop.types import Array

POINTS = 201


@dataclass(frozen=True)
class Criterion:
    """L at members of a family. With two parameters, every array has two axes."""

    tau: Array
    params: dict[str, Array]
    values: Array


def criterion(
    x: Any,
    family: str,
    *,
    tau: ArrayLike | None = None,
    missing: str = "raise",
    ties: str = "auto",
    **kernel: Any,
) -> Criterion:
    """The curve that MMD minimises: the squared MMD, less a term that the model does not enter.

    It is evaluated over the whole family, or at the values `tau` for a family with one
    parameter. `kernel`, `transform`, `gamma` and the other options are as in `fit`.

    >>> import mmdcop
    >>> x = mmdcop.copula("frank", tau=0.5).rvs(1000, rng=0)
    >>> int(criterion(x, "frank", tau=[0.3, 0.5, 0.7]).values.argmin())
    1
    """
    data = prepare(x, missing, ties=ties)
    warn(data.notes)
    return evaluate(make_estimator(family, tied=data.tied, **kernel), data.sample, tau)


def evaluate(estimator: Estimator, sample: Samples, tau: ArrayLike | None = None) -> Criterion:
    family = estimator.family
    axes = [np.linspace(*bounds, POINTS) for bounds in family.bounds]
    if tau is not None:
        if len(axes) > 1:
            raise ValueError(f"tau does not single out a member of {family.name}; leave it out")
        wanted, (low, high) = np.ravel(tau).astype(float), family.tau_at(axes[0][[0, -1]])
        if not np.all((wanted >= low) & (wanted <= high)):
            raise ValueError(f"tau must lie in [{low:.4g}, {high:.4g}] for {family.name}")
        axes = list(family.x_from_tau(wanted))
    curves = Batch(sample, [None]).curves(estimator)
    values = curves(np.array([0]), [axis[None] for axis in axes])[0]
    members = Estimates(family, np.array(np.meshgrid(*axes, indexing="ij")).T)
    return Criterion(members.tau, members.params, values)
