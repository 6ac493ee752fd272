"""The options of MMD, with their defaults. `fit`, the command and the config read them here."""

from dataclasses import dataclass, fields

from mmdcop._utils.types import Interval
from mmdcop.mmd.kernels import Profile


@dataclass(frozen=True)
class MmdOptions:
    """The options as a user gives them. `mmdcop.fit` explains each."""

    kernel: str | Profile = "gaussian"
    transform: str = "identity"
    gamma: float | str | None = None
    exponent: float = 1.0
    solver: str = "exact"
    start: str | float = "random"
    start_range: Interval | None = None
    points: str = "sobol"
    cap: bool = False


DEFAULT = MmdOptions()
MMD_OPTIONS = tuple(field.name for field in fields(MmdOptions))
