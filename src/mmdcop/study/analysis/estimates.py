"""Gather the results of an experiment's jobs into one file with every estimate."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from mmdcop.estimators.estimates import STATUSES
from mmdcop.study import provenance
from mmdcop.study.config.experiment import Experiment
from mmdcop.study.config.planning import plan
from mmdcop.study.files import File
from mmdcop.study.parquet import read_parquet, write_parquet
from mmdcop.study.simulation.singly import SinglyJob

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
# The last columns, where any estimator is fitted one sample at a time; each with its usual value.
NOTES = {"cause": pa.scalar(""), "warning": pa.scalar(""), "attempts": pa.scalar(1, pa.int32())}


def free_name(name: str, cells: pd.DataFrame) -> str:
    """An option of a user's function may have had the name first. Ours then gains an underscore."""
    settings = cells.columns
    if "replications" in settings:  # it is a whole table, in which our own columns follow
        settings = settings[: settings.get_loc("replications")]
    while name in settings:
        name += "_"
    return name


def cell_table(experiment: Experiment) -> pd.DataFrame:
    """A row for each cell, indexed by its number."""
    cells = pd.DataFrame(experiment.cells())
    numbers = [key for key in cells if key not in (*TEXT_COLUMNS, *experiment.texts, "n")]
    return cells.astype(dict.fromkeys(numbers, float))


def gather(experiment: Experiment, job_files: Sequence[File], path: File) -> None:
    """`job_files` come in the order of the plan."""
    cells = cell_table(experiment)
    texts = {key: "string" for key in (*TEXT_COLUMNS, *experiment.texts) if key in cells}
    described = pa.Table.from_pandas(cells.astype(texts).astype(dict.fromkeys(texts, "category")))

    jobs = plan(experiment)
    has_notes = any(isinstance(planned.job, SinglyJob) for planned in jobs)

    def rows() -> Iterator[pa.Table]:
        for planned, file in zip(jobs, job_files, strict=True):
            for fits in read_parquet(file):
                cell = np.take(planned.first_cells, fits["task"])
                cell += np.take(planned.cell_offsets, fits["procedure"])
                found = {key: fits[key] for key in fits.schema.names[2:]}
                found["status"] = pa.DictionaryArray.from_arrays(fits["status"], STATUSES)
                for key, usual in NOTES.items() if has_notes else ():  # a batch has none
                    notes = found.pop(key) if key in found else pa.repeat(usual, len(cell))
                    found[free_name(key, cells)] = notes
                what = described.take(cell)
                yield pa.table({"cell": cell} | {key: what[key] for key in cells} | found)

    own = {code.reference: code.version for code in experiment.code}
    write_parquet(rows(), path, seed=experiment.seed, own_code=own, **provenance.describe())


def errors(path: File, cells: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The file in pieces, as errors. These are NaN where a fit or its interval failed."""
    columns = [
        "cell",
        "replicate",
        "status",
        "estimate",
        "estimate_parameter",
        "estimate_parameter2",
    ]
    with_intervals = "interval" in cells
    # A parameter of the wrong family has no true value.
    is_right = (cells.get("fitted_family", cells["family"]) == cells["family"]).to_numpy()[:, None]
    parameters = np.where(is_right, cells[["parameter", "parameter2"]].to_numpy(float), np.nan)
    notes = {free_name(key, cells): key for key in NOTES}
    columns += ["low", "high", "failed_resamples", "standard_error", *notes]
    for piece in read_parquet(path, columns):
        fits = piece.to_pandas().rename(columns=notes)
        fits["warnings"] = fits["warning"] != "" if "warning" in fits else False
        tau, (first, second) = cells["tau"].to_numpy()[fits["cell"]], parameters[fits["cell"]].T
        fits["error"] = fits["estimate"] - tau
        fits["parameter_error"] = fits["estimate_parameter"] - first
        fits["parameter2_error"] = fits["estimate_parameter2"] - second
        fits["failures"], fits["boundary"] = (
            fits["status"] == "failed",
            fits["status"] == "boundary",
        )
        if with_intervals:
            fits["length"] = fits["high"] - fits["low"]
            covered = (fits["low"] <= tau) & (tau <= fits["high"])
            fits["covered"] = covered.astype(float).where(fits["length"].notna())
            fits["failures"] |= fits["length"].isna()
        yield fits
