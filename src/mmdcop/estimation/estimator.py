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

    def describe(self) -> str:
        if self.method != "mmd":
            return METHODS[self.method]
        profile, transform = self.kernel.profile, self.kernel.transform.name
        name = profile if isinstance(profile, str) else "custom"
        return (
            f"MMD: {name} kernel, {transform}, gamma = {self.kernel.gamma:g}, {self.solver} solver"
        )


def methods_of(family: Family) -> list[str]:
    """The methods that can estimate a family."""
    return [method for method in METHODS if not _obstacle(family, method)]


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
) -> Estimator:
    """The options are those of `mmdcop.fit`."""
    chosen = get_family(family)
    method, solver = choose(method, METHODS, "method"), choose(solver, SOLVERS, "solver")
    if obstacle := _obstacle(chosen, method):
        raise ValueError(f"method {method!r} cannot fit {chosen.name}: {obstacle}")
    if method == "mmd" and solver != "exact" and len(chosen.bounds) > 1:
        raise ValueError(
            f"solver {solver!r} moves one parameter, and {chosen.name} has two; use 'exact'"
        )

    low, high = chosen.tau_range
    if not isinstance(start, Real):
        start = choose(start, STARTS, "start")
    elif not (low <= float(start) <= high and abs(float(start)) < 1):
        raise ValueError(
            f"start = {start} is outside the range of tau for {chosen.name}, {low:g} to {high:g}"
        )
    first, last = chosen.start_range if start_range is None else start_range
    if not low <= first <= last <= high:
        raise ValueError(
            f"start_range {[first, last]} must run upwards within [{low:g}, {high:g}] for {chosen.name}"
        )

    checked_kernel = make_kernel(chosen, kernel, transform, gamma, exponent)
    points = choose(points, POINT_SETS, "point set")
    return Estimator(chosen, method, checked_kernel, solver, start, (first, last), points)


def _obstacle(family: Family, method: str) -> str | None:
    if method == "cml" and not family.has_density:
        return "it has no density"
    if method == "itau" and len(family.bounds) > 1 and not family.has_density:
        return "tau does not determine its two parameters"
    return None
