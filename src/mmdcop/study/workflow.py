"""All that a Snakefile, its rules and its scripts import from mmdcop.

A folder made by `mmdcop init` keeps its own copy of those files, so these names stay in every later
release. Each step imports what it needs when it is called, since every job is a new interpreter.
"""

import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mmdcop.study.config import Study
from mmdcop.study.config.extract import config_of
from mmdcop.study.config.figures import PAPER_FIGURES, SURFACES
from mmdcop.study.config.reading import as_yaml
from mmdcop.study.fitting.plan import PlannedJob
from mmdcop.study.runner.logs import start_job as log_to
from mmdcop.study.runner.pipeline import Pipeline
from mmdcop.study.runner.reading import replay_command
from mmdcop.study.storage.files import FORMAT_VERSION, File, write_text
from mmdcop.study.storage.versions import code_version

if TYPE_CHECKING:
    from mmdcop.study.analysis.single_fits import SingleFits
    from mmdcop.study.page.summaries import Summaries

# Only the folders of earlier releases use these.
EARLIER = (
    *("Run", "aggregate", "draw_figure", "draw_gallery", "draw_surfaces", "refresh_evidence"),
    *("summaries", "time_estimators", "write_best_gamma", "write_claims", "write_fit_times"),
    "write_summaries",
)
__all__ = ["PAPER_FIGURES", "SURFACES", "Pipeline", "code_version", "log_to"]
__all__ += ["choose_gamma", "fit", "gather", "publish", "read_fits", "recorded", "refresh_docs"]
__all__ += ["refresh_manual", "sum_up", "time_family", "write_figure", "write_gallery"]
__all__ += ["write_overview", "write_times", *EARLIER]


