"""How Snakemake was called.

Its documented interface does not say, so this file reads attributes of its `workflow` object. No
other file does. They may change in any release, which is why `pyproject.toml` names a narrow
range of versions, and the tests of the workflow use each of them.
"""

import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any


class Invocation:
    """Make it while the Snakefile is being read."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        _anchor_in_repository(workflow.included_stack[-1])
        self.home = Path(str(workflow.current_basedir))  # no folder, if the Snakefile is in git
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        self.is_main_process: bool = workflow.is_main_process  # and not a job on a cluster
        self.is_quiet = bool(workflow.output_settings.quiet)
        self.cores: int = workflow.resource_settings.cores or 1
        self.config_files: list[Path] = list(workflow.overwrite_configfiles)
        self.config_entries: list[str] = list(workflow.config_settings.config_args or [])
        self.config_values: Mapping[str, Any] = workflow.config_settings.config
        self.makes_report = any(word.partition("=")[0] == "--report" for word in sys.argv)

    @property
    def uses_conda(self) -> bool:
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    def forces(self, rule: str) -> bool:
        """Whether `--forceall` or `--forcerun` covers the rule. Known once the run starts."""
        settings = self._workflow.dag_settings
        return bool(settings.forceall or rule in settings.forcerun)

    def rest_the_scheduler(self) -> None:
        """Before the first job. In a local run, the rate at which jobs start needs no limit.

        Under any limit, each finished job leaves a timer that wakes the scheduler every second.
        After 200 jobs that takes half a core, and no option turns it off.
        """
        if self._workflow.local_exec and not any("--max-jobs-per" in word for word in sys.argv):
            self._workflow.scheduler.job_rate_limiter = None

    def end_soon(self) -> None:
        """Once all jobs are done. Any timer of the scheduler's would delay the exit by a second."""
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer) and "snakemake" in thread.function.__module__:
                thread.cancel()


def _anchor_in_repository(snakefile: Any) -> None:
    """Beside a repository's top "Snakefile", Snakemake seeks "/workflow/…", which git refuses."""
    if getattr(snakefile, "ref", None) and "/" not in snakefile.path:
        snakefile.path = f"./{snakefile.path}"
