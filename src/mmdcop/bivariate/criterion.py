"""The criterion L of one sample, over a family."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array
from mmdcop.data.checks import prepare
from mmdcop.data.ranks import Samples
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.mmd import Mmd
from mmdcop.estimators.options import DEFAULT
from mmdcop.estimators.registry import kernel_of, make_estimator
from mmdcop.mmd.placed_samples import PlacedSamples

POINTS = 201  # in each coordinate: steps of about 0.01 in τ, which draw a smooth curve


@dataclass(frozen=True)
class Criterion:
    """The criterion L at members of a family. Made by `mmdcop.criterion`.

    Attributes
    ----------
    tau, values : ndarray
        Kendall's τ of each member, and L there. They have one axis for each parameter.
    params : dict of ndarray
        The members' parameters, of that shape too.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("student", tau=0.5).rvs(200, rng=0)
    >>> mmdcop.criterion(x, "student").values.shape
    (201, 201)
    """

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
    """Compute the curve that MMD minimises: the squared MMD, less a term free of the model.

    Parameters
    ----------
    x : array_like or data frame, of shape (n, 2)
    family : str
    tau : array_like, optional
        Where to evaluate it, for a family with one parameter. By default, over the whole range.
    missing, ties, **kernel
        As in `fit`: `kernel`, `transform`, `gamma` and `exponent`.

    Returns
    -------
    Criterion

    Warns
    -----
    FitWarning
        Of heavy ties.

    See Also
    --------
    Fit.criterion : The same curve, under the kernel of a fit.
    mmd_distance : The distance itself.

    Examples
    --------
    >>> import mmdcop
    >>> x = mmdcop.copula("frank", tau=0.5).rvs(1000, rng=0)
    >>> int(mmdcop.criterion(x, "frank", tau=[0.3, 0.5, 0.7]).values.argmin())
    1
    """
    data = prepare(x, missing=missing, ties=ties)
    warn(data.notes)
    estimator = make_estimator(family, **kernel)
    if estimator.chooses_gamma:
        call = f"fit(..., gamma={kernel['gamma']!r}).criterion()"
        raise ValueError(f"for the curve at the chosen gamma, call {call}")
    return evaluate(estimator, data.sample, tau)


def evaluate(estimator: Estimator, sample: Samples, tau: ArrayLike | None = None) -> Criterion:
    family = estimator.family
    if not family.param_ranges:
        raise ValueError(f"{family.name} has no parameter for the criterion to run over")
    axes = [np.linspace(*bounds, POINTS) for bounds in family.bounds]
    if tau is not None:
        if len(axes) > 1:
            raise ValueError(f"tau does not single out a member of {family.name}; leave it out")
        wanted = np.ravel(tau).astype(float)
        low, high = family.tau_at(axes[0][[0, -1]])
        if not np.all((wanted >= low) & (wanted <= high)):
            raise ValueError(f"tau must lie in [{low:.4g}, {high:.4g}] for {family.name}")
        axes = list(family.coordinates_from_tau(wanted))
    kernel = estimator.kernel if isinstance(estimator, Mmd) else kernel_of(family, DEFAULT)
    curves = PlacedSamples(sample).curves(family, kernel)
    values = curves(np.array([0]), [axis[None] for axis in axes])[0]
    members = Estimates(family, np.array(np.meshgrid(*axes, indexing="ij")).T)
    return Criterion(members.tau, members.params, values)
