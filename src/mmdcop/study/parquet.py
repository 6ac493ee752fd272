"""Parquet files that carry their format version."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mmdcop._utils.types import Array
from mmdcop.study.files import FORMAT_VERSION, File, atomic


def table_of_numbers(columns: Mapping[str, Array]) -> pa.Table:
    """As `pa.table`, which would import pandas, and so add a third to the start of a job."""
    arrays = [
        pa.Array.from_buffers(pa.from_numpy_dtype(x.dtype), len(x), [None, pa.py_buffer(x)])
        for x in map(np.ascontiguousarray, columns.values())
    ]
    return pa.Table.from_arrays(arrays, list(columns))


def write_parquet(tables: Iterable[pa.Table], path: File, **about: Any) -> None:
    """One table at a time, so that memory does not grow with the file."""
    remaining = iter(tables)
    first = next(remaining)
    metadata = {"mmdcop": json.dumps({"format_version": FORMAT_VERSION, **about})}
    schema = first.schema.with_metadata(metadata)
    # A dictionary only slows down the writing of estimates, which never repeat.
    repeating = [name for name in schema.names if not name.startswith(("estimate", "square"))]
    with (
        atomic(path) as scratch,
        pq.ParquetWriter(scratch, schema, use_dictionary=repeating) as out,
    ):
        waiting = [first]
        for table in remaining:  # small tables are joined, as each one written has an overhead
            if sum(map(len, waiting)) >= 2**12:
                out.write_table(pa.concat_tables(waiting))
                waiting = []
            waiting.append(table)
        out.write_table(pa.concat_tables(waiting))


def read_parquet(path: File, columns: list[str] | None = None) -> Iterator[pa.RecordBatch]:
    """Of the `columns`, those that the file has: an older format lacks some."""
    with pq.ParquetFile(path) as file:
        about = json.loads((file.schema_arrow.metadata or {}).get(b"mmdcop", "{}"))
        if about.get("format_version") not in range(1, FORMAT_VERSION + 1):
            raise ValueError(
                f"{path} has format version {about.get('format_version')}; "
                f"this release of mmdcop reads versions 1 to {FORMAT_VERSION}"
            )
        present = columns and [name for name in columns if name in file.schema_arrow.names]
        yield from file.iter_batches(2**18, columns=present, use_threads=False)


def schema_of(path: File) -> pa.Schema:
    return pq.read_schema(path)
