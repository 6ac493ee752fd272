"""The choices that define an estimator, checked once."""

from dataclasses import dataclass
from numbers import Real

from mmdcop.copulas import Family, get_family
from mmdcop.kernels import Kernel, Profile, make_kernel
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS
from mmdcop.names import choose
from mmdcop.types import Interval

METHODS = {
    "mmd": "Maximum Mean Discrepancy",
    "cml": "Canonical maximum likelihood",
    "itau": "Inversion of Kendall's tau",
}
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

    @property
    def uses_table(self) -> bool:
        return self.method == "mmd" and self.solver != "sgd" and not self.tied

    def describe(self) -> str:
        if self.method != "mmd":
            return METHODS[self.method]
        profile, transform = self.kernel.profile, self.kernel.transform.name
        name = profile if isinstance(profile, str) else "custom"
        return (
            f"MMD: {name} kernel, {transform}, gamma = {self.kernel.gamma:g}, {self.solver} solver"
        )


def make_estimator(
    family: str,
    *,
    method: str = "mmd",
    kernel: str | Profile = "gaussian",
    transform: str = "identity",
    gamma: float | None = None,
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

    checked_kernel = make_kernel(chosen, kernel, transform, gamma, exponent)
    points = choose(points, POINT_SETS, "point set")
    return Estimator(chosen, method, checked_kernel, solver, start, (first, last), points, tied)


def obstacle(family: Family, method: str, solver: str = "exact") -> str | None:
    """Why this method cannot fit this family, if it cannot."""
    two_parameters = len(family.bounds) > 1
    if method == "cml" and not family.has_density:
        return f"cml cannot fit {family.name}, which has no density"
    if method == "itau" and two_parameters and not family.has_density:
        return f"itau cannot fit {family.name}: tau does not determine its two parameters"
    if method == "mmd" and two_parameters and solver != "exact":
        return f"solver {solver!r} moves one parameter, and {family.name} has two; use 'exact'"
    return None
