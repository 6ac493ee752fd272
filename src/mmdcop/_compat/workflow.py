"""What the folders that earlier releases' `mmdcop init` wrote import, and today's do not."""

import pickle
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mmdcop.study import workflow
from mmdcop.study.config import Study
from mmdcop.study.config.extract import config_of
from mmdcop.study.config.reading import as_yaml
from mmdcop.study.fitting import costs
from mmdcop.study.fitting.plan import PlannedJob, plan
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.runner.ledger import Step
from mmdcop.study.runner.pipeline import Pipeline
from mmdcop.study.storage.files import File
from mmdcop.study.storage.versions import code_version, key_of

if TYPE_CHECKING:
    from mmdcop._compat.summaries import Summaries
    from mmdcop.study.analysis.single_fits import SingleFits

# The rules of release 0.2 start their own scripts.
RUNNER = """
import pickle, runpy, sys, types

class Items(list):
    pass

threads, parts = pickle.load(sys.stdin.buffer)
snakemake = types.SimpleNamespace(threads=threads)
for part, (by_position, by_name) in parts.items():
    setattr(snakemake, part, items := Items(by_position))
    vars(items).update(by_name)
runpy.run_path(sys.argv[1], {"snakemake": snakemake}, "__main__")
"""


class Run(Pipeline):
    """The name of `Pipeline` up to release 0.4, with the methods that it then had."""

    def start(self, *_: Any) -> None:
        """Do nothing, since a pipeline now hears by itself that the run starts."""

    def version(self, stage: str, *things: object) -> str:
        return key_of(stage, *things)

    def figure_version(self, *things: object) -> str:
        return key_of("figures", things, self.study.looks)

    def gallery_version(self) -> str:
        return self.figure_version(self.study.gallery, code_version("fits"))

    @property
    def signal(self) -> str:  # type: ignore[override]
        return self._signal

    @property
    def steps(self) -> "_Steps":
        """The steps of release 0.4's rules, by rule and wildcard."""
        if not self._settings:
            self._track_old_rules()
        return _Steps(self)

    def _track_old_rules(self) -> None:
        study = self.study

        def table(name: str) -> object:
            return (
                [job.key for job in self.plans[name]],
                study.experiments[name],
                study.added_by_plots(name),
            )

        def figure(name: str) -> object:
            return study.sources[name], study.plots.get(name), study.looks

        self.track("fit", "fits", lambda key: (key, self.jobs[key].job.generation))
        self.track("aggregate", "tables", table)
        self.track("best_gamma", "tables", lambda _: study.sources)
        self.track("gallery", "figures", lambda _: self.gallery_version())
        self.track("summaries", "figures", lambda _: (study.as_typed, code_version("claims")))
        for rule in ("figure", "surfaces"):
            self.track(rule, "figures", figure)
        for rule in ("time_family", "timing"):
            self.track(rule, "timing", lambda _: (study.config.seed, study.config.timing))


class _Steps:
    def __init__(self, run: Run) -> None:
        self._run = run

    def __getitem__(self, job: tuple[str, str]) -> Step:
        return self._run._step(*job)


def _threads(self: PlannedJob, cores: int) -> int:
    """Give one thread, unless a function is far slower than assumed, as those rules expect."""
    if self.seconds <= costs.FAR_SLOWER * self.job.seconds(with_trials=False):
        return 1
    return min(cores, self.most_threads(self.seconds))


PlannedJob.threads = _threads  # type: ignore[attr-defined]
Shape.sources = lambda self: self.functions  # type: ignore[attr-defined]


def time_estimators(study: Study, times: File, gaps: File) -> None:
    from mmdcop.study.analysis.csv_files import write_csv
    from mmdcop.study.analysis.timing import measure

    measured = measure(study.config.seed, **dict(study.config.timing or {}))
    for table, path in zip(measured, (times, gaps), strict=True):
        write_csv(table, path)


