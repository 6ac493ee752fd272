"""One call of Snakemake, from reading the config to its last lines."""

import os
import shlex
import sys
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mmdcop.study.config import ConfigError, load
from mmdcop.study.config.reading import from_command_line
from mmdcop.study.running import guard
from mmdcop.study.running.console import Console


class Run:
    """`workflow`, `config` and `logger` are the Snakefile's own."""

    def __init__(self, workflow: Any, config: Mapping[str, Any], logger: Any) -> None:
        self.workflow, self.logger, self.console = workflow, logger, Console()
        paper = Path(str(workflow.current_basedir)) / "config" / "config.yaml"
        is_module, settings = not workflow.modifier.is_main_snakefile(), workflow.output_settings
        try:
            if is_module:  # the command line then belongs to the Snakefile that uses ours
                self.study = load(paper, overrides=config)
            else:
                typed = workflow.config_settings.config_args or []
                overrides = from_command_line(typed) or workflow.config_settings.config
                self.study = load(paper, *workflow.overwrite_configfiles, overrides=overrides)
        except ConfigError as error:
            logger.error(f"Error in the config:\n{error}")
            sys.exit(1)

        _make_interpreter_safe_for_a_shell()
        self.leads = workflow.is_main_process and not is_module  # a cluster's job does not
        wants_own_output = settings.verbose or settings.printshellcmds or settings.quiet
        self.is_brief = self.leads and not (settings.dryrun or wants_own_output)
        if self.is_brief:
            for handler in logger.handlers:
                if handler.name == "DefaultStreamHandler":
                    handler.addFilter(self.console)
        if self.leads and not settings.quiet:
            for notice in self.study.notices:
                logger.warning(notice)

    def start(self, seconds: Callable[[Any], float]) -> None:
        """`seconds` gives a job's rough cost."""
        try:
            if not guard.claim(self.study.results):
                self.console.say(
                    "This file system has no locks: start no other run in this folder."
                )
        except guard.FolderInUse as error:
            sys.exit(str(error))
        if self.is_brief:
            dag = self.workflow.dag
            costs = {job: seconds(job) for job in dag.needrun_jobs()}
            total = sum(costs.values())
            self.console.start(
                len(costs), lambda: 1 - sum(costs[j] for j in costs if not dag.finished(j)) / total
            )
        # Snakemake imports it when the first job ends. Now it delays nothing: jobs are warming up.
        import pandas  # noqa: F401

    def succeed(self) -> None:
        from mmdcop.study.analysis.tables import failure_summary  # pandas is slow to import

        self.console.stop()
        results = self.study.results
        tables = {name: results / "tables" / f"{name}.csv" for name in self.study.experiments}
        places = {
            "Figures": self.study.figures,
            "Tables": results / "tables",
            "Verdicts": results / "claims.md",
        }
        lines = [failure_summary({name: path for name, path in tables.items() if path.exists()})]
        lines += [f"{what + ':':10}{path}" for what, path in places.items() if path.exists()]
        self._tell("\n".join(filter(None, lines)))
        for thread in threading.enumerate():
            if self.leads and isinstance(thread, threading.Timer):
                thread.cancel()  # the scheduler's next look for jobs would delay the exit a second

    def fail(self, logs: list[str]) -> None:
        self.console.stop()
        what = (
            "Interrupted." if self.console.interrupted else f"Stopped; see also {', '.join(logs)}."
        )
        self._tell(f"{what} Finished jobs are kept, and the same command resumes the run.")

    def _tell(self, text: str) -> None:
        self.logger.info(text)
        if self.is_brief:
            self.console.say(text)


def _make_interpreter_safe_for_a_shell() -> None:
    """Snakemake puts Python's path into commands unquoted. If it holds a space, go by PATH."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"
