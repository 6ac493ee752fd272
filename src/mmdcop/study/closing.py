"""The last lines of a run that has succeeded."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from mmdcop.study.analysis.tables import failure_summary, refit_summary
from mmdcop.study.config import Study
from mmdcop.study.config.planning import PlannedJob
from mmdcop.study.simulation.singly import FIRST_FAILURE, FIRST_WARNING, SinglyJob

REFIT = "To make the failed calls again, on the same samples, add: --config refit=failures"


def closing_lines(study: Study, plans: Mapping[str, Sequence[PlannedJob]]) -> Iterator[str]:
    """For the experiments that `plans` names, whose tables are current."""
    results = study.results
    tables = {name: results / "tables" / f"{name}.csv" for name in plans}
    yield from failure_summary(tables).splitlines()
    for name in plans:
        if (estimates := results / "estimates" / f"{name}.parquet").exists():
            yield from refit_summary(study.experiments[name], estimates)

    jobs = [job for jobs in plans.values() for job in jobs if isinstance(job.job, SinglyJob)]
    failed = _logs_with(FIRST_FAILURE, jobs, results)
    yield from (f"Why {estimator} failed: {log}" for estimator, log in failed.items())
    if failed:
        yield REFIT
    warned = _logs_with(FIRST_WARNING, jobs, results)
    yield from (f"Why {estimator} warned: {log}" for estimator, log in warned.items())

    files = dict.fromkeys((code.reference.partition(":")[0], code.path) for code in study.code)
    yield from (f"The module {module} was read from {path}" for module, path in files if path)
    places = {
        "Figures:": study.figures,
        "Tables:": results / "tables",
        "Verdicts:": results / "claims.md",
    }
    yield from (f"{what:10}{path}" for what, path in places.items() if path.exists())


def _logs_with(words: str, jobs: Sequence[PlannedJob], results: Path) -> dict[str, Path]:
    """By estimator, the log of one job that has these words."""
    logs = {job.key: results / "logs" / "fit" / f"{job.key}.log" for job in jobs}
    return {
        job.estimators[0]: logs[job.key]
        for job in jobs
        if logs[job.key].exists() and words in logs[job.key].read_text(errors="replace")
    }
