import math
import re

from mmdcop.study.config.figures import PAPER_FIGURES, SURFACES
from mmdcop.study.config.planning import plan
from mmdcop.study.files import digest
from mmdcop.study.provenance import code_version

RESULTS, FIGURES = study.results, study.figures
LOGS = RESULTS / "logs"
CAPTION = "../report/caption.rst"

PLANS = {name: plan(experiment) for name, experiment in study.experiments.items()}
JOBS = {job.key: job for jobs in PLANS.values() for job in jobs}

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
FIGURE_FILES = [
    FIGURES / f"{name}.{kind}"
    for name in [*SOURCES, *(["outlier_gallery"] if study.config.outliers else [])]
    for kind in ["pdf", "png", *(["html"] if name in SURFACES else [])]
]


def one_of(names):
    """A constraint that lets a wildcard take these names only."""
    return "|".join(map(re.escape, names)) or "(?!)"


def megabytes(need):
    """A resource that grows with each attempt."""
    return lambda wildcards, attempt: attempt * need


def minutes(seconds, attempt):
    """With room for a node that is three times slower, and for start-up."""
    return attempt * math.ceil(2 + 3 * seconds / 60)


def log_failures():
    from mmdcop.study.analysis.tables import failure_summary

    made = {name: path for name, path in zip(PLANS, tables_of(PLANS)) if path.exists()}
    logger.info(failure_summary(made))
