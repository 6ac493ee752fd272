"""Find what a folder of results keeps for reruns, though a config no longer needs it."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from mmdcop.study.config import Study
from mmdcop.study.fitting.plan import plan
from mmdcop.study.runner.generations import Generations
from mmdcop.study.runner.ledger import Ledger
from mmdcop.study.storage.files import PARTIAL
from mmdcop.study.storage.parquet import about


def unneeded(study: Study) -> dict[str, list[Path]]:
    """List such files and folders by their kind. No table, estimate or figure is among them."""
    results = study.results.absolute()
    generations = Generations(results)
    keys = set()
    shelves = set()
    for name, experiment in study.experiments.items():
        for planned in plan(experiment):
            keys.add(planned.key)
            job = replace(planned.job, generation=generations.of(name))
            store = job.store(results / "fits")
            for store_key in job.store_keys:
                for task in job.tasks:
                    shelves |= store.shelves(
                        store_key, job.replicates_of(task).name, task.replicates
                    )

    # A copy of the user's code is also the record of what made the estimates that are still there.
    copies = {code.key for code in study.code}
    for path in results.glob("estimates/*.parquet"):
        copies |= {*about(path).get("own_code", {}).values()}

    of_jobs = [*results.glob("fits/*.parquet"), *results.glob("*/fit/*")]
    return {
        "Outputs and logs of other jobs": [path for path in of_jobs if path.stem not in keys],
        "Stored calls": [*_apart_from(shelves, results / "fits" / "calls")],
        "Copies of code": [path for path in results.glob("code/*") if path.name not in copies],
        "Files that a killed job left": [
            path for folder in (results, study.figures) for path in folder.rglob(f".*{PARTIAL}")
        ],
    }


def losing_fits(study: Study, removed: Iterable[Path]) -> list[str]:
    """Name the experiments whose tables were made from any of these files."""
    return Ledger(study.results.absolute()).readers("aggregate", {*map(_normal, removed)})


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _apart_from(needed: set[Path], folder: Path) -> Iterator[Path]:
    """List the largest folders within this one that neither are nor hold a needed one."""
    holders = {parent for path in needed for parent in path.parents}
    waiting = [folder]
    for each in waiting:
        for path in sorted(filter(Path.is_dir, each.glob("*"))):
            if path in holders:
                waiting.append(path)
            elif path not in needed:
                yield path
