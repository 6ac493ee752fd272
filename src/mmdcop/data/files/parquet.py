"""Parquet: one file, or a folder of parts."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mmdcop._utils.extras import require
from mmdcop._utils.types import Array
from mmdcop.data.files.rows import SNIFFED_ROWS
from mmdcop.data.frames import as_frame, pandas_index


def is_parquet(content: bytes) -> bool:
    """A text file may start with the same four letters."""
    return content.startswith(b"PAR1") and content[4:5] < b" " and content[4:5] not in b"\t\r\n\0"


class Parts:
    def __init__(self, source: bytes | Path) -> None:
        parquet = require("pyarrow.parquet", "files")
        found: list[Any] = _parts_in(source) if isinstance(source, Path) else [io.BytesIO(source)]
        self.files = [parquet.ParquetFile(each) for each in found]
        schema = self.files[0].schema_arrow
        self.names, self.index = schema.names, pandas_index(schema)
        self.count = sum(file.metadata.num_rows for file in self.files)
        for path, file in zip(found, self.files, strict=True):
            if set(file.schema_arrow.names) != set(self.names):
                raise ValueError(f"{path.name} has other columns than {found[0].name}")

    def first_fields(self) -> list[list[str]]:
        file = max(self.files, key=lambda file: min(file.metadata.num_rows, SNIFFED_ROWS))
        head = next(file.iter_batches(SNIFFED_ROWS), None) or file.read()
        return [_as_text(head.column(name)) for name in self.names]

    def values(self, columns: Sequence[int]) -> Array:
        names = [self.names[k] for k in columns]
        tables = (file.read(names).select(names).replace_schema_metadata() for file in self.files)
        return np.vstack([as_frame(table).values for table in tables])


def _parts_in(folder: Path) -> list[Path]:
    """Spark and Dask leave files that start with a dot or an underscore beside them."""
    parts = [p for p in sorted(folder.rglob("*")) if p.is_file() and p.name[0] not in "._"]
    for path in parts:
        with path.open("rb") as file:
            if not is_parquet(file.read(5)):
                raise ValueError(f"a folder is read as parts of Parquet, and {path.name} is none")
    if not parts:
        raise ValueError("the folder is empty")
    return parts


def _as_text(column: Any) -> list[str]:
    """A date is never converted, since Python cannot hold every one that Arrow can."""
    kind = str(getattr(column.type, "value_type", column.type))
    if getattr(column.type, "ordered", False):
        return [*map(str, column.indices.to_pylist())]
    if kind.startswith(("date", "time", "duration")):
        return ["2000-01-01"] * len(column)
    return [str(column.type)] if column.type.num_fields else [*map(str, column.to_pylist())]
