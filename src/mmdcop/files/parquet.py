"""Parquet: one file, or a folder of parts."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from mmdcop._utils.extras import require
from mmdcop._utils.types import Array
from mmdcop.data.frames import Frame, as_frame, pandas_index
from mmdcop.files.rows import FIRST_ROWS


def is_parquet(content: bytes) -> bool:
    """Say whether a file is Parquet. A text file may start with the same four letters."""
    return content.startswith(b"PAR1") and content[4:5] < b" " and content[4:5] not in b"\t\r\n\0"


class Parts:
    def __init__(self, source: bytes | Path) -> None:
        self.parts = _parts_of(source)
        schema = self.parts[0].physical_schema
        self.names = schema.names
        self.index = pandas_index(schema)
        self.count = sum(part.metadata.num_rows for part in self.parts)
        for part in self.parts:
            if set(part.physical_schema.names) != set(self.names):
                raise ValueError(f"{part.path} has other columns than {self.parts[0].path}")

    def first_fields(self) -> list[list[str]]:
        part = max(self.parts, key=lambda part: min(part.metadata.num_rows, FIRST_ROWS))
        head = part.head(FIRST_ROWS)
        return [_as_text(head.column(name).combine_chunks()) for name in self.names]

    def values(self, columns: Sequence[int]) -> Array:
        names = [self.names[k] for k in columns]
        tables = (part.to_table(columns=names).replace_schema_metadata() for part in self.parts)
        frames = [as_frame(table) for table in tables]
        return np.column_stack([_joined(frames, k) for k in range(len(names))])


def _parts_of(source: bytes | Path) -> list[Any]:
    """List the parts in a folder of Parquet files.

    pyarrow passes over what Spark and Dask leave in a folder, such as unfinished parts.
    """
    dataset = require("pyarrow.dataset", "files")
    if isinstance(source, bytes):
        return [
            dataset.ParquetFileFormat().make_fragment(require("pyarrow", "files").py_buffer(source))
        ]
    parts = list(dataset.dataset(source, format="parquet").get_fragments())
    if not parts:
        raise ValueError("the folder has no parts of Parquet")
    return parts


def _joined(frames: list[Frame], column: int) -> Array:
    """Join one column of all the parts, and number its ordered levels again for them all."""
    levels = _in_order([frame.levels[column] for frame in frames], frames[0].names[column])
    pieces = []
    for frame in frames:
        values = frame.values[:, column]
        if own := frame.levels[column]:
            numbers = np.array([*map(levels.index, own), np.nan])
            values = numbers[np.nan_to_num(values, nan=len(own)).astype(int)]
        pieces.append(values)
    return np.concatenate(pieces)


def _in_order(orders: list[tuple[Any, ...]], name: str) -> list[Any]:
    """Order the levels as they first appear, as pyarrow does, unless a part has another order."""
    levels = list(dict.fromkeys(level for order in orders for level in order))
    steps = {step for order in orders for step in pairwise(order)}
    if all(levels.index(low) < levels.index(high) for low, high in steps):
        return levels
    lower = {level: [low for low in levels if (low, level) in steps] for level in levels}
    try:
        return list(TopologicalSorter(lower).static_order())
    except CycleError:
        raise ValueError(f"the parts put the levels of {name} in different orders") from None


def _as_text(column: Any) -> list[str]:
    """Give the values of a column as text.

    A date is never converted, since Python cannot hold every one that Arrow can.
    """
    kind = str(getattr(column.type, "value_type", column.type))
    if getattr(column.type, "ordered", False):
        return [*map(str, column.indices.to_pylist())]
    if kind.startswith(("date", "time", "duration")):
        return ["2000-01-01"] * len(column)
    return [str(column.type)] if column.type.num_fields else [*map(str, column.to_pylist())]
