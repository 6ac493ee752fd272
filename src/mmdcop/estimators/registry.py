"""The methods of estimation, by name."""

from numbers import Real
from typing import Any

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.types import Interval
from mmdcop.copulas import get_family
from mmdcop.estimators.bandwidth import AutoGamma
from mmdcop.estimators.cml import Cml
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.inverse_tau import InverseTau
from mmdcop.estimators.mmd import Mmd
from mmdcop.estimators.reweighted import Reweighted
from mmdcop.mmd.kernels import Profile, make_kernel
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS

METHODS: dict[str, type[Estimator]] = {
    "mmd": Mmd,
    "cml": Cml,
    "itau": InverseTau,
    "reweighted": Reweighted,
}
STARTS = ("random", "kendall")


def unused_options(estimator: Estimator, **given: Any) -> list[str]:
    """Notes on those options of `make_estimator` that differ from their defaults, to no effect."""
    defaults = make_estimator.__kwdefaults__ or {}
    profile = str(estimator.kernel.profile)
    changed = [name for name, value in given.items() if not np.array_equal(value, defaults[name])]
    if not estimator.takes_kernel:
        return [
            f"{name} has no effect on {estimator.method!r}; it is for 'mmd'." for name in changed
        ]
    has_start = estimator.solver != "exact"
    needs = {
        "exponent": (profile.startswith("inv_"), "the kernels 'inv_l1' and 'inv_l2'"),
        "start": (has_start, "the solvers 'descent' and 'sgd'"),
        "start_range": (has_start and estimator.start == "random", "a random start of a descent"),
        "cap": (has_start and estimator.largest_tau < 1, "a descent in Clayton, Gumbel or Frank"),
        "points": (estimator.solver == "sgd", "the solver 'sgd'"),
    }
    return [
        f"{name} has no effect here; it is for {use}."
        for name, (is_used, use) in needs.items()
        if name in changed and not is_used
    ]


def make_estimator(
    family: str,
    *,
    method: str = "mmd",
    kernel: str | Profile = "gaussian",
    transform: str = "identity",
    gamma: float | str | None = None,
    exponent: float = 1.0,
    solver: str = "exact",
    start: str | float = "random",
    start_range: Interval | None = None,
    points: str = "sobol",
    cap: bool = False,
) -> Estimator:
    """Check the options of `mmdcop.fit`."""
    chosen = get_family(family)
    kind = METHODS[choose(method, METHODS, "method")]
    solver = choose(solver, SOLVERS, "solver")
    if reason := kind.obstacle(chosen, solver):
        raise ValueError(reason)

    low, high = chosen.tau_range
    span = f"[{low:g}, {high:g}] for {chosen.name}"
    if not isinstance(start, Real):
        start = choose(start, STARTS, "start")
    elif not (low <= float(start) <= high and abs(float(start)) < 1):
        raise ValueError(f"start = {start} is outside the range of tau, {span}")
    first, last = chosen.start_range if start_range is None else start_range
    if not low <= first <= last <= high:
        raise ValueError(f"start_range {[first, last]} must run upwards within {span}")

    if isinstance(gamma, str) and gamma.strip().isalpha():
        choose(gamma, ["auto"], "rule for gamma")
        if reason := AutoGamma.obstacle(chosen):
            raise ValueError(reason)
        gamma = None
        kind = AutoGamma if kind is Mmd and chosen.parameter_count else kind
    checked_kernel = make_kernel(chosen, kernel, transform, gamma, exponent)
    points = choose(points, POINT_SETS, "point set")
    return kind(chosen, checked_kernel, solver, start, (first, last), points, cap=bool(cap))
