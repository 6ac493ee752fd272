import math
import re
from pathlib import Path

from mmdcop.study.config.figures import PAPER_FIGURES, SURFACES
from mmdcop.study.config.planning import JOB_START_SECONDS, plan
from mmdcop.study.files import digest
from mmdcop.study.provenance import code_version
from mmdcop.study.running.jobs import run_script

RESULTS, FIGURES = study.results, study.figures
LOGS = RESULTS / "logs"
SCRIPTS = Path(str(workflow.current_basedir)).parent / "scripts"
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
COMPACT_TABLES = [path.with_suffix(kind) for path in tables_of(PLANS) for kind in (".md", ".tex")]
FIGURE_FILES = [
    FIGURES / f"{name}.{kind}"
    for name in [*SOURCES, *(["outlier_gallery"] if study.scenarios else [])]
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


def run_job(name, job):
    run_script(str(SCRIPTS / f"{name}.py"), job)


def script_version(name):
    """Rules carry their script's content, so that its date alone reruns nothing."""
    return digest((SCRIPTS / f"{name}.py").read_bytes())


def rough_seconds(job):
    """For the time that is left."""
    if job.rule.name == "fit":
        return JOB_START_SECONDS + JOBS[job.wildcards.key].seconds
    if job.rule.name == "timing":
        return study.config.timing.seconds * job.threads
    return 2 * JOB_START_SECONDS * (job.rule.name != "all") + 1e-3
