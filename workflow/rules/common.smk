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
COMPACT_TABLES = [
    RESULTS / "tables" / f"{name}.{kind}" for name in PLANS | study.plots for kind in ("md", "tex")
]
CAPTIONED = {name for name, plot in study.plots.items() if not plot.note}
FIGURE_FILES = [
    FIGURES / f"{name}.{kind}"
    for name in [*SOURCES, *(["outlier_gallery"] if study.scenarios else [])]
    for kind in ["pdf", "png", *(["html"] if name in SURFACES else [])]
] + [FIGURES / f"{name}.txt" for name in CAPTIONED]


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
    return SOURCES[name], study.plots.get(name), study.looks
