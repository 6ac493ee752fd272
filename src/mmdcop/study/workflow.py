"""All that a Snakefile, its rules and its scripts import from mmdcop.

A folder made by `mmdcop init` keeps its own copy of those files, so these names stay in every later
release. Each step imports what it needs when it is called, since every job is a new interpreter.
"""

import json
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from mmdcop.study.config import Study
from mmdcop.study.config.figures import PAPER_FIGURES, SURFACES
from mmdcop.study.config.planning import PlannedJob
from mmdcop.study.files import FORMAT_VERSION, File, log_to, write_text
from mmdcop.study.provenance import describe
from mmdcop.study.run import Run

__all__ = [
    "PAPER_FIGURES",
    "SURFACES",
    "Run",
    "aggregate",
    "draw_figure",
    "draw_gallery",
    "draw_surfaces",
    "fit",
    "log_to",
    "recorded",
    "refresh_docs",
    "refresh_evidence",
    "time_estimators",
    "time_family",
    "write_best_gamma",
    "write_claims",
    "write_fit_times",
    "write_summaries",
    "write_times",
]


@contextmanager
def recorded(snakemake: Any) -> Iterator[None]:
    """Around the work of a script: keep its log, and record the key that its outputs have."""
    log_to(snakemake.log[0])
    snakemake.params.step.check_code()
    yield
    inputs = [path for path in snakemake.input if path != snakemake.input.signal]
    snakemake.params.step.write_record([*inputs, *snakemake.output])


def fit(job: PlannedJob, output: File, threads: int) -> None:
    """Run one of `Run.jobs`."""
    print(job.description)
    for code in job.code:  # as `onstart` does, which Snakemake skips in a module
        code.keep_in(Path(output).parents[1] / "code")
    job.job.run(output, threads)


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


def time_estimators(study: Study, times: File, gaps: File) -> None:
    """As `time_family` for every family, and then `write_times`, in one job."""
    from mmdcop.study.analysis import tables, timing

    measured = timing.measure(study.config.seed, **dict(study.config.timing or {}))
    for table, path in zip(measured, (times, gaps), strict=True):
        tables.write_table(table, path)


def aggregate(study: Study, name: str, fits: Sequence[File], estimates: File, table: File) -> None:
    """Gather the files of an experiment's jobs, in the order of its plan, and summarise them."""
    from mmdcop.study.analysis.estimates import free_name, gather
    from mmdcop.study.analysis.ratios import paired_ratios
    from mmdcop.study.analysis.tables import summarise, write_table

    gather(study.experiments[name], fits, estimates)
    summary = summarise(study.experiments[name], estimates)
    plot = study.plots.get(name)
    if plot and plot.relative_to:
        ratios = paired_ratios(study.experiments[name], summary, estimates, plot)
        # Columns keep their places from release to release.
        place = summary.columns.get_loc(free_name("warnings", summary))
        summary = summary.iloc[:, :place].join(ratios).join(summary.iloc[:, place:])
    write_table(summary, table)


def write_fit_times(study: Study, name: str, fits: Sequence[File], output: File) -> None:
    """The seconds of an experiment's fits, by cell, from the same files as `aggregate` reads."""
    from mmdcop.study.analysis.estimates import times_of
    from mmdcop.study.analysis.tables import write_table

    write_table(times_of(study.experiments[name], fits), output)


def write_best_gamma(tables: Sequence[File], output: File) -> None:
    """The γ with the least worst-case MSE, from the tables of the experiments over γ."""
    from mmdcop.study.analysis.selection import best_gamma
    from mmdcop.study.analysis.tables import read_table, write_table

    write_table(best_gamma([read_table(path) for path in tables]), output)


def write_claims(study: Study, estimates: Sequence[File], page: File, table: File) -> None:
    """Judge the paper's claims, from the estimates of each experiment in turn."""
    from mmdcop.study.analysis.claims.report import as_markdown, gather_evidence, judge
    from mmdcop.study.analysis.tables import write_table

    verdicts = judge(gather_evidence(list(study.experiments.values()), estimates))
    write_table(verdicts, table)
    write_text(as_markdown(verdicts), page)


