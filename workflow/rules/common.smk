import math
import re
import sys
from pathlib import Path

RESULTS, FIGURES = study.results, study.figures
LOGS = RESULTS / "logs"
CAPTION = "../report/caption.rst"

PLANS, JOBS = this_run.plans, this_run.jobs
SOURCES = study.sources
GAMMA_EXPERIMENTS = [each for name in SURFACES for each in SOURCES.get(name, [])]


def tables_of(names):
    return [RESULTS / "tables" / f"{name}.csv" for name in names]


def estimates_of(names):
    return [RESULTS / "estimates" / f"{name}.parquet" for name in names]


TABLES = tables_of(
    [
        *PLANS,
        *(["best_gamma"] if GAMMA_EXPERIMENTS else []),
        *(["timing", "sgd_vs_descent"] if study.timed else []),
    ]
)
GALLERY = ["outlier_gallery"] if study.scenarios else []
PICTURES = [
    FIGURES / f"{name}.{kind}"
    for name in [*SOURCES, *GALLERY]
    for kind in ["pdf", "png", *(["html"] if name in SURFACES else [])]
]
FIGURE_FILES = PICTURES + [FIGURES / f"{name}.txt" for name in [*SOURCES, *GALLERY]]
PLOT_TABLES = tables_of(study.plot_tables) + [
    RESULTS / "tables" / f"{name}.{kind}" for name in SOURCES for kind in ("md", "tex", "plot.csv")
]
# An experiment has a table for a paper even if no figure has its name.
WITHOUT_FIGURE = [name for name in PLANS if name not in SOURCES]
PLAIN_TABLES = {
    kind: [RESULTS / "tables" / f"{name}.{kind}" for name in WITHOUT_FIGURE]
    for kind in ("md", "tex")
}


def one_of(names):
    """Make a constraint that lets a wildcard take these names only."""
    return "|".join(map(re.escape, names)) or "(?!)"


def own_environment(wildcards):
    """A result is named by the code that Snakemake imported, so jobs must import the same.

    With `--sdm conda`, they activate Snakemake's conda environment, if it runs in one.
    """
    is_conda = (Path(sys.prefix) / "conda-meta").is_dir()
    return sys.prefix if is_conda and this_run.invocation.uses_conda else None


def megabytes(need):
    """Make a resource that grows with each attempt."""
    return lambda wildcards, attempt: attempt * need


def minutes(seconds, attempt):
    """Give a job's time limit, with room for a node that is three times slower."""
    return attempt * math.ceil(2 + 3 * seconds / 60)


def values_in_job(setting):
    """Make a parameter that says which values a setting takes in a fitting job."""

    def values(wildcards, output):
        found = JOBS[wildcards.key].grid.get(setting, ["none"])
        return f"{min(found)} to {max(found)}" if len(found) > 1 else found[0]

    return values


def with_rows_in(ending):
    """Name the plots that write the whole rows of their cells to a table with this ending."""
    return {name for table, name in study.plot_tables.items() if table == f"{name}{ending}"}


def this_study(wildcards, output):
    """Give the study as a parameter.

    Snakemake does not compare one that takes `output`. The ledger has the part that matters, and a
    comparison would import pandas, which is a sixth of a run with nothing to do.
    """
    return study


def figure_caption(wildcards, output):
    if wildcards.name in PAPER_FIGURES:
        return PAPER_FIGURES[wildcards.name].caption
    return f"The experiment ``{wildcards.name}``."


def table_settings(name):
    return [job.key for job in PLANS[name]], study.experiments[name], study.added_by_plots(name)


def figure_settings(name):
    return SOURCES[name], study.plots.get(name), study.looks_of(SOURCES[name])
