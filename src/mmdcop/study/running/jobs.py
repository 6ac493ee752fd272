"""Run a rule's script in a fork of one process that has already imported the libraries.

Snakemake's `script:` starts a new interpreter for each job, and importing takes longer than most
of our jobs do. A script sees the same `snakemake` object either way.
"""

import atexit
import gc
import multiprocessing
import runpy
import sys
from importlib.machinery import ModuleSpec
from types import SimpleNamespace
from typing import Any

from joblib.externals.loky import get_reusable_executor
from threadpoolctl import threadpool_limits

PARTS = ("input", "output", "log", "params", "wildcards")


class JobFailed(Exception):
    """Its own log says why."""


class Items(list[Any]):
    """A rule's files, params or wildcards, by position and by name."""

    def __init__(self, items: Any) -> None:
        super().__init__(map(_plain, items))
        vars(self).update({name: _plain(item) for name, item in items.items()})


def run_script(path: str, job: dict[str, Any]) -> None:
    """`job` holds the variables of a rule's `run` block."""
    # Otherwise each job would import the main program again, which is all of Snakemake.
    sys.modules["__main__"].__spec__ = ModuleSpec("__main__", None)
    parts = {part: Items(job[part]) for part in PARTS}
    snakemake = SimpleNamespace(threads=job["threads"], **parts)
    process = multiprocessing.get_context("forkserver").Process(target=_run, args=(path, snakemake))
    process.start()
    process.join()
    if process.exitcode:
        raise JobFailed(f"{path} ended with code {process.exitcode}")


def _run(path: str, snakemake: SimpleNamespace) -> None:
    gc.freeze()  # or the collector would walk, and so copy, every page of the parent
    try:
        with threadpool_limits(1):
            runpy.run_path(path, {"snakemake": snakemake}, "__main__")
    finally:
        if multiprocessing.active_children():  # joblib's idle workers, which a fork would wait for
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
        atexit._run_exitfuncs()  # which a fork skips


def _plain(item: Any) -> Any:
    """Snakemake's own kinds of file and list refer to the whole workflow."""
    if isinstance(item, list):
        return [_plain(each) for each in item]
    return str(item) if isinstance(item, str) else item
