"""What a run says as it starts, and when it has succeeded."""

import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from logging import Logger
from pathlib import Path
from typing import Any

from mmdcop.study.config import Study
from mmdcop.study.config.figures import PAPER_EXPERIMENTS
from mmdcop.study.fitting.plan import PlannedJob
from mmdcop.study.fitting.rows import FIRST_FAILURE, FIRST_WARNING

REFIT = "To make the failed calls again, on the same samples, add: --config refit=failures"


def announce_start(logger: Logger, study: Study, fits: Mapping[str, float]) -> None:
    """Give the progress bar the rough seconds of each job, of which `fits` has those by key."""
    seconds = {"fit": dict(fits)}
    if timing := study.config.timing:
        seconds["time_family"] = dict.fromkeys(timing.family, timing.seconds / len(timing.family))
    logger.info("The run starts.", extra={"seconds": seconds})

    # On SIGTERM, Snakemake waits for the running jobs. The console then says for which.
    theirs = signal.getsignal(signal.SIGTERM)
    if callable(theirs) and threading.current_thread() is threading.main_thread():

        def announce(*arguments: Any) -> None:
            text = "Asked to stop. The running jobs finish first, unless the run is killed."
            logger.warning(text, extra={"is_waiting": True})
            theirs(*arguments)

        signal.signal(signal.SIGTERM, announce)


def closing_lines(
    study: Study, plans: Mapping[str, Sequence[PlannedJob]], page: Path | None
) -> Iterator[str]:
    """Sum up the experiments that `plans` names, whose tables are current."""
    from mmdcop.study.analysis.tables import failure_summary, refit_summary  # pandas is slow

    results = study.results
    tables = {name: results / "tables" / f"{name}.csv" for name in plans}
    yield from failure_summary(tables).splitlines()
    for name in plans:
        if (estimates := results / "estimates" / f"{name}.parquet").exists():
            yield from refit_summary(study.experiments[name], estimates)

    jobs = [job for jobs in plans.values() for job in jobs if job.job.owners]
    failed = _logs_with(FIRST_FAILURE, jobs, results)
    yield from (f"Why {estimator} failed: {log}" for estimator, log in failed.items())
    if failed:
        yield REFIT
    warned = _logs_with(FIRST_WARNING, jobs, results)
    yield from (f"Why {estimator} warned: {log}" for estimator, log in warned.items())

    files = dict.fromkeys((code.reference.partition(":")[0], code.path) for code in study.code)
    yield from (f"The module {module} was read from {path}" for module, path in files if path)
    places = {"Figures:": study.figures, "Tables:": results / "tables"}
    if PAPER_EXPERIMENTS & plans.keys() - {"interval_methods"}:
        places["Verdicts:"] = results / "claims.md"
    if page:
        places["Page:"] = page
    yield from (f"{what:10}{path}" for what, path in places.items() if path.exists())


def _logs_with(words: str, jobs: Sequence[PlannedJob], results: Path) -> dict[str, Path]:
    """Find, for each estimator, the log of one job that has these words."""
    logs = {job.key: results / "logs" / "fit" / f"{job.key}.log" for job in jobs}
    return {
        job.estimators[0]: logs[job.key]
        for job in jobs
        if logs[job.key].exists() and words in logs[job.key].read_text(errors="replace")
    }
