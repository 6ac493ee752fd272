"""Parquet files that carry their format version."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mmdcop._utils.types import Array
from mmdcop.study.storage.files import FORMAT_VERSION, File, atomic

# Sums are taken by group, so a fixed size makes them the same however a job was cut into pieces.
GROUP_ROWS = 2**17


def table_of(columns: Mapping[str, Array]) -> pa.Table:
    """Make a table without `pa.table`, whose import of pandas adds a third to a job's start."""
    return pa.Table.from_arrays([*map(_array_of, columns.values())], list(columns))


def _array_of(values: Array) -> pa.Array:
    if values.dtype != object:
        buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
        return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)
    texts = [text.encode(errors="backslashreplace") for text in values]
    ends = np.cumsum([0, *map(len, texts)], dtype=np.int32)
    return pa.StringArray.from_buffers(
        len(texts), pa.py_buffer(ends), pa.py_buffer(b"".join(texts))
    )


def write_parquet(tables: Iterable[pa.Table], path: File, **facts: Any) -> None:
    """Write one table at a time, so that memory does not grow with the file."""
    remaining = iter(tables)
    first = next(remaining)
    metadata = {"mmdcop": json.dumps({"format_version": FORMAT_VERSION, **facts})}
    schema = first.schema.with_metadata(metadata)
    # A dictionary only slows down the writing of estimates, which never repeat.
    repeating = [name for name in schema.names if not name.startswith(("estimate", "square"))]
    with (
        atomic(path) as scratch,
        pq.ParquetWriter(scratch, schema, use_dictionary=repeating) as out,
    ):
        waiting = first
        for table in remaining:
            waiting = pa.concat_tables([waiting, table])
            while len(waiting) > GROUP_ROWS:
                out.write_table(waiting[:GROUP_ROWS])
                waiting = waiting[GROUP_ROWS:]
        out.write_table(waiting)


def open_parquet(path: File) -> pq.ParquetFile:
    """Open a file of ours, unless a later release has written it."""
    file = pq.ParquetFile(path)
    version = _about(file.schema_arrow).get("format_version")
    if version not in range(1, FORMAT_VERSION + 1):
        file.close()
        raise ValueError(
            f"{path} has format version {version}; "
            f"this release of mmdcop reads versions 1 to {FORMAT_VERSION}"
        )
    return file


def read_parquet(path: File, columns: list[str] | None = None) -> Iterator[pa.RecordBatch]:
    """Read those of the `columns` that the file has, since an older format lacks some."""
    with open_parquet(path) as file:
        present = columns and [name for name in columns if name in file.schema_arrow.names]
        yield from file.iter_batches(2**18, columns=present, use_threads=False)


def schema_of(path: File) -> pa.Schema:
    return pq.read_schema(path)


def about(path: File) -> dict[str, Any]:
    """Read what a file says about how it was made."""
    return _about(schema_of(path))


def has_failed_calls(path: File) -> bool:
    """Say whether any row of a job's file names a cause of failure."""
    try:
        return any(any(piece["cause"].to_pylist()) for piece in read_parquet(path, ["cause"]))
    except (OSError, ValueError):  # a damaged file must be made again in any case
        return True


def _about(schema: pa.Schema) -> dict[str, Any]:
    return json.loads((schema.metadata or {}).get(b"mmdcop", "{}"))
