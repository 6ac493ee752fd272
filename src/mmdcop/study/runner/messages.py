"""What a run says as it starts, and when it has succeeded."""

import signal
import threading
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from logging import Logger
from pathlib import Path
from typing import Any

from mmdcop.study.config import Study
from mmdcop.study.config.origin import claimed_origin
from mmdcop.study.fitting.plan import PlannedJob
from mmdcop.study.fitting.rows import FIRST_FAILURE, FIRST_WARNING

REFIT = "To make the failed calls again, on the same samples, add: --config refit=failures"


def explain_changes(logger: Logger, changes: Sequence[tuple[str, str]]) -> None:
    """Say what has changed for each rule, of which Snakemake knows only that its signal is new."""
    parts = [
        f"{rule}: the {what} of {count} job{'s' * (count > 1)}"
        for (rule, what), count in sorted(Counter(changes).items())
    ]
    if parts:
        logger.warning(f"Changed since the last run, by rule: {'; '.join(parts)}.")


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
    # These import pandas, which is slow.
    from mmdcop.study.analysis.counts import failure_lines, refit_lines
    from mmdcop.study.analysis.single_fits import SingleFits
    from mmdcop.study.analysis.table import Table

    results = study.results
    tables = {
        name: Table.read(study.experiments[name], results / "tables" / f"{name}.csv")
        for name in plans
    }
    yield from (line for name, table in tables.items() for line in failure_lines(name, table))
    for name, table in tables.items():
        if (estimates := results / "estimates" / f"{name}.parquet").exists():
            yield from refit_lines(name, SingleFits(estimates, table))

    jobs = [job for jobs in plans.values() for job in jobs if job.job.store_keys]
    failed = _logs_with(FIRST_FAILURE, jobs, results)
    yield from (f"Why {culprit} failed: {log}" for culprit, log in failed.items())
    if failed:
        yield REFIT
    warned = _logs_with(FIRST_WARNING, jobs, results)
    yield from (f"Why {culprit} warned: {log}" for culprit, log in warned.items())

    files = dict.fromkeys((code.reference.partition(":")[0], code.path) for code in study.code)
    yield from (f"The module {module} was read from {path}" for module, path in files if path)
    places = {"Figures:": study.figures, "Tables:": results / "tables"}
    if any(claimed_origin(name, study.config).is_from_paper for name in plans):
        places["Verdicts:"] = results / "claims.md"
    if page:
        places |= {"Report:": page.with_name("report.tex"), "Page:": page}
    yield from (f"{what:10}{path}" for what, path in places.items() if path.exists())


def _logs_with(words: str, jobs: Sequence[PlannedJob], results: Path) -> dict[str, Path]:
    """Find, for each estimator and each measure, the log of one job that says this of it."""
    found = {}
    for job in jobs:
        log = results / "logs" / "fit" / f"{job.key}.log"
        lines = log.read_text(errors="replace").splitlines() if log.exists() else []
        measures = [each.name for each in job.job.procedures[0].measures]
        for line in (line for line in lines if line.startswith(words)):
            named = (
                f"the measure {name}" for name in measures if line.startswith(f"{words}: {name}: ")
            )
            found[next(named, job.estimators[0])] = log
    return found
