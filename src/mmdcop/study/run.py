"""One call of Snakemake, from reading the config to its last lines."""

import compileall
import os
import shlex
import signal
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mmdcop.study import guard
from mmdcop.study.config import ConfigError, load
from mmdcop.study.config.planning import JOB_START_SECONDS, plan
from mmdcop.study.config.reading import from_command_line, lay_over, read
from mmdcop.study.files import RUN_ID, digest
from mmdcop.study.provenance import PACKAGE, code_version
from mmdcop.study.simulation import snapshot
from mmdcop.study.simulation.job import FIRST_FAILURE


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
                files, overrides = [paper], config
            else:
                typed = workflow.config_settings.config_args or []
                overrides = from_command_line(typed) or workflow.config_settings.config
                files = [paper, *workflow.overwrite_configfiles]
            if not workflow.is_main_process:
                keys = lay_over([*(read(file).keys for file in files), overrides])
                snapshot.use_kept(
                    Path(str(keys.get("output", "."))).expanduser() / "results" / "code"
                )
            self.study = load(*files, overrides=overrides)
        except ConfigError as error:
            logger.error(f"Error in the config:\n{error}")
            sys.exit(1)
        self.plans = {name: plan(each) for name, each in self.study.experiments.items()}
        self.jobs = {job.key: job for jobs in self.plans.values() for job in jobs}

        os.environ[RUN_ID] = str(os.getpid())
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
        looks = [
            (name, block.label, block.math, getattr(block, "color", None)) for name, block in named
        ]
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
        snapshot.keep(self.study.code, self.study.results / "code")
        compileall.compile_dir(PACKAGE, quiet=2)  # as an install does; else every job may have to
        to_do = [job for job in self.jobs.values() if not (self.study.results / job.file).exists()]
        seconds = {"fit": {job.key: JOB_START_SECONDS + job.seconds for job in to_do}}
        if timing := self.study.config.timing:
            seconds["timing"] = {"": timing.seconds * cores}
        self._announce_termination()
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
        lines += self._logs_of_failures(tables)
        lines += [f"{what + ':':10}{path}" for what, path in places.items() if path.exists()]
        self.logger.info("\n".join(filter(None, lines)), extra={"outcome": "finished"})

    def _announce_termination(self) -> None:
        """On SIGTERM, Snakemake waits for the running jobs. The console then says for which."""
        theirs = signal.getsignal(signal.SIGTERM)
        if callable(theirs) and threading.current_thread() is threading.main_thread():

            def announce(*arguments: Any) -> None:
                text = "Asked to stop. The running jobs finish first, unless the run is killed."
                self.logger.warning(text, extra={"is_waiting": True})
                theirs(*arguments)

            signal.signal(signal.SIGTERM, announce)

    def _logs_of_failures(self, tables: Mapping[str, Path]) -> list[str]:
        """For each user's function that failed, the log of a job in which it did."""
        logs = {}
        for name in (name for name, path in tables.items() if path.exists()):
            for job in (job for job in self.plans[name] if not job.job.is_batched):
                log = self.study.results / "logs" / "fit" / f"{job.key}.log"
                if log.exists() and FIRST_FAILURE in log.read_text(errors="replace"):
                    logs[job.estimators[0]] = log
        return [f"Why {estimator} failed: {log}" for estimator, log in logs.items()]

    def fail(self, logs: list[str]) -> None:
        """For `onerror`, which Ctrl-C also reaches."""
        text = "Finished jobs are kept, and the same command resumes the run."
        self.logger.info(f"{text} See also {', '.join(logs)}.", extra={"outcome": "stopped"})


def _make_interpreter_safe_for_a_shell() -> None:
    """Snakemake puts Python's path into commands unquoted. If it holds a space, go by PATH."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"
