"""Run an experiment without Snakemake, and read its figure."""

import io
import re

import pandas as pd
from matplotlib import rc_context

from mmdcop.study.analysis.tables import read_table, write_table
from mmdcop.study.runner.cores import share_cores
from tests.helpers import run_experiment, study_with

BLOCK = {"family": "clayton", "tau": 0.5, "outliers": "top_left", "epsilon": [0, 0.05], "n": 100}


def run(folder, threads=1, top=None, **keys):
    folder.mkdir(exist_ok=True)
    study = study_with(
        folder,
        {"only": "x", "experiments": {"x": BLOCK | {"replications": 30} | keys}} | (top or {}),
    )
    table, estimates = run_experiment(study.experiments["x"], folder, threads)
    write_table(table, folder / "x.csv")
    return study, read_table(folder / "x.csv"), pd.read_parquet(estimates)


def drawn_texts(figure):
    out = io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(out, format="svg")
    return re.findall(r">([^<>]+)</text>", out.getvalue())


def threads_of(jobs, cores):
    by_key = {job.key: job for job in jobs}
    return list(share_cores(by_key, {job.key: job.seconds for job in jobs}, cores).values())
