import hashlib
import math
import re
import sys
from pathlib import Path

RESULTS, FIGURES = study.results, study.figures
LOGS = RESULTS / "logs"
SCRIPTS = Path(str(workflow.current_basedir)).parent / "scripts"
CAPTION = "../report/caption.rst"

CORES = workflow.resource_settings.cores or 1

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
COMPACT_TABLES = [path.with_suffix(kind) for path in tables_of(PLANS) for kind in (".md", ".tex")]
CAPTIONED = {name for name, plot in study.plots.items() if not plot.note}
FIGURE_FILES = [
    FIGURES / f"{name}.{kind}"
    for name in [*SOURCES, *(["outlier_gallery"] if study.scenarios else [])]
    for kind in ["pdf", "png", *(["html"] if name in SURFACES else [])]
] + [FIGURES / f"{name}.txt" for name in CAPTIONED]


def one_of(names):
    """A constraint that lets a wildcard take these names only."""
    return "|".join(map(re.escape, names)) or "(?!)"


def own_environment(wildcards):
    """A result is named by the code that Snakemake imported, so jobs must import the same.

    With `--sdm conda`, they activate Snakemake's conda environment, if it runs in one.
    """
    methods = {method.name for method in workflow.deployment_settings.deployment_method}
    is_conda = (Path(sys.prefix) / "conda-meta").is_dir()
    return sys.prefix if is_conda and "CONDA" in methods else None


def megabytes(need):
    """A resource that grows with each attempt."""
    return lambda wildcards, attempt: attempt * need


def minutes(seconds, attempt):
    """With room for a node that is three times slower, and for start-up."""
    return attempt * math.ceil(2 + 3 * seconds / 60)


def script_version(name):
    """Rules carry their script's content, so that its date alone reruns nothing."""
    return hashlib.sha256((SCRIPTS / f"{name}.py").read_bytes()).hexdigest()


def table_version(name):
    """A plot matters to its table only if it asks for ratios."""
    plot = study.plots.get(name)
    ratios = plot and plot.relative_to and (plot.relative_to, plot.y, plot.where, plot.placed)
    return this_run.version("tables", study.experiments[name], ratios)


def figure_caption(wildcards):
    if wildcards.name in PAPER_FIGURES:
        return PAPER_FIGURES[wildcards.name].caption
    return f"The experiment ``{wildcards.name}``."
