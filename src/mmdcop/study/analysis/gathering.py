"""Gather the results of an experiment's jobs into one file with every estimate."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from mmdcop._utils.types import Array
from mmdcop.estimators.estimates import STATUSES
from mmdcop.study.analysis.table import Table
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.plan import PlannedJob
from mmdcop.study.fitting.rows import (
    BLANKS,
    INTERVAL_USED,
    MEASURE,
    OF_ANSWERS,
    OF_ESTIMANDS,
    OF_INTERVALS,
    OF_OUTCOMES,
)
from mmdcop.study.storage import provenance
from mmdcop.study.storage.files import File
from mmdcop.study.storage.parquet import GROUP_ROWS, read_parquet, schema_of, write_parquet

OF_THE_JOB = ("task", "procedure", "seconds")

JobFiles: TypeAlias = Sequence[tuple[PlannedJob, File]]


def gather(experiment: Experiment, jobs: JobFiles, path: File, config: str = "") -> None:
    """Write a row for each fit of each cell, and keep the `config` that made them."""
    table = Table.of_settings(experiment)
    header = table.columns.header
    texts = [each.name for each in table.columns.settings if each.holds is str]
    cells = table.settings.astype(dict.fromkeys(texts, "string"))
    described = pa.Table.from_pandas(cells.astype(dict.fromkeys(texts, "category")))

    names = {name: None for _, file in jobs for name in schema_of(file).names}
    kept = [key for key in names if key not in (*OF_THE_JOB, "returned")]
    kept.sort(key=lambda key: (key in OF_ANSWERS, key in OF_OUTCOMES))
    returned = _returned_columns(jobs, table, kept) if "returned" in names else {}
    true_tau = cells["tau"].to_numpy()

    def rows() -> Iterator[pa.Table]:
        for cell, fits in _with_cells(jobs, ["returned", *kept]):
            found = {key: fits[key] for key in fits.schema.names}
            found["status"] = pa.DictionaryArray.from_arrays(fits["status"], STATUSES)
            if "truth" in names and "truth" not in found:
                found["truth"] = true_tau[cell]
                found["square_error"] = (fits["estimate"].to_numpy() - true_tau[cell]) ** 2
            for key in names.keys() - found.keys():  # which only the other jobs have
                found[key] = pa.array(np.full(len(cell), BLANKS.get(key, np.nan)))
            what = described.take(cell)
            columns = {"cell": cell} | {key: what[key] for key in cells}
            columns |= {header(key): found[key] for key in kept}
            numbers = _parsed(found["returned"]) if returned else []
            for key, column in returned.items():
                columns[column] = np.array([each.get(key, np.nan) for each in numbers])
            yield pa.table(columns)

    own = {function.code.reference: function.code.key for function in experiment.functions}
    about = {"seed": experiment.seed, "own_code": own, "config": config, **provenance.describe()}
    about["jobs"] = [planned.key for planned, _ in jobs]
    write_parquet(rows(), path, **about)


def times_of(experiment: Experiment, jobs: JobFiles) -> pd.DataFrame:
    """Give the mean seconds of a fit, with its interval and its test.

    They differ from run to run.
    """
    table = Table.of_settings(experiment)
    total = np.zeros(len(table.frame))
    for cell, fits in _with_cells(jobs, ["seconds"]):
        total += np.bincount(cell, fits["seconds"], len(total))
    seconds = pd.Series(
        total / experiment.replications_by_cell, name=table.columns.header("seconds")
    )
    return table.settings.join(seconds)


def _with_cells(jobs: JobFiles, columns: list[str]) -> Iterator[tuple[Array, pa.RecordBatch]]:
    """Read the jobs' rows, each with the cell of the table to which it belongs.

    A fit that serves several cells comes once for each.
    """
    for planned, file in jobs:
        firsts = [cells[0] for cells in planned.first_cells]
        for fits in read_parquet(file, ["task", "procedure", *columns]):
            task = fits["task"].to_numpy()
            offset = np.take(planned.cell_offsets, fits["procedure"])
            yield np.take(firsts, task) + offset, fits
            for number, (_, *others) in enumerate(planned.first_cells):
                if others and len(rows := np.flatnonzero(task == number)):
                    step = max(1, GROUP_ROWS // len(rows))
                    for some in np.split(others, range(step, len(others), step)):
                        cells = np.add.outer(some, offset[rows]).ravel()
                        yield cells, fits.take(np.tile(rows, len(some)))


def _returned_columns(jobs: JobFiles, table: Table, kept: list[str]) -> Mapping[str, str]:
    """Give each further number that an estimator returned a column, under its own name if free."""
    pieces = (fits for _, file in jobs for fits in read_parquet(file, ["task", "returned"]))
    texts = (fits["returned"] for fits in pieces if "returned" in fits.schema.names)
    keys = sorted({key for each in texts for numbers in _parsed(each) for key in numbers})
    ours = [*kept, "cell", *OF_INTERVALS, *OF_OUTCOMES, *OF_ESTIMANDS, INTERVAL_USED]
    taken = {*table.columns.names(), *ours, *map(table.columns.header, ours)}
    columns = {}
    for key in keys:
        column = key
        while column in taken or column.startswith(MEASURE) or (column != key and column in keys):
            column = f"returned_{column}"
        columns[key] = column
        taken.add(column)
    return columns


def _parsed(texts: pa.Array) -> list[dict[str, float]]:
    return [json.loads(text) if text else {} for text in texts.to_pylist()]