def run_script(path: str, job: dict[str, Any]) -> None:
    """Run a job of an old workflow, from the variables of its rule's `run` block."""
    parts = {
        part: (_plain(job[part]), {name: _plain(item) for name, item in job[part].items()})
        for part in ("input", "output", "log", "params", "wildcards")
    }
    given = pickle.dumps((job["threads"], parts))
    if subprocess.run([sys.executable, "-P", "-c", RUNNER, path], input=given).returncode:
        raise RuntimeError(f"{path} failed; see {job['log']}")


def _plain(item: Any) -> Any:
    """Make plain copies of Snakemake's files and lists, which refer to the whole workflow."""
    if isinstance(item, list):
        return [_plain(each) for each in item]
    return str(item) if isinstance(item, str) else item


def fits_of(study: Study, names: Sequence[str]) -> dict[str, "SingleFits"]:
    """Open the files of these experiments, which the rules of those releases did not hand on."""
    tables = [study.results / "tables" / f"{name}.csv" for name in names]
    estimates = [study.results / "estimates" / f"{name}.parquet" for name in names]
    return workflow.read_fits(study, names, tables, estimates)


def aggregate(study: Study, name: str, fits: Sequence[File], estimates: File, table: File) -> None:
    from mmdcop.study.analysis.gathering import gather
    from mmdcop.study.analysis.summary import summarise

    experiment = study.experiments[name]
    jobs = list(zip(plan(experiment), fits, strict=True))
    gather(experiment, jobs, estimates, as_yaml(config_of(study, [name])))
    summarise(experiment, estimates, study.added_by_plots(name)).write(table)


def write_fit_times(study: Study, name: str, fits: Sequence[File], output: File) -> None:
    from mmdcop.study.analysis.csv_files import write_csv
    from mmdcop.study.analysis.gathering import times_of

    experiment = study.experiments[name]
    write_csv(times_of(experiment, list(zip(plan(experiment), fits, strict=True))), output)


def write_best_gamma(tables: Sequence[File], output: File) -> None:
    from mmdcop._compat.tables import best_gamma, read_table, write_table

    write_table(best_gamma([read_table(path) for path in tables]), output)


def draw_figure(
    study: Study, name: str, tables: Sequence[File], estimates: File, outputs: Sequence[File]
) -> None:
    """Draw a figure. One that has no file for its caption carries that itself."""
    from mmdcop.study.figures.outputs import FigureOutputs

    pdf, png, *captions = outputs
    figure = FigureOutputs(study, name, fits_of(study, study.sources[name]))
    figure.write_pictures([pdf, png], has_note=not captions)
    for path in captions:
        figure.write_caption(path)


def draw_surfaces(
    study: Study, name: str, tables: Sequence[File], stills: Sequence[File], page: File
) -> None:
    from mmdcop.study.figures.outputs import FigureOutputs

    figure = FigureOutputs(study, name, fits_of(study, study.sources[name]))
    figure.write_pictures(stills)
    figure.write_page(page)


def draw_gallery(study: Study, outputs: Sequence[File]) -> None:
    from mmdcop.study.figures.outputs import write_gallery

    write_gallery(study, outputs)


def refresh_evidence(study: Study, docs: File) -> None:
    pictures = {name: study.figures / f"{name}.png" for name in study.plots}
    workflow.refresh_manual(study, fits_of(study, list(study.experiments)), pictures, Path(docs))


def summaries(study: Study) -> "Summaries":
    from mmdcop._compat.summaries import Summaries

    return Summaries(study, fits_of(study, list(study.experiments)))


def write_claims(study: Study, estimates: Sequence[File], page: File, table: File) -> None:
    """Judge the paper's claims, for a folder whose rules make no page of results."""
    summaries(study).write_claims(page, table)


def write_summaries(study: Study, tables: Sequence[File], provenance: File) -> None:
    """Write each table for a paper and the record of the run, for such a folder."""
    found = summaries(study)
    found.write_tables()
    found.write_record(provenance)
