"""Run an experiment without Snakemake, and read its figure."""

import io
import re
import shutil
import subprocess
from functools import cached_property
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from matplotlib import rc_context

from mmdcop.study import workflow
from mmdcop.study.analysis.counts import failure_lines
from mmdcop.study.analysis.csv_files import read_csv
from mmdcop.study.figures import drawing, typesetting
from mmdcop.study.figures.markup import as_typed
from mmdcop.study.figures.outputs import FigureOutputs
from mmdcop.study.fitting.plan import plan
from mmdcop.study.runner.cores import share_cores
from tests.helpers import study_with

BLOCK = {"family": "clayton", "tau": 0.5, "outliers": "top_left", "epsilon": [0, 0.05], "n": 100}
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs LaTeX")


def show(folder, threads=1, top=None, **keys):
    """Run the experiment `x`, which is `BLOCK` with these keys, under the keys of `top`."""
    folder.mkdir(exist_ok=True)
    config = {"only": "x", "experiments": {"x": BLOCK | {"replications": 30} | keys}}
    study = study_with(folder, config | (top or {}))
    return Shown(study, next(iter(study.sources)), folder, threads)


def run(folder, threads=1, top=None, **keys):
    shown = show(folder, threads, top, **keys)
    return shown.study, shown.table, shown.fits


def study_in(folder, keys, top=""):
    """Read a study from YAML, in which the experiment `x` is Gaussian unless `keys` differ."""
    block = {"family": "gaussian", "tau": 0.5, "n": 100, "replications": 20}
    config = {"only": "x", "experiments": {"x": block | yaml.safe_load(f"{{{keys}}}")}}
    return study_with(folder, config | (yaml.safe_load(top) or {}))


def drawn_texts(figure):
    out = io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(out, format="svg")
    return re.findall(r">([^<>]+)</text>", out.getvalue())


def threads_of(jobs, cores):
    by_key = {job.key: job for job in jobs}
    return list(share_cores(by_key, {job.key: job.seconds for job in jobs}, cores).values())


def compiled(path):
    """Compile a document twice, see that it stays within its margins, and give its log."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path.name]
    for _ in range(2):
        done = subprocess.run(command, cwd=path.parent, capture_output=True)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log
    assert not re.search("Overfull|too large|undefined|multiply|Missing character", log), log
    return log


class Shown:
    """All that a run would make of one figure and its experiment, without Snakemake."""

    def __init__(self, study, figure="x", folder=None, threads=1):
        self.study, self._figure = study, figure
        (self.name,) = study.sources[figure]
        self._folder = folder or study.results
        jobs = plan(study.experiments[self.name])
        paths = [
            folder / f"{job.key}.parquet" if folder else study.results / job.file for job in jobs
        ]
        for job, path in zip(jobs, paths, strict=True):
            job.job.run(path, threads)
        self.files = SimpleNamespace(
            estimates=self._folder / "estimates" / f"{self.name}.parquet",
            table=self._folder / "tables" / f"{self.name}.csv",
            times=self._folder / "times" / f"{self.name}.csv",
        )
        workflow.gather(study, self.name, jobs, paths, self.files)
        self.read = workflow.read_fits(
            study, [self.name], [self.files.table], [self.files.estimates]
        )
        self.table = read_csv(self.files.table)

    def other(self, figure):
        """Another figure of the same experiment."""
        other = object.__new__(Shown)
        kept = ("study", "name", "_folder", "files", "read", "table")
        vars(other).update({key: vars(self)[key] for key in kept}, _figure=figure)
        return other

    @cached_property
    def fits(self):
        return pd.read_parquet(self.files.estimates)

    @cached_property
    def outputs(self):
        return FigureOutputs(self.study, self._figure, self.read)

    @cached_property
    def figure(self):
        with drawing.styled(self.study.config):
            return drawing.drawn(self.outputs.picture, bool(self.outputs.view.plot.has_note))

    @cached_property
    def rows(self):
        self.outputs.write_rows(self._folder / "rows.csv")
        return read_csv(self._folder / "rows.csv")

    @cached_property
    def numbers(self):
        self.outputs.write_numbers(self._folder / "numbers.csv")
        return read_csv(self._folder / "numbers.csv")

    @cached_property
    def section(self):
        summaries = workflow.sum_up(self.study, self.read, [self.files.table])
        (section,) = summaries.overview({}).sections
        return section

    @property
    def drawn(self):
        return " ".join(drawn_texts(self.figure))

    @property
    def legend(self):
        return [text.get_text() for each in self.figure.legends for text in each.texts]

    @property
    def caption(self):
        return as_typed(self.outputs.picture.caption())

    @property
    def findings(self):
        return as_typed(" ".join(self.outputs.picture.findings()))

    @property
    def compact(self):
        return self.outputs.table

    @property
    def markdown(self):
        return typesetting.as_markdown(self.compact)

    @property
    def latex(self):
        return typesetting.as_latex(self.compact)

    @property
    def failures(self):
        """What a run's last lines say."""
        return "\n".join(failure_lines(self.name, self.read[self.name].table))
