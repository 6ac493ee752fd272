"""All that a Snakefile, its rules and its scripts import from mmdcop.

A folder made by `mmdcop init` keeps its own copy of those files, so these names stay in every later
release. Each step imports what it needs when it is called, since every job is a new interpreter.
"""

import json
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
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
    from mmdcop.study.page.summaries import Summaries

__all__ = [
    "PAPER_FIGURES",
    "SURFACES",
    "Pipeline",
    "Run",  # noqa: F822
    "aggregate",
    "code_version",
    "draw_figure",
    "draw_gallery",
    "draw_surfaces",
    "fit",
    "log_to",
    "recorded",
    "refresh_docs",
    "refresh_evidence",
    "summaries",
    "time_estimators",  # noqa: F822
    "time_family",
    "write_best_gamma",
    "write_claims",  # noqa: F822
    "write_fit_times",
    "write_summaries",  # noqa: F822
    "write_times",
]


def __getattr__(name: str) -> Any:
    """Give the names that only the folders of earlier releases use."""
    if name in ("Run", "time_estimators", "write_claims", "write_summaries"):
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
    job.job.run(output, threads, partial(replay_command, job))


def time_family(study: Study, family: str, output: File) -> None:
    """Measure one family's rows of the tables of `write_times`."""
    from mmdcop.study.analysis.timing import measure_family

    given = study.config.timing
    assert given
    rows = measure_family(study.config.seed, family, given.tau, given.n, given.replications)
    write_text(json.dumps({"format_version": FORMAT_VERSION, **rows}), output)


def write_times(families: Sequence[File], times: File, gaps: File) -> None:
    """Write the paper's Table 1, and how far `sgd` is from `descent`."""
    from mmdcop.study.analysis import tables, timing

    measured = timing.as_tables([json.loads(Path(path).read_bytes()) for path in families])
    for table, path in zip(measured, (times, gaps), strict=True):
        tables.write_table(table, path)


def aggregate(study: Study, name: str, fits: Sequence[File], estimates: File, table: File) -> None:
    """Gather the files of an experiment's jobs, in the order of its plan, and summarise them."""
    from mmdcop.study.analysis.estimates import free_name, gather
    from mmdcop.study.analysis.ratios import paired_ratios
    from mmdcop.study.analysis.tables import summarise, with_empirical_se, write_table

    gather(study.experiments[name], fits, estimates, as_yaml(config_of(study, [name])))
    summary = summarise(study.experiments[name], estimates)
    plot = study.plots.get(name)
    if plot and plot.relative_to:
        ratios = paired_ratios(study.experiments[name], summary, estimates, plot)
        # Columns keep their places from release to release.
        place = summary.columns.get_loc(free_name("warnings", summary))
        summary = summary.iloc[:, :place].join(ratios).join(summary.iloc[:, place:])
    write_table(with_empirical_se(summary) if study.wants_empirical_se(name) else summary, table)


def write_fit_times(study: Study, name: str, fits: Sequence[File], output: File) -> None:
    """Write the seconds of a fit in each cell, from the same files as `aggregate` reads."""
    from mmdcop.study.analysis.estimates import times_of
    from mmdcop.study.analysis.tables import write_table

    write_table(times_of(study.experiments[name], fits), output)


def write_best_gamma(tables: Sequence[File], output: File) -> None:
    """Write the γ with the least worst-case MSE, from the tables of the experiments over γ."""
    from mmdcop.study.analysis.selection import best_gamma
    from mmdcop.study.analysis.tables import read_table, write_table

    write_table(best_gamma([read_table(path) for path in tables]), output)


def summaries(study: Study) -> "Summaries":
    """Read the tables of a run, to write its verdicts, its tables for a paper and its page."""
    from mmdcop.study.page.summaries import Summaries

    return Summaries(study)


def draw_figure(
    study: Study, name: str, tables: Sequence[File], estimates: File, outputs: Sequence[File]
) -> None:
    """Draw a figure that is not among the `SURFACES`, as a PDF, a PNG and any caption."""
    from mmdcop.study.analysis.views import view_of
    from mmdcop.study.figures import drawing
    from mmdcop.study.figures.labels import Labels

    plot = study.plots.get(name)
    labels = Labels.of(study.config)
    table = view_of(study, name) if plot else drawing.read_tables(tables)
    pdf, png, *captions = outputs
    with drawing.without_matplotlibrc():
        drawing.write_figure(drawing.draw(name, table, estimates, plot, labels), pdf, png)
    if plot and captions:
        write_text(drawing.caption(table, plot, labels), captions[0])


def draw_surfaces(
    study: Study, name: str, tables: Sequence[File], stills: Sequence[File], page: File
) -> None:
    """Draw one of the `SURFACES`, as still pictures and as a page to turn by hand."""
    from mmdcop.study.figures import drawing, labels, surfaces

    found = surfaces.select(
        drawing.read_tables(tables), SURFACES[name], labels.Labels.of(study.config)
    )
    with drawing.without_matplotlibrc():
        drawing.write_figure(surfaces.draw_still(found), *stills)
    write_text(surfaces.as_page(found), page)


def draw_gallery(study: Study, outputs: Sequence[File]) -> None:
    """Draw a sample from each outlier scenario of the run."""
    from mmdcop.study.figures import drawing, gallery, labels

    scenarios = study.scenarios or study.config.outliers
    config = study.config
    with drawing.without_matplotlibrc():
        figure = gallery.draw_gallery(
            scenarios, config.seed, labels.Labels.of(config), study.widths
        )
        drawing.write_figure(figure, *outputs)


def refresh_docs(docs: File, copies: Mapping[str, Sequence[File]], claims: File) -> None:
    """Copy files into the folders of the manual that `copies` names, and write its verdicts."""
    from mmdcop.study.analysis.claims.report import for_the_manual
    from mmdcop.study.analysis.tables import read_table

    for folder, paths in copies.items():
        Path(docs, folder).mkdir(parents=True, exist_ok=True)
        for path in paths:
            shutil.copy(path, Path(docs, folder))
    write_text(for_the_manual(read_table(claims)), Path(docs, "claims.md"))


def refresh_evidence(study: Study, docs: File) -> None:
    """Write the study's figures and tables into the pages of the manual that ask for them."""
    from mmdcop.study.figures.manual import refresh_pages

    refresh_pages(study, Path(docs))
