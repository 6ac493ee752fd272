"""The methods of estimation, by name."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from mmdcop._utils.names import choose, unknown
from mmdcop.copulas import Family, get_family
from mmdcop.estimators.bandwidth import AutoGamma
from mmdcop.estimators.cml import Cml
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.inverse_tau import InverseTau
from mmdcop.estimators.minimax import MinimaxGamma
from mmdcop.estimators.mmd import Mmd
from mmdcop.estimators.options import DEFAULT, MMD_OPTIONS, MmdOptions
from mmdcop.estimators.reweighted import Reweighted
from mmdcop.mmd.kernels import Kernel, make_kernel
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS

METHODS: dict[str, type[Estimator]] = {
    "mmd": Mmd,
    "cml": Cml,
    "itau": InverseTau,
    "reweighted": Reweighted,
}
GAMMA_RULES: dict[str, type[Mmd]] = {"auto": AutoGamma, "minimax": MinimaxGamma}
STARTS = ("random", "kendall")


def unused_options(estimator: Estimator, **given: Any) -> list[str]:
    """Write a note on each option of MMD that differs from its default, to no effect."""
    changed = [
        name for name, value in given.items() if not np.array_equal(value, getattr(DEFAULT, name))
    ]
    if not isinstance(estimator, Mmd):
        return [
            f"{name} has no effect on {estimator.method!r}; it is for 'mmd'." for name in changed
        ]
    profile = str(estimator.kernel.profile)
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


def make_estimator(family: str, *, method: str = "mmd", **given: Any) -> Estimator:
    """Check the options of `mmdcop.fit`, also those that this method has no use for."""
    chosen = get_family(family)
    kind = METHODS[choose(method, METHODS, "method")]
    own = {name: given.pop(name) for name in kind.option_names() if name in given}
    for name in given.keys() - MMD_OPTIONS:
        raise TypeError(unknown(name, [*MMD_OPTIONS, *kind.option_names()], "option"))
    options = MmdOptions(**given)
    solver = choose(options.solver, SOLVERS, "solver")
    if reason := kind.obstacle(chosen, solver):
        raise ValueError(reason)

    low, high = chosen.tau_range
    span = f"[{low:g}, {high:g}] for {chosen.name}"
    start = options.start
    if not isinstance(start, Real):
        start = choose(start, STARTS, "start")
    elif not (low <= float(start) <= high and abs(float(start)) < 1):
        raise ValueError(f"start = {start} is outside the range of tau, {span}")
    first, last = chosen.start_range if options.start_range is None else options.start_range
    if not low <= first <= last <= high:
        raise ValueError(f"start_range {[first, last]} must run upwards within {span}")

    of_kernel = Mmd
    if isinstance(options.gamma, str) and options.gamma.strip().isalpha():
        rule = GAMMA_RULES[choose(options.gamma, GAMMA_RULES, "rule for gamma")]
        if reason := rule.obstacle(chosen, solver):
            raise ValueError(reason)
        options = replace(options, gamma=None)
        of_kernel = rule if chosen.parameter_count else Mmd
    kernel = kernel_of(chosen, options)
    points = choose(options.points, POINT_SETS, "point set")
    if kind is not Mmd:
        return kind(chosen, **own)
    return of_kernel(chosen, kernel, solver, start, (first, last), points, bool(options.cap))


def kernel_of(family: Family, options: MmdOptions) -> Kernel:
    return make_kernel(family, options.kernel, options.transform, options.gamma, options.exponent)
