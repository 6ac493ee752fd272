"""Say what each fitting job holds, since its file is named by a hash."""

from collections.abc import Iterable

import pandas as pd

from mmdcop.study.fitting.plan import PlannedJob

GRID = ("family", "outliers", "epsilon", "n", "gamma", "estimator", "tau")


def table_of_jobs(jobs: Iterable[PlannedJob]) -> pd.DataFrame:
    """Give a row for each job, in which a setting's values are separated by spaces."""
    rows = []
    for job in jobs:
        grid = {name: " ".join(map(str, values)) for name, values in job.grid.items()}
        row = {"experiment": job.experiment, "file": job.file}
        row |= {name: grid.pop(name, "") for name in GRID}
        others = "; ".join(f"{name} = {values}" for name, values in grid.items())
        span = {"first_replicate": job.replicates[0], "last_replicate": job.replicates[-1]}
        rows.append(row | {"other_settings": others, **span, "fits": job.fits})
    columns = ["experiment", "file", *GRID, "other_settings", "first_replicate", "last_replicate"]
    return pd.DataFrame(rows, columns=[*columns, "fits"])
