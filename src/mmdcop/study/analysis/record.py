"""The record of a run, which `provenance.yaml` holds."""

from pathlib import Path
from typing import Any

from mmdcop.study.analysis.tables import failure_summary, refit_summary
from mmdcop.study.config import Study
from mmdcop.study.storage.files import FORMAT_VERSION
from mmdcop.study.storage.parquet import about
from mmdcop.study.storage.provenance import describe


def record_of_run(study: Study) -> dict[str, Any]:
    results = study.results
    record: dict[str, Any] = {"format_version": FORMAT_VERSION, "seed": study.config.seed}
    record |= describe()
    if study.code:
        record["own_code"] = {code.reference: f"code/{code.key}" for code in study.code}
        record["own_files"] = {code.reference: code.path for code in study.code}
    tables = {name: results / "tables" / f"{name}.csv" for name in study.experiments}
    record["fits"] = failure_summary(tables).splitlines()
    for name, experiment in study.experiments.items():
        record["fits"] += refit_summary(experiment, results / "estimates" / f"{name}.parquet")
    record["tables"] = {
        path.stem: _origin(path, path.stem in study.experiments)
        for path in sorted(results.glob("estimates/*.parquet"))
    }
    return record | {"config": study.as_typed}


def _origin(estimates: Path, is_of_this_run: bool) -> dict[str, Any]:
    """Say what made an experiment's table. One that another run left has its own config."""
    try:
        facts = about(estimates)
    except (OSError, ValueError):  # a damaged file of an experiment that did not run
        facts = {}
    keys = ["seed", "commit", "own_code", *(() if is_of_this_run else ("packages", "config"))]
    return {"of_this_run": is_of_this_run} | {
        key: facts[key] for key in keys if facts.get(key) not in (None, {})
    }
