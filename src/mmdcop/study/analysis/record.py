"""The record of a run, which `provenance.yaml` holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mmdcop.study.analysis.counts import failure_lines, refit_lines
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.config import Study
from mmdcop.study.storage.files import FORMAT_VERSION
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
        path.stem: _made_by(path, path.stem in study.experiments)
        for path in sorted(study.results.glob("estimates/*.parquet"))
    }
    return record | {"config": study.as_typed}


def _made_by(estimates: Path, is_of_this_run: bool) -> dict[str, Any]:
    """Say what made an experiment's table. One that another run left has its own config."""
    try:
        facts = about(estimates)
    except (OSError, ValueError):  # a damaged file of an experiment that did not run
        facts = {}
    keys = ["seed", "commit", "own_code", *(() if is_of_this_run else ("packages", "config"))]
    return {"of_this_run": is_of_this_run} | {
        key: facts[key] for key in keys if facts.get(key) not in (None, {})
    }
