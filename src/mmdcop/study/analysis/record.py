"""The record of a run, which `provenance.yaml` holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mmdcop.study.analysis.counts import failure_lines, refit_lines
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.config import Study
from mmdcop.study.config.extract import config_of
from mmdcop.study.config.reading import as_yaml
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.plan import plan
from mmdcop.study.storage.files import FORMAT_VERSION, File
from mmdcop.study.storage.parquet import about
from mmdcop.study.storage.provenance import describe


def record_of_run(study: Study, fits: Mapping[str, SingleFits]) -> dict[str, Any]:
    record: dict[str, Any] = {"format_version": FORMAT_VERSION, "seed": study.config.seed}
    record |= describe()
    if study.code:
        record["own_code"] = {code.reference: f"code/{code.key}" for code in study.code}
        record["own_files"] = {code.reference: code.path for code in study.code}
    record["fits"] = [line for name in fits for line in failure_lines(name, fits[name].table)]
    record["fits"] += [line for name in fits for line in refit_lines(name, fits[name])]
    # Other runs may have left their tables in the same folder.
    record["tables"] = {
        path.stem: _made_by(path, study.experiments.get(path.stem))
        for path in sorted(study.results.glob("estimates/*.parquet"))
    }
    return record | {"config": study.as_typed}


def was_touched(experiment: Experiment, estimates: File) -> bool:
    """Say whether `--touch` has kept single fits that this experiment would now make otherwise."""
    made_by = about(estimates).get("jobs")
    return made_by is not None and made_by != [job.key for job in plan(experiment)]


def is_of_another_config(study: Study, name: str) -> bool:
    """Say whether an experiment's fits were touched after a change to the config."""
    estimates = study.results / "estimates" / f"{name}.parquet"
    if not (estimates.exists() and was_touched(study.experiments[name], estimates)):
        return False
    return about(estimates)["config"] != as_yaml(config_of(study, [name]))


def _made_by(estimates: Path, experiment: Experiment | None) -> dict[str, Any]:
    """Say what made an experiment's table. One that another run left has its own config."""
    try:
        facts = about(estimates)
    except (OSError, ValueError):  # a damaged file of an experiment that did not run
        facts = {}
    is_touched = experiment is not None and was_touched(experiment, estimates)
    is_of_this_run = experiment is not None and not is_touched
    keys = ["seed", "commit", "own_code", *(() if is_of_this_run else ("packages", "config"))]
    return (
        {"of_this_run": is_of_this_run}
        | ({"touched": True} if is_touched else {})
        | {key: facts[key] for key in keys if facts.get(key) not in (None, {})}
    )
