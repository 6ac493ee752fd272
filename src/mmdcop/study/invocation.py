"""How Snakemake was called.

Its documented interface does not say, so this file reads attributes of its `workflow` object. No
other file does. They may change in any release, which is why `pyproject.toml` names a narrow
range of versions, and the tests of the workflow use each of them.
"""

import sys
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


def _anchor_in_repository(snakefile: Any) -> None:
    """Beside a repository's top "Snakefile", Snakemake seeks "/workflow/…", which git refuses."""
    if getattr(snakefile, "ref", None) and "/" not in snakefile.path:
        snakefile.path = f"./{snakefile.path}"
