"""What a user is told about a fit, in words."""

from mmdcop.copulas import FAMILIES, Family
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.prepared import Data
from mmdcop.estimators.estimates import Estimates
from mmdcop.estimators.estimator import Estimator
from mmdcop.screening.pairs import Screened

ALLOWED_GAP = 0.03  # in τ, between a reweighted estimate and its pilot, beyond their noise
NEARLY_INDEPENDENT = 0.05  # in |τ|; where a family of the wrong sign ends up


def on_estimate(
    data: Data, estimator: Estimator, estimate: Estimates, screened: Screened | None
) -> list[str]:
    found = list(data.notes)
    tau = estimate.tau[0]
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


def wrong_sign(family: Family, tau: float) -> list[str]:
    """Advice for a family that is held near independence by data with this τ."""
    if family.sign * tau >= 0:
        return []
    rotations = [
        repr(name)
        for name, other in FAMILIES.items()
        if other.unrotated is family.unrotated and other.sign != family.sign
    ]
    advice = f"Try {' or '.join(rotations)}." if rotations else "Negate one column."
    return [f"The data have tau = {tau:.3f}, a sign that {family.name} cannot take. {advice}"]
