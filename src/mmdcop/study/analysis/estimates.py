"""Gather the results of an experiment's jobs into one file with every estimate."""

import json
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from mmdcop._utils.types import Array
from mmdcop.estimators.estimates import STATUSES
from mmdcop.study.fitting.experiment import OWN, Experiment
from mmdcop.study.fitting.plan import PlannedJob, plan
from mmdcop.study.fitting.rows import (
    BLANKS,
    MEASURE,
    OF_ANSWERS,
    OF_ESTIMANDS,
    OF_INTERVALS,
    OF_OUTCOMES,
)
from mmdcop.study.storage import provenance
from mmdcop.study.storage.files import File
from mmdcop.study.storage.parquet import read_parquet, schema_of, write_parquet

TEXT_COLUMNS = (
    "family",
    "outliers",
    "estimator",
    "fitted_family",
    "kernel",
    "transform",
    "solver",
    "start",
    "interval",
)
# An option of a user's function may have any of these names.
LATER_COLUMNS = (*OF_OUTCOMES, *OF_ESTIMANDS)
OF_THE_JOB = ("task", "procedure", "seconds")


def free_name(name: str, cells: pd.DataFrame) -> str:
    """Find a free name for a column of ours.

    If a user's option has had it first, ours gains an underscore.
    """
    settings = cells.columns
    if "replications" in settings:  # it is a whole table, in which our own columns follow
        settings = settings[: settings.get_loc("replications")]
    while name in settings:
        name += "_"
    return name


def cell_table(experiment: Experiment) -> pd.DataFrame:
    """Make a table with a row for each cell, indexed by its number."""
    cells = pd.DataFrame(experiment.cells())
    numbers = [key for key in cells if key not in (*TEXT_COLUMNS, *experiment.texts, "n")]
    numbers = [key for key in numbers if key != "d" or key in experiment.options]
    return cells.astype(dict.fromkeys(numbers, float))


def gather(experiment: Experiment, job_files: Sequence[File], path: File, config: str = "") -> None:
    """Gather files that come in the order of the plan, and keep the `config` that made them."""
    cells = cell_table(experiment)
    texts = {key: "string" for key in (*TEXT_COLUMNS, *experiment.texts) if key in cells}
    described = pa.Table.from_pandas(cells.astype(texts).astype(dict.fromkeys(texts, "category")))

    jobs = plan(experiment)
    names = {name: None for file in job_files for name in schema_of(file).names}
    kept = [key for key in names if key not in (*OF_THE_JOB, "returned")]
    kept.sort(key=lambda key: (key in OF_ANSWERS, key in OF_OUTCOMES))
    returned = _returned_columns(job_files, taken=[*cells, *kept]) if "returned" in names else {}
    true_tau = cells["tau"].to_numpy()

    def rows() -> Iterator[pa.Table]:
        for planned, file in zip(jobs, job_files, strict=True):
            for fits in read_parquet(file, ["task", "procedure", "returned", *kept]):
                cell = cells_of(planned, fits)
                found = {key: fits[key] for key in fits.schema.names}
                found["status"] = pa.DictionaryArray.from_arrays(fits["status"], STATUSES)
                if "truth" in names and "truth" not in found:
                    found["truth"] = true_tau[cell]
                    found["square_error"] = (fits["estimate"].to_numpy() - true_tau[cell]) ** 2
                for key in names.keys() - found.keys():  # which only the other jobs have
                    found[key] = pa.array(np.full(len(cell), BLANKS.get(key, np.nan)))
                what = described.take(cell)
                columns = {"cell": cell} | {key: what[key] for key in cells}
                columns |= {free_name(key, cells): found[key] for key in kept}
                numbers = _parsed(found["returned"]) if returned else []
                for key, column in returned.items():
                    columns[column] = np.array([each.get(key, np.nan) for each in numbers])
                yield pa.table(columns)

    own = {function.code.reference: function.code.key for function in experiment.functions}
    about = {"seed": experiment.seed, "own_code": own, "config": config, **provenance.describe()}
    write_parquet(rows(), path, **about)


def _returned_columns(job_files: Sequence[File], taken: list[str]) -> dict[str, str]:
    """Give each further number that an estimator returned a column, under its own name if free."""
    pieces = (fits for file in job_files for fits in read_parquet(file, ["task", "returned"]))
    texts = (fits["returned"] for fits in pieces if "returned" in fits.schema.names)
    keys = sorted({key for each in texts for numbers in _parsed(each) for key in numbers})
    taken = [*taken, "cell", *OF_INTERVALS, *LATER_COLUMNS]
    return {
        key: f"returned_{key}" if key in taken or key.startswith(MEASURE) else key for key in keys
    }


def _parsed(texts: pa.Array) -> list[dict[str, float]]:
    return [json.loads(text) if text else {} for text in texts.to_pylist()]


def cells_of(planned: PlannedJob, fits: pa.RecordBatch) -> Array:
    """Give the rows of the table to which the rows of a job's file belong."""
    first = np.take(planned.first_cells, fits["task"])
    return first + np.take(planned.cell_offsets, fits["procedure"])


def times_of(experiment: Experiment, job_files: Sequence[File]) -> pd.DataFrame:
    """Give the mean seconds of a fit, with its interval and its test.

    They differ from run to run.
    """
    cells = cell_table(experiment)
    total = np.zeros(len(cells))
    for planned, file in zip(plan(experiment), job_files, strict=True):
        for fits in read_parquet(file, [*OF_THE_JOB]):
            total += np.bincount(cells_of(planned, fits), fits["seconds"], len(cells))
    cells[free_name("seconds", cells)] = total / experiment.replications_by_cell
    return cells


def errors(path: File, cells: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Read the file in pieces, with errors that are NaN where a fit or its interval failed."""
    columns = ["cell", "replicate", "status", "estimate", "estimate_parameter"]
    columns += ["estimate_parameter2", "low", "high", "failed_resamples", "standard_error"]
    later = {free_name(key, cells): key for key in LATER_COLUMNS}
    names = (name for name in schema_of(path).names if name not in cells)
    columns += [*later, *(name for name in names if name.startswith(MEASURE))]
    # A parameter of the wrong family has no true value.
    is_right = (cells.get("fitted_family", cells["family"]) == cells["family"]).to_numpy()[:, None]
    parameters = np.where(is_right, cells[["parameter", "parameter2"]].to_numpy(float), np.nan)
    for piece in read_parquet(path, columns):
        fits = piece.to_pandas().rename(columns=later)
        if "truth" not in fits:
            fits["truth"] = cells["tau"].to_numpy()[fits["cell"]]
        first, second = parameters[fits["cell"]].T
        fits["error"] = fits["estimate"] - fits["truth"]
        if "square_error" in fits:  # it is blank for a parameter of the wrong family
            fits["error"] = fits["error"].mask(fits["square_error"].isna())
        fits["parameter_error"] = fits["estimate_parameter"] - first
        fits["parameter2_error"] = fits["estimate_parameter2"] - second
        fits["failures"] = fits["status"] == "failed"
        fits["boundary"] = fits["status"] == "boundary"
        fits["warnings"] = fits["warning"] != "" if "warning" in fits else False
        if "low" in fits:
            fits["length"] = fits["high"] - fits["low"]
            covered = (fits["low"] <= fits["truth"]) & (fits["truth"] <= fits["high"])
            fits["covered"] = covered.astype(float).where((fits["length"] + fits["error"]).notna())
        if "interval" in cells:
            is_ours = (cells["interval"] != OWN).to_numpy()[fits["cell"]]
            fits["failures"] |= fits["length"].isna() & fits["estimate"].notna() & is_ours
        yield fits
