"""What a user is told about a fit, in words."""

from typing import TYPE_CHECKING

from mmdcop.copulas import FAMILIES
from mmdcop.estimation.intervals import Uncertainty
from mmdcop.estimation.screening import base_cut
from mmdcop.ranks import kendall_tau

if TYPE_CHECKING:
    from mmdcop.estimation.result import Fit

ALLOWED_GAP = 0.03  # in τ, between a reweighted estimate and its pilot, beyond their noise


def summary(fit: "Fit", uncertainty: Uncertainty | None) -> str:
    size = f"n = {fit.n}" + (f" ({fit.dropped} more left out)" if fit.dropped else "")
    lines = [f"{fit.estimator.family.label} copula, {size}", describe(fit)]
    lines += [f"status: {fit.status}", ""]
    if uncertainty is None:
        return "\n".join(lines + fit.notes)
    lines.append(f"{'':6}{'estimate':>10}   95 % interval ({uncertainty.method})")
    for name, value in {"tau": fit.tau, **fit.params}.items():
        low, high = uncertainty.intervals[name]
        lines.append(f"{name:6}{value:10.4f}   {low:.4f} to {high:.4f}")
    lines += ["", f"standard error of tau: {uncertainty.standard_error:.4f}"]
    if fit.estimator.definition.sets_rows_aside and fit.params:
        lines.append(f"set aside: {set_aside(len(fit.outliers), fit.n)}")
    return "\n".join(lines + fit.notes + uncertainty.notes)


def describe(fit: "Fit") -> str:
    if not fit.params:
        return "No parameter to estimate"
    return fit.estimator.describe() + "; gamma chosen from the data" * fit.is_gamma_chosen


def set_aside(count: int, n: int) -> str:
    return f"{count} of {n} rows, where clean data would give about {n * base_cut(n):.1g}"


def notes(fit: "Fit") -> list[str]:
    found = list(fit.data.notes)
    if fit.data.tied and fit.estimator.definition.note_on_ties:
        found.append(fit.estimator.definition.note_on_ties)
    if fit.status == "failed":
        found.append("The optimiser did not converge.")
    for (name, value), at_end in zip(fit.params.items(), fit.estimate.on_boundary[0], strict=False):
        if at_end:
            found.append(f"{name} = {value:.4g} is on the boundary of its range.")
    return found + _wrong_sign(fit) + _far_from_pilot(fit)


def _wrong_sign(fit: "Fit") -> list[str]:
    """Advice for a family that is held near independence by dependence of the other sign."""
    family = fit.estimator.family
    if 0 not in family.tau_range or abs(fit.tau) > 0.05 or not fit.params:
        return []
    tau = kendall_tau(fit.data.sample)[0]
    if family.tau_range[0] <= tau <= family.tau_range[1]:
        return []
    base = family.name.split("_")[0]
    rotations = [
        repr(name)
        for name, other in FAMILIES.items()
        if name.startswith(base) and other.tau_range != family.tau_range
    ]
    advice = f"Try {' or '.join(rotations)}." if rotations else "Negate one column."
    return [f"The data have tau = {tau:.3f}, a sign that {family.name} cannot take. {advice}"]


def _far_from_pilot(fit: "Fit") -> list[str]:
    """On clean data of the right family, the two differ by about 0.3/√n."""
    if not fit.screened:
        return []
    pilot = fit.screened.pilot[0, 0]
    if not abs(pilot - fit.tau) > ALLOWED_GAP + 1 / fit.n**0.5:
        return []
    return [
        f"The MMD pilot gives tau = {pilot:.3f}, far from the final {fit.tau:.3f}. Either the "
        "family is wrong, or outliers remain among the kept rows."
    ]
