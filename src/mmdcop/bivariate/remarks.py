"""What a user is told about a fit, in words."""

from collections.abc import Mapping

from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.prepared import Data
from mmdcop.data.shared_block import shared_block
from mmdcop.data.ties import LARGE_BLOCK
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.inference.uncertainty import Uncertainty
from mmdcop.screening.pairs import Screened

ALLOWED_GAP = 0.03  # in τ, between a reweighted estimate and its pilot, beyond their noise
NEARLY_INDEPENDENT = 0.05  # in |τ|; where a family of the wrong sign ends up


def on_estimate(
    data: Data, estimator: Estimator, estimate: Estimates, screened: Screened | None
) -> list[str]:
    found = list(data.notes)
    tau = estimate.tau[0]
    found += on_shared_block(data)
    if data.sample.is_tied and estimator.note_on_ties:
        found.append(estimator.note_on_ties)
    if estimate.status[0] == "failed":
        found.append("The optimiser did not converge.")
    for (name, values), at_end in zip(
        estimate.params.items(), estimate.on_boundary[0], strict=False
    ):
        if at_end:
            found.append(f"{name} = {values[0]:.4g} is on the boundary of its range.")
    if estimator.family.sign and abs(tau) <= NEARLY_INDEPENDENT:
        found += wrong_sign(estimator.family, kendall_tau(data.sample)[0])
    # On clean data of the right family, the two differ by about 0.3/√n.
    pilot = screened.pilot[0, 0] if screened and estimate.params else tau
    if abs(pilot - tau) > ALLOWED_GAP + 1 / data.n**0.5:
        found.append(
            f"The MMD pilot gives tau = {pilot:.3f}, far from the final {tau:.3f}. Either the "
            "family is wrong, or outliers remain among the kept rows."
        )
    return found


def on_shared_block(data: Data) -> list[str]:
    """Write a note on a large block of rows that are tied in both columns at once."""
    if not any(data.is_tied):
        return []
    sample = data.sample
    is_in = shared_block(sample)
    if is_in.mean() < LARGE_BLOCK or (others := sample.only(~is_in)).has_constant_column()[0]:
        return []
    first, second = data.shown(data.values[sample.order[0, is_in.argmax()]])
    values = "zero" if first == second == "0" else f"at {first} and {second}"
    return [
        f"{' and '.join(data.columns)} are {values} together in {is_in.sum()} of {data.n} rows, "
        f"and seldom apart. Among the other rows, Kendall's tau is {kendall_tau(others)[0]:z.2f}. "
        "If that block has a cause of its own, no copula describes all the rows, and its draws "
        "will mislead. Fit the other rows by themselves."
    ]


def on_rows_set_aside(with_them: float, without: float) -> str:
    return f"By CML, tau is {with_them:.3f} with them, and {without:.3f} without."


def on_doubtful_rows(with_them: float, without: float) -> str:
    return f"The estimate of tau is {with_them:.3f} with them, and {without:.3f} without."


def summary_of_estimates(estimates: Mapping[str, float], spread: Uncertainty) -> list[str]:
    """Lay out each estimate beside its 95 % interval."""
    lines = [f"{'':6}{'estimate':>10}   95 % interval ({spread.method})"]
    for name, value in estimates.items():
        low, high = spread.intervals[name]
        lines.append(f"{name:6}{value:10.4f}   {low:.4f} to {high:.4f}")
    return [*lines, "", f"standard error of tau: {spread.standard_error:.4f}"]


def wrong_sign(family: Family, tau: float) -> list[str]:
    """Write advice for a family that is held near independence by data with this τ."""
    if family.sign * tau >= 0:
        return []
    rotations = [
        repr(name)
        for name, other in FAMILIES.items()
        if other.unrotated is family.unrotated and other.sign != family.sign
    ]
    advice = f"Try {' or '.join(rotations)}." if rotations else "Negate one column."
    return [f"The data have tau = {tau:.3f}, a sign that {family.name} cannot take. {advice}"]