def write_summaries(study: Study, tables: Sequence[File], provenance: File) -> None:
    """Write each experiment's table for a paper beside its CSV file, and the record of the run."""
    from mmdcop.study.analysis.tables import failure_summary, read_table, refit_summary
    from mmdcop.study.figures.compact import compact
    from mmdcop.study.figures.labels import Labels

    paths = dict(zip(study.experiments, map(Path, tables), strict=True))
    for name, path in paths.items():
        table = compact(read_table(path), study.plots.get(name), Labels.of(study.config))
        write_text(table.as_markdown(), path.with_suffix(".md"))
        write_text(table.as_latex(), path.with_suffix(".tex"))
    record: dict[str, Any] = {"format_version": FORMAT_VERSION, "seed": study.config.seed}
    record |= describe()
    if study.code:
        record["own_code"] = {code.reference: f"code/{code.version}" for code in study.code}
        record["own_files"] = {code.reference: code.path for code in study.code}
    record["fits"] = failure_summary(paths).splitlines()
    for name, experiment in study.experiments.items():
        record["fits"] += refit_summary(experiment, study.results / "estimates" / f"{name}.parquet")
    record["config"] = study.as_typed
    write_text(yaml.safe_dump(record, sort_keys=False, allow_unicode=True), provenance)


def draw_figure(
    study: Study, name: str, tables: Sequence[File], estimates: File, outputs: Sequence[File]
) -> None:
    """One of `Study.sources` that is not among the `SURFACES`: a PDF, a PNG and any caption."""
    from mmdcop.study.figures.curves import caption
    from mmdcop.study.figures.drawing import draw, read_tables, write_figure
    from mmdcop.study.figures.labels import Labels

    plot = study.plots.get(name)
    labels = Labels.of(study.config)
    table = read_tables(tables)
    pdf, png, *captions = outputs
    write_figure(draw(name, table, estimates, plot, labels), pdf, png)
    if plot and captions:
        write_text(caption(table, plot, labels), captions[0])


def draw_surfaces(
    study: Study, name: str, tables: Sequence[File], stills: Sequence[File], page: File
) -> None:
    """One of the `SURFACES`, as still pictures and as a page to turn by hand."""
    from mmdcop.study.figures import drawing, labels, surfaces

    found = surfaces.select(
        drawing.read_tables(tables), SURFACES[name], labels.Labels.of(study.config)
    )
    drawing.write_figure(surfaces.draw_still(found), *stills)
    write_text(surfaces.as_page(found), page)


def draw_gallery(study: Study, outputs: Sequence[File]) -> None:
    """A sample from each outlier scenario of the run."""
    from mmdcop.study.figures import drawing, gallery, labels

    scenarios = study.scenarios or study.config.outliers
    config = study.config
    drawing.write_figure(
        gallery.draw_gallery(scenarios, config.seed, labels.Labels.of(config), study.widths),
        *outputs,
    )


def refresh_docs(docs: File, copies: Mapping[str, Sequence[File]], claims: File) -> None:
    """Copy files into the folders of the manual that `copies` names, and write its verdicts."""
    from mmdcop.study.analysis.claims.report import as_markdown
    from mmdcop.study.analysis.tables import read_table

    for folder, paths in copies.items():
        Path(docs, folder).mkdir(parents=True, exist_ok=True)
        for path in paths:
            shutil.copy(path, Path(docs, folder))
    write_text(as_markdown(read_table(claims), "figures"), Path(docs, "claims.md"))


def refresh_evidence(study: Study, docs: File) -> None:
    """Write the study's figures and tables into the pages of the manual that ask for them."""
    from mmdcop.study.manual import refresh_pages

    refresh_pages(study, Path(docs))
