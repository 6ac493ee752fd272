"""Gather the results of an experiment's jobs into one file with every estimate."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from mmdcop.estimators.estimates import STATUSES
from mmdcop.study import provenance
from mmdcop.study.config.experiment import Experiment
from mmdcop.study.config.planning import plan
from mmdcop.study.files import File, read_parquet, write_parquet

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
    has_causes = not all(planned.job.is_batched for planned in jobs)

    def rows() -> Iterator[pa.Table]:
        for planned, file in zip(jobs, job_files, strict=True):
            for fits in read_parquet(file):
                cell = np.take(planned.first_cells, fits["task"])
                cell += np.take(planned.cell_offsets, fits["procedure"])
                found = {key: fits[key] for key in fits.schema.names[2:]}
                found["status"] = pa.DictionaryArray.from_arrays(fits["status"], STATUSES)
                if has_causes:  # last, as the jobs of built-in estimators lack it
                    causes = found.pop("cause", pa.repeat("", len(cell)))
                    found["cause"] = causes.cast(pa.string())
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
    for piece in read_parquet(
        path, [*columns, "low", "high", "failed_resamples", "standard_error", "cause"]
    ):
        fits = piece.to_pandas()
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
