"""How Snakemake was called, and which jobs it has chosen to run.

Its documented interface does not say, so this file reads attributes of its `workflow` object. No
other file does. They may change in any release, which is why `pyproject.toml` names a narrow
range of versions, and the tests of the workflow use each of them.
"""

import logging
import os
import shlex
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple


class ChosenJob(NamedTuple):
    """A job that Snakemake is about to run, or to touch."""

    wildcards: Mapping[str, str]
    params: Any
    inputs: list[str]
    outputs: list[str]
    is_forced: bool


class Invocation:
    """The flags of one call of Snakemake. It is made while the Snakefile is being read."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        _anchor_in_repository(workflow.included_stack[-1])
        self.home = Path(str(workflow.current_basedir))  # no folder, if the Snakefile is in git
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        self.is_main_process: bool = workflow.is_main_process  # and not a job on a cluster
        self.is_quiet = bool(workflow.output_settings.quiet)
        self.max_threads: int | None = workflow.resource_settings.max_threads
        self.config_files: list[Path] = list(workflow.overwrite_configfiles)
        self.config_entries: list[str] = list(workflow.config_settings.config_args or [])
        self.config_values: Mapping[str, Any] = workflow.config_settings.config
        self.makes_report = any(word.partition("=")[0] == "--report" for word in sys.argv)

    @property
    def cores(self) -> int:
        from snakemake.exceptions import WorkflowError

        try:
            return self._workflow.cores
        except WorkflowError:  # none were given, as for a cluster
            return 1

    @property
    def uses_conda(self) -> bool:
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    @property
    def is_dry_run(self) -> bool:
        return self._workflow.dryrun

    @property
    def only_touches(self) -> bool:
        return self._workflow.touch

    @property
    def is_on_cluster(self) -> bool:
        return not self.is_main_process or self._workflow.non_local_exec

    def chosen_jobs(self) -> Iterator[ChosenJob]:
        flags = self._workflow.dag_settings
        forced = {*flags.forcerun, *(flags.targets if flags.forcetargets else ())}
        forced = {os.path.normpath(name) for name in forced}
        for job in self._workflow.dag.needrun_jobs():
            names = {job.rule.name, *map(os.path.normpath, job.output)}
            files = ([*map(str, job.input)], [*map(str, job.output)])
            is_forced = flags.forceall or bool(names & forced)
            yield ChosenJob(job.wildcards_dict, job.params, *files, is_forced)


class StartListener(logging.Handler):
    """A handler for Snakemake's logger, which calls a function once the jobs have been chosen.

    It stands in for `onstart`, which a module and a dry run do not have.
    """

    def __init__(self, start: Callable[[], None]) -> None:
        super().__init__()
        self._waiting = [start]

    def emit(self, record: logging.LogRecord) -> None:
        from snakemake_interface_logger_plugins.common import LogEvent  # a job needs no Snakemake

        if getattr(record, "event", None) == LogEvent.RUN_INFO and self._waiting:
            self._waiting.pop()()


def call_python_by_name() -> None:
    """Have Python found by PATH if its path holds a space, which Snakemake does not quote."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"


def cancel_timers() -> None:
    """Let Python exit, which else waits for the timers that would have woken the scheduler."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


def _anchor_in_repository(snakefile: Any) -> None:
    """Mend the path of a file in a git repository.

    Beside a repository's top "Snakefile", Snakemake seeks "/workflow/…", which git refuses.
    """
    if getattr(snakefile, "ref", None) and "/" not in snakefile.path:
        snakefile.path = f"./{snakefile.path}"
