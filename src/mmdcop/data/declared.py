"""The codes for a missing value that a user declares, as `na_values`."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from mmdcop._utils.names import column_at
from mmdcop._utils.types import Array

Codes: TypeAlias = float | Sequence[float] | None
NaValues: TypeAlias = Codes | Mapping[Any, Codes]


def by_column(na_values: NaValues, names: Sequence[str]) -> list[Array | None]:
    """Give the declared codes of each column.

    An empty array says that a column has no codes, and None says nothing.
    """
    if not isinstance(na_values, Mapping):
        return [_as_array(na_values)] * len(names)
    named = {column_at(key, names): _as_array(codes) for key, codes in na_values.items()}
    return [named.get(k) for k in range(len(names))]


def are_declared(values: Array, declared: Sequence[Array | None]) -> Array:
    """Mark the cells that hold a declared code.

    A code also matches its value in single precision, as some files store it.
    """
    cells = np.zeros(values.shape, dtype=bool)
    for k, codes in enumerate(declared):
        if codes is not None:
            with np.errstate(over="ignore"):
                cells[:, k] = np.isin(values[:, k], [*codes, *codes.astype(np.float32)])
    return cells


def _as_array(codes: Codes) -> Array | None:
    if codes is None:
        return None
    listed = codes if isinstance(codes, list | tuple | set | np.ndarray) else [codes]
    try:
        return np.array([*listed], dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            f"na_values must be a number, a list of numbers, or a dict of these by column, "
            f"not {codes}"
        ) from None
