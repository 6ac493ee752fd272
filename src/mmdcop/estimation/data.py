"""Check a user's data, and rank it."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmdcop.names import choose
from mmdcop.ranks import Samples
from mmdcop.types import Array

MIN_ROWS = 5
HEAVY_TIES = 0.02  # of all pairs of rows: as many as in a column of 50 equally common values


class FitWarning(UserWarning):
    """The result stands, but something makes it less trustworthy than usual."""


@dataclass(frozen=True)
class Data:
    sample: Samples
    columns: tuple[str, ...]
    dropped: int  # rows left out for a missing or infinite value
    notes: tuple[str, ...]


def prepare(x: Any, missing: str = "raise", columns: tuple[str, ...] | None = None) -> Data:
    """From an array or a data frame with two columns, on any scale."""
    missing = choose(missing, ("raise", "drop"), "choice for missing")
    values = _numbers(x)
    if values.ndim != 2 or values.shape[1] != 2:
        hint = "; transpose it" if values.ndim == 2 and len(values) == 2 else ""
        raise ValueError(f"the data must have shape (n, 2), not {values.shape}{hint}")
    columns = columns or tuple(map(str, getattr(x, "columns", ("column 1", "column 2"))))

    usable = np.isfinite(values).all(axis=1)
    dropped = int(np.sum(~usable))
    if dropped and missing == "raise":
        raise ValueError(
            f"{dropped} of {len(values)} rows hold a missing or infinite value, the first at "
            f"position {usable.argmin()}; pass missing='drop' to leave them out"
        )
    values = values[usable]
    if len(values) < MIN_ROWS:
        raise ValueError(f"a fit needs at least {MIN_ROWS} complete rows, not {len(values)}")

    notes = []
    for name, column in zip(columns, values.T, strict=True):
        counts = np.unique(column, return_counts=True)[1].astype(float)
        if len(counts) == 1:
            raise ValueError(f"{name} is constant ({column[0]:g}), so it has no ranks")
        tied_pairs = counts @ (counts - 1) / 2
        if tied_pairs > max(1, HEAVY_TIES * len(column) * (len(column) - 1) / 2):
            notes.append(
                f"Heavy ties in {name}: {len(counts)} distinct values in {len(column)} rows. "
                "The estimators assume continuous margins, and may be biased."
            )
    return Data(Samples.rank(values[None]), columns, dropped, tuple(notes))


def warn(notes: tuple[str, ...] | list[str]) -> None:
    """Point the warnings at the line that called the public function."""
    for note in notes:
        warnings.warn(note, FitWarning, stacklevel=3)


def _numbers(x: Any) -> Array:
    """Floats, with NaN for whatever NumPy or pandas marks as missing."""
    try:
        is_frame = hasattr(x, "columns") and hasattr(x, "isna")
        dtypes = x.dtypes if is_frame else [np.asarray(x).dtype]
        if any(dtype.kind in "cmM" for dtype in dtypes):
            raise TypeError("found dates, durations or complex numbers")
        if is_frame:
            return np.where(x.isna(), np.nan, x).astype(float)
        return np.ma.filled(np.ma.asarray(x).astype(float), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the data must be two columns of real numbers: {error}") from error
