"""What an estimator makes of one sample."""

import math
from dataclasses import dataclass, field
from typing import Any

from mmdcop._utils.types import Array, Interval


@dataclass
class Result:
    """A result is what a user's measure gets.

    Whatever an estimator does not give is None, NaN or empty.

    Anything else that it gave is read as an attribute too, or by its name in brackets.
    """

    status: str = "ok"  # or "boundary", or "failed"
    tau: float = math.nan  # for many columns, the mean over their pairs
    params: dict[str, float] = field(default_factory=dict)
    family: str | None = None
    is_family_chosen: bool = True  # and not just the one that it was told to fit
    copula: Any = None  # a `Copula`, an `EllipticalCopula` or a `pyvinecopulib.Vinecop`
    outliers: Array | None = None  # the positions of the rows that are set aside
    outlying_cells: Array | None = None  # a Boolean for each cell
    pvalue: float = math.nan
    intervals: dict[str, Interval] = field(default_factory=dict)  # by estimand
    standard_error: float = math.nan  # of τ
    failed_resamples: int = 0
    notes: list[str] = field(default_factory=list)  # what it would have warned of
    extras: dict[str, Any] = field(default_factory=dict)
    interval_method: str = field(default="", repr=False)  # as it was used

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("extras", {}):
            return self.extras[name]
        raise AttributeError(f"this estimator's result has no {name!r}")

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)
