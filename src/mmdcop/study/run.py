"""One call of Snakemake, from reading the config to its last lines."""

import compileall
import os
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mmdcop.study import guard
from mmdcop.study.config import ConfigError, load
from mmdcop.study.config.planning import JOB_START_SECONDS, plan
from mmdcop.study.config.reading import from_command_line
from mmdcop.study.files import digest
from mmdcop.study.provenance import PACKAGE, code_version


class Run:
    """Made from the Snakefile's own `workflow`, `config` and `logger`.

    Attributes
    ----------
    study : Study
    plans : dict
        By experiment, its fitting jobs. Each has a `key`, a `file` within the results, a
        `description`, rough `seconds`, `threads(cores)` and `megabytes(threads)`.
    jobs : dict
        All those jobs, by key.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any], logger: Any) -> None:
        self.logger = logger
        paper = Path(str(workflow.current_basedir)) / "config" / "config.yaml"
        is_module = not workflow.modifier.is_main_snakefile()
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
        self.plans = {name: plan(each) for name, each in self.study.experiments.items()}
        self.jobs = {job.key: job for jobs in self.plans.values() for job in jobs}

        _make_interpreter_safe_for_a_shell()
        if workflow.is_main_process and not (is_module or workflow.output_settings.quiet):
            for notice in self.study.notices:
                logger.warning(notice)

    def version(self, stage: str, *things: object) -> str:
        """Changes when the code of a stage does, or any of the things."""
        return digest(things, code_version(stage))

    def figure_version(self, *things: object) -> str:
        """Also changes with any label or colour."""
        named: list[tuple[str, Any]] = [
            *self.study.config.outliers.items(),
            *self.study.config.estimators.items(),
        ]
        looks = [(name, block.label, getattr(block, "color", None)) for name, block in named]
        return self.version("figures", things, looks)

    def gallery_version(self) -> str:
        """Also changes with any scenario."""
        config = self.study.config
        shapes = [(shape, shape.sources()) for shape in config.outliers.values()]
        return self.figure_version(config.seed, shapes, code_version("fits"))

    def start(self, cores: int) -> None:
        """For `onstart`: hold the output folder, and give the console each job's rough cost."""
        try:
            if not guard.claim(self.study.results):
                self.logger.warning("This file system has no locks: start no other run here.")
        except guard.FolderInUse as error:
            sys.exit(str(error))
        compileall.compile_dir(PACKAGE, quiet=2)  # as an install does; else every job may have to
        to_do = [job for job in self.jobs.values() if not (self.study.results / job.file).exists()]
        seconds = {"fit": {job.key: JOB_START_SECONDS + job.seconds for job in to_do}}
        if timing := self.study.config.timing:
            seconds["timing"] = {"": timing.seconds * cores}
        self.logger.info("The run starts.", extra={"seconds": seconds})

    def succeed(self) -> None:
        """For `onsuccess`: count the failed fits, and say where the outputs are."""
        from mmdcop.study.analysis.tables import failure_summary  # pandas is slow to import

        results = self.study.results
        tables = {name: results / "tables" / f"{name}.csv" for name in self.study.experiments}
        places = {
            "Figures": self.study.figures,
            "Tables": results / "tables",
            "Verdicts": results / "claims.md",
        }
        lines = [failure_summary({name: path for name, path in tables.items() if path.exists()})]
        lines += [f"{what + ':':10}{path}" for what, path in places.items() if path.exists()]
        self.logger.info("\n".join(filter(None, lines)), extra={"outcome": "finished"})

    def fail(self, logs: list[str]) -> None:
        """For `onerror`, which Ctrl-C also reaches."""
        text = "Finished jobs are kept, and the same command resumes the run."
        self.logger.info(f"{text} See also {', '.join(logs)}.", extra={"outcome": "stopped"})


def _make_interpreter_safe_for_a_shell() -> None:
    """Snakemake puts Python's path into commands unquoted. If it holds a space, go by PATH."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"
