"""Columns of numbers from an array, or from a frame of pandas, polars or pyarrow.

None of these is imported: each is known by what it offers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mmdcop._utils.text import printable
from mmdcop._utils.types import Array


@dataclass(frozen=True)
class Frame:
    values: Array  # floats, with NaN for what is marked as missing
    names: tuple[str, ...]
    levels: tuple[tuple[Any, ...], ...]  # by column: any ordered levels, which `values` numbers
    is_declared: Array | bool = False  # by cell: whether it held a user's word for a missing value

    @classmethod
    def of(cls, values: Array, names: Sequence[str] = ()) -> Self:
        width = values.shape[1] if values.ndim == 2 else 0
        return cls(
            values, (*names,) or (*(f"column {k + 1}" for k in range(width)),), ((),) * width
        )


def as_frame(x: Any) -> Frame:
    if isinstance(x, Frame):
        return x
    if hasattr(x, "collect_schema") and hasattr(x, "collect"):  # a lazy frame of polars
        x = x.collect()
    if hasattr(x, "column_names"):
        x = x.drop_columns(pandas_index(x.schema))
        names = x.column_names
        columns = x.columns
        convert = _from_pyarrow
    elif hasattr(x, "get_columns"):
        names = x.columns
        columns = x.get_columns()
        convert = _from_polars
    elif hasattr(x, "columns") and hasattr(x, "iloc"):
        names = x.columns
        columns = [column for _, column in x.items()]
        convert = _from_pandas
    else:
        return Frame.of(_converted("the data", x, _from_array))
    names = tuple(printable(str(name)) for name in names)
    named = zip(names, columns, strict=True)
    values = np.transpose([_converted(f"column {n!r}", c, convert) for n, c in named])
    return Frame(values, names, tuple(map(_levels, columns)))


def pandas_index(schema: Any) -> list[str]:
    """Give the columns in which an Arrow table keeps the index of the frame that it came from."""
    named = (schema.pandas_metadata or {}).get("index_columns", [])
    return [name for name in schema.names if name in named or name.startswith("__index_level_")]


def _levels(column: Any) -> tuple[Any, ...]:
    kind = getattr(column, "dtype", None)
    if hasattr(kind, "pyarrow_dtype"):
        column = column.array.__arrow_array__()
    if getattr(getattr(column, "type", None), "ordered", False):
        return tuple(column.combine_chunks().dictionary.to_pylist())
    is_ordered = getattr(kind, "ordered", False) or type(kind).__name__ == "Enum"
    return tuple(column.dtype.categories) if is_ordered else ()


def _converted(what: str, values: Any, convert: Any) -> Array:
    try:
        return convert(values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} must hold real numbers or ordered levels: {error}") from error


def _from_array(values: Any) -> Array:
    array = np.ma.asarray(values)
    _refuse_if(array.dtype.kind in "mM", "dates or durations")
    _refuse_if(array.dtype.kind == "c", "complex numbers")
    return np.ma.filled(array.astype(float), np.nan)


def _from_pandas(column: Any) -> Array:
    if getattr(column.dtype, "ordered", False):
        return np.where(column.isna(), np.nan, column.cat.codes)
    if hasattr(column.dtype, "pyarrow_dtype"):
        return _from_pyarrow(column.array.__arrow_array__())
    _refuse_if(column.dtype.kind in "mM", "dates or durations")
    return _from_array(np.where(column.isna(), np.nan, column))


def _from_polars(column: Any) -> Array:
    _refuse_if(column.dtype.is_temporal(), "dates or durations")
    is_ordered = type(column.dtype).__name__ == "Enum"
    return _from_array((column.to_physical() if is_ordered else column).to_numpy())


def _from_pyarrow(column: Any) -> Array:
    if hasattr(column, "combine_chunks"):
        column = column.combine_chunks()
    _refuse_if(str(column.type).startswith(("date", "time", "duration")), "dates or durations")
    if hasattr(column, "dictionary"):
        column = column.indices if column.type.ordered else column.dictionary_decode()
    return _from_array(column.to_numpy(zero_copy_only=False))


def _refuse_if(found: bool, what: str) -> None:
    if found:
        raise TypeError(f"found {what}")
