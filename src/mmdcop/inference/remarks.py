"""What a user is told about an interval, a test, the corners of a fit, or its chances and draws."""

from collections.abc import Sequence

from mmdcop.inference.corners import Corner, worst_corner
from mmdcop.inference.goodness import GoodnessOfFit
from mmdcop.inference.joint_tails import JointTail
from mmdcop.screening.clusters import CORNERS

FIXED_BY_THE_MODEL = (
    "Independence fixes tau at 0. For the range that the data allow, fit 'gaussian'."
)
ON_A_BOUNDARY = "The estimate is on a boundary, where no theory supports this interval."
STRETCHED = (
    "Nearly all resamples lie to one side of the estimate, which may be biased. "
    "The interval is stretched to hold it, and its coverage is approximate."
)
PUBLISHED_IS_LONG = "'published' intervals are about √(n/b) times too long; see 'subsampling'."


def on_unused_size(name: str, method: str, meant_for: str) -> str:
    return f"{name} has no effect on the interval {method!r}; it is for {meant_for!r}."


def on_normal_limit(method: str) -> str:
    return (
        f"For Marshall–Olkin the limit need not be normal, and {method!r} assumes that it is. "
        "'subsampling' does not."
    )


def on_failed_resamples(failed: int, count: int) -> str:
    return f"{failed} of {count} resamples failed; the rest give the interval."


def on_mirroring(piled: int, count: int) -> str:
    return (
        f"{piled} of {count} resamples end on a boundary, so the interval mirrors its longer "
        "side. Its coverage is approximate."
    )


def on_smaller_simulations(simulated: int, n: int) -> str:
    return (
        f"The interval is simulated with {simulated} rows, so for these {n} its "
        "length and the standard error are upper bounds."
    )


def on_stopping_short(solver: str, minimiser: float) -> str:
    return (
        f"{solver!r} stopped short of the minimum, at tau = {minimiser:.3f}, which is "
        "where the sandwich holds. Use solver='exact'."
    )


def on_spent_allowance(set_aside: int, contamination: float) -> str:
    return (
        f"{set_aside} rows are set aside, which is more than contamination = "
        f"{contamination:g} allows. The interval allows for no others; raise it."
    )


def on_rough_chance(chance: float, error: float) -> str:
    return (
        f"The chance is too small for the simulation to pin down: it is {chance:.2g}, with a "
        f"standard error of {error:.2g}."
    )


def on_repeated_draws(n: int, worth: float) -> list[str]:
    if worth >= n:
        return []
    return [
        f"The model cannot condition on these values directly, so the {n} draws are resampled, "
        f"and are worth about {worth:.0f} independent ones."
    ]


def on_test(test: GoodnessOfFit) -> list[str]:
    failed = test.failed_resamples
    return [f"{failed} resamples failed, which raises the p-value."] if failed else []


def on_corners(table: Sequence[Corner]) -> list[str]:
    if not (row := worst_corner(table)):
        return []
    ends = zip(CORNERS[row.corner], row.columns, strict=True)
    first, second = (
        f"{'top' if h else 'bottom'} {100 * row.share:g} % of {name}" for h, name in ends
    )
    verb = "understates" if row.seen > row.expected else "overstates"
    return [
        f"The model {verb} a corner: {row.seen} rows are in both the {first} and the {second}, "
        f"where it expects {row.expected:.1f}. This counts the rows set aside too."
    ]


def on_joint_tail(tail: JointTail | None, d: int) -> list[str]:
    if not tail:
        return []
    columns = f"at least {tail.columns} of the {d}" if tail.columns < d else f"all {d}"
    return [
        f"The model understates a corner: {tail.seen} rows are in the {tail.end} "
        f"{100 * tail.share:g} % of {columns} columns, where it expects {tail.expected:.1f}. "
        "Its draws understate that joint risk."
    ]
