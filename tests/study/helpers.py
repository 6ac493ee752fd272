"""Run an experiment without Snakemake, and read its figure."""

import io
import re

import pandas as pd
from matplotlib import rc_context

from mmdcop.study import workflow
from mmdcop.study.analysis.tables import read_table, write_table
from mmdcop.study.analysis.views import view_of
from mmdcop.study.figures.compact import compact
from mmdcop.study.figures.drawing import draw
from mmdcop.study.figures.labels import Labels
from mmdcop.study.fitting.plan import plan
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


class Shown:
    """All that a run would make of one figure's experiment, without Snakemake."""

    def __init__(self, study, figure="x"):
        (name,) = study.sources[figure]
        paths = [study.results / job.file for job in plan(study.experiments[name])]
        for job, path in zip(plan(study.experiments[name]), paths, strict=True):
            job.job.run(path)
        estimates = study.results / "estimates" / f"{name}.parquet"
        table = study.results / "tables" / f"{name}.csv"
        workflow.aggregate(study, name, paths, estimates, table)

        self.table = read_table(table)
        self.fits = pd.read_parquet(estimates)
        self.rows = view_of(study, figure)
        about = study.plots[figure], Labels.of(study.config)
        self.figure = draw(figure, self.rows, estimates, *about)
        self.drawn = " ".join(drawn_texts(self.figure))
        self.markdown = compact(self.rows, *about).as_markdown()
        self.latex = compact(self.rows, *about).as_latex()
