"""Check a user's data, and rank it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mmdcop.estimation.frames import as_numbers
from mmdcop.names import choose
from mmdcop.ranks import Samples
from mmdcop.types import Array

MIN_ROWS = 5
TIES = ("auto", "intervals", "average")
HEAVY_TIES = 0.02  # of all pairs of rows: as many as in a column of 50 equally common values


@dataclass(frozen=True)
class Data:
    sample: Samples
    columns: tuple[str, ...]
    dropped: int  # rows left out for a missing or infinite value
    notes: tuple[str, ...]
    tied: bool = False  # whether tied values count as intervals of ranks
    values: Array | None = None  # of the complete rows; a fit saved by release 0.1 lacks them
    is_complete: Array | None = None  # by row as given

    def positions_without_weight(self, kept: Samples) -> Array:
        """Among the rows as given, for a reweighted copy of the sample."""
        places = np.flatnonzero(kept.weights_as_given() == 0)
        return places if self.is_complete is None else np.flatnonzero(self.is_complete)[places]


def prepare(
    x: Any, missing: str = "raise", columns: tuple[str, ...] | None = None, ties: str = "auto"
) -> Data:
    """From an array or a data frame with two columns, on any scale."""
    missing = choose(missing, ("raise", "drop"), "choice for missing")
    ties = choose(ties, TIES, "treatment of ties")
    values, names = as_numbers(x)
    if values.ndim != 2 or values.shape[1] != 2:
        hint = "; transpose it" if values.ndim == 2 and len(values) == 2 else ""
        raise ValueError(f"the data must have shape (n, 2), not {values.shape}{hint}")
    columns = columns or names or ("column 1", "column 2")

    usable = np.asarray(np.isfinite(values).all(axis=1))
    dropped = int(np.sum(~usable))
    if dropped and missing == "raise":
        raise ValueError(
            f"{dropped} of {len(values)} rows hold a missing or infinite value, the first at "
            f"position {usable.argmin()}; pass missing='drop' to leave them out"
        )
    values = values[usable]
    if len(values) < MIN_ROWS:
        raise ValueError(f"a fit needs at least {MIN_ROWS} complete rows, not {len(values)}")

    heavy = []
    for name, column in zip(columns, values.T, strict=True):
        counts = np.unique(column, return_counts=True)[1].astype(float)
        if len(counts) == 1:
            raise ValueError(f"{name} is constant ({column[0]:g}), so it has no ranks")
        tied_pairs = counts @ (counts - 1) / 2
        if tied_pairs > max(1, HEAVY_TIES * len(column) * (len(column) - 1) / 2):
            heavy.append(f"{name}: {len(counts)} distinct values")

    tied = ties == "intervals" or (ties == "auto" and bool(heavy))
    treatment = (
        "Each tied value is treated as an interval of ranks."
        if tied
        else "They are given average ranks, which can bias the estimate badly."
    )
    notes = [f"Heavy ties in {', and in '.join(heavy)} in {len(values)} rows. {treatment}"]
    sample = Samples.rank(values[None])
    return Data(sample, columns, dropped, tuple(notes if heavy else []), tied, values, usable)


def on_scale_of(values: Array, u: Array) -> Array:
    """Put each column of u through the empirical quantile function of that column of values."""
    places = np.minimum((u * len(values)).astype(np.intp), len(values) - 1)
    return np.take_along_axis(np.sort(values, axis=0), places, axis=0)