def __getattr__(name: str) -> Any:
    if name in EARLIER:
        return getattr(import_module("mmdcop._compat.workflow"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


@contextmanager
def recorded(snakemake: Any) -> Iterator[None]:
    """Keep the log of a tracked rule's script, and record what its outputs were made from."""
    log_to(snakemake.log[0])
    snakemake.params.step.check_code()
    yield
    snakemake.params.step.write_record(snakemake.input, snakemake.output)


def fit(job: PlannedJob, output: File, threads: int) -> None:
    """Run one of `Pipeline.jobs`, with a worker of joblib's for each thread."""
    print(f"{job.description}; workers: {threads}")
    holds = {"experiment": job.experiment, "grid": job.grid, "fits": job.fits}
    holds["replicates"] = [job.replicates[0], job.replicates[-1]]
    for name, values in job.grid.items():
        print(f"{name}: {' '.join(map(str, values))}")
    job.job.run(output, threads, partial(replay_command, job), holds=holds)


def time_family(study: Study, family: str, output: File) -> None:
    """Measure one family's rows of the tables of `write_times`."""
    from mmdcop.study.analysis.timing import measure_family

    given = study.config.timing
    assert given
    rows = measure_family(study.config.seed, family, given.tau, given.n, given.replications)
    write_text(json.dumps({"format_version": FORMAT_VERSION, **rows}), output)


def write_times(families: Sequence[File], times: File, gaps: File) -> None:
    """Write the paper's Table 1, and how far `sgd` is from `descent`."""
    from mmdcop.study.analysis import timing
    from mmdcop.study.analysis.csv_files import write_csv

    measured = timing.as_tables([json.loads(Path(path).read_bytes()) for path in families])
    for table, path in zip(measured, (times, gaps), strict=True):
        write_csv(table, path)


def gather(
    study: Study, name: str, jobs: Sequence[PlannedJob], files: Sequence[File], output: Any
) -> None:
    """Gather the files of an experiment's jobs, and write its `estimates`, `table` and `times`."""
    from mmdcop.study.analysis import gathering
    from mmdcop.study.analysis.csv_files import write_csv
    from mmdcop.study.analysis.summary import summarise

    experiment = study.experiments[name]
    with_files = list(zip(jobs, files, strict=True))
    gathering.gather(experiment, with_files, output.estimates, as_yaml(config_of(study, [name])))
    summarise(experiment, output.estimates, study.added_by_plots(name)).write(output.table)
    write_csv(gathering.times_of(experiment, with_files), output.times, experiment.columns.names())


def read_fits(
    study: Study, names: Sequence[str], tables: Sequence[File], estimates: Sequence[File]
) -> dict[str, "SingleFits"]:
    """Open the table and the single fits of each of these experiments."""
    from mmdcop.study.analysis.single_fits import SingleFits
    from mmdcop.study.analysis.table import Table

    return {
        name: SingleFits(fits, Table.read(study.experiments[name], table))
        for name, table, fits in zip(names, tables, estimates, strict=True)
    }


def choose_gamma(study: Study, tables: Mapping[str, File], output: File) -> None:
    """Write the γ with the least worst-case MSE, from the tables of the experiments over γ."""
    from mmdcop.study.analysis.bandwidths import best_gamma
    from mmdcop.study.analysis.csv_files import write_csv
    from mmdcop.study.analysis.table import Table

    write_csv(
        best_gamma([Table.read(study.experiments[name], tables[name]) for name in tables]), output
    )


def write_figure(
    study: Study, name: str, fits: Mapping[str, "SingleFits"], files: Mapping[str, File]
) -> None:
    """Work out a plot once, and write each of its `files`, which are given by their kind."""
    from mmdcop.study.figures.outputs import FigureOutputs
    from mmdcop.study.page.overview import write_part

    outputs = FigureOutputs(study, name, fits)
    figure = outputs.write_pictures([files["pdf"], files["png"]])
    outputs.write_caption(files["caption"])
    outputs.write_tables(files["markdown"], files["latex"])
    outputs.write_numbers(files["numbers"])
    if "rows" in files:
        outputs.write_rows(files["rows"])
    if "page" in files:
        outputs.write_page(files["page"])
    write_part(outputs.exhibit(files, figure.get_figwidth()), files["part"])


def write_gallery(study: Study, files: Mapping[str, File]) -> None:
    """Draw a sample from each outlier scenario of the run."""
    from mmdcop.study.figures import outputs
    from mmdcop.study.figures.markup import as_typed
    from mmdcop.study.page.overview import write_part

    figure = outputs.write_gallery(study, [files["pdf"], files["png"]])
    exhibit = outputs.exhibit_of_gallery(study, files, figure.get_figwidth())
    write_text(as_typed(exhibit.caption) + "\n", files["caption"])
    write_part(exhibit, files["part"])


def sum_up(study: Study, fits: Mapping[str, "SingleFits"], tables: Sequence[File]) -> "Summaries":
    """Get ready to write a run's verdicts, its record and its overview."""
    from mmdcop.study.page.summaries import Summaries

    return Summaries(study, fits, dict(zip(fits, tables, strict=True)))


def write_overview(summaries: "Summaries", links: Mapping[str, File], output: File) -> None:
    """Describe a run for its page, with `links` to the tables of other rules."""
    from mmdcop.study.page.overview import write_part

    write_part(summaries.overview(links), output)


def publish(results: Path, inputs: Any, outputs: Any) -> None:
    """Write the page and the report, with their own copies of the pictures.

    So the folder of results can be sent by itself.
    """
    from mmdcop.study.figures.exhibit import Exhibit
    from mmdcop.study.page.overview import Overview, read_part
    from mmdcop.study.page.render import Report, Results, as_page

    copies = {}
    for picture, copy in zip(inputs.pictures, outputs.pictures, strict=True):
        shutil.copyfile(picture, copy)
        copies[os.path.relpath(picture, results)] = os.path.relpath(copy, results)
    exhibits = [read_part(Exhibit, path) for path in inputs.exhibits]
    exhibits = [
        replace(each, files={kind: copies.get(path, path) for kind, path in each.files.items()})
        for each in exhibits
    ]
    found = Results(read_part(Overview, inputs.overview), exhibits)

    report = Report(found)
    texts = dict(zip(outputs.sections, map(report.section, found.overview.sections), strict=True))
    texts |= zip(outputs.figures, map(report.figure, exhibits), strict=True)
    texts |= zip(
        outputs.tables, (report.table(each) for each in exhibits if each.table), strict=True
    )
    texts[outputs.report] = report.document(texts)
    texts[outputs.page] = as_page(found, os.path.relpath(outputs.report, results))
    for path, text in texts.items():
        write_text(text, path)


def refresh_docs(docs: File, copies: Mapping[str, Sequence[File]], claims: File) -> None:
    """Copy files into the folders of the manual that `copies` names, and write its verdicts."""
    from mmdcop.study.analysis.claims.judging import for_the_manual
    from mmdcop.study.analysis.csv_files import read_csv

    for folder, paths in copies.items():
        Path(docs, folder).mkdir(parents=True, exist_ok=True)
        for path in paths:
            shutil.copy(path, Path(docs, folder))
    write_text(for_the_manual(read_csv(claims)), Path(docs, "claims.md"))


def refresh_manual(
    study: Study, fits: Mapping[str, "SingleFits"], pictures: Mapping[str, File], docs: File
) -> None:
    """Write the study's figures and tables into the pages of the manual that ask for them."""
    from mmdcop.study.figures.manual import refresh_pages

    refresh_pages(study, fits, pictures, Path(docs))
