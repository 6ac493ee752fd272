"""The choices that define an estimator, checked once."""

from dataclasses import dataclass
from numbers import Real

from mmdcop.copulas import Family, get_family
from mmdcop.estimation.methods import METHODS, Method
from mmdcop.kernels import Kernel, Profile, make_kernel
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS
from mmdcop.names import choose
from mmdcop.types import Interval

STARTS = ("random", "kendall")


@dataclass(frozen=True)
class Estimator:
    family: Family
    method: str
    kernel: Kernel
    solver: str
    start: str | float
    start_range: Interval
    points: str
    tied: bool = False  # whether a tied value counts as its interval of ranks
    own_method: Method | None = None  # one that is not in the registry
    chooses_gamma: bool = False  # for each sample; the kernel's own γ is then a placeholder

    @property
    def definition(self) -> Method:
        return self.own_method or METHODS[self.method]

    def describe(self) -> str:
        return self.definition.describe(self)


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
    tied: bool = False,
) -> Estimator:
    """The options are those of `mmdcop.fit`; `tied` follows from its `ties` and the data."""
    chosen = get_family(family)
    method, solver = choose(method, METHODS, "method"), choose(solver, SOLVERS, "solver")
    if reason := obstacle(chosen, method, solver):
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

    is_auto = isinstance(gamma, str) and gamma.strip().isalpha()
    if is_auto:
        choose(gamma, ["auto"], "rule for gamma")
        if reason := auto_obstacle(chosen):
            raise ValueError(reason)
    fixed_gamma = None if gamma is None or is_auto else float(gamma)
    checked_kernel = make_kernel(chosen, kernel, transform, fixed_gamma, exponent)
    points = choose(points, POINT_SETS, "point set")
    chooses_gamma = is_auto and METHODS[method].takes_kernel and bool(chosen.param_ranges)
    choices = solver, start, (first, last), points, tied
    return Estimator(chosen, method, checked_kernel, *choices, chooses_gamma=chooses_gamma)


def obstacle(family: Family, method: str, solver: str = "exact") -> str | None:
    """Why this method cannot fit this family, if it cannot."""
    return METHODS[method].obstacle(family, solver)


def auto_obstacle(family: Family) -> str | None:
    reason = obstacle(family, "reweighted")
    return reason and f"gamma='auto' needs the reweighted estimate as a pilot, and {reason}"
