"""Why a second look brought rows back. Such rows could also be errors, and so are doubtful."""

from dataclasses import dataclass

from mmdcop.data.findings import Finding


@dataclass(frozen=True, kw_only=True)
class Excused(Finding):
    """These rows failed under the pilot and came back, so they may be honest or not."""

    columns: tuple[int, ...] = (0, 1)
    is_certain: bool = False

    reason = "rare"


@dataclass(frozen=True, kw_only=True)
class InTail(Excused):
    """These rows pass only as the tail of a flexible family."""

    family: str


@dataclass(frozen=True, kw_only=True)
class OffCurve(Excused):
    """These rows are rare only because many others lie exactly on one curve."""

    on_curve: int
    is_rising: bool = True


@dataclass(frozen=True, kw_only=True)
class Unexplained(Excused):
    """These rows are rare under a family that does not describe the other rows either."""

    rival: str | None  # a family that does so far better and keeps them; None beside a block
