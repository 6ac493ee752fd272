"""One call of Snakemake, from reading the config to its last lines."""

import atexit
import compileall
import gc
import os
import pickle
import shlex
import signal
import sys
import threading
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NoReturn

from mmdcop.study import guard, signal_file
from mmdcop.study.checkout import check_out
from mmdcop.study.config import ConfigError, Study, load
from mmdcop.study.config.planning import JOB_START_SECONDS, PlannedJob, plan
from mmdcop.study.config.reading import from_command_line
from mmdcop.study.files import RUN_ID, File, atomic, digest, write_text
from mmdcop.study.invocation import Invocation
from mmdcop.study.keys import PACKAGE, code_version, key_of
from mmdcop.study.ledger import Step
from mmdcop.study.simulation.singly import SinglyJob, has_failed_calls
from mmdcop.study.steps import gallery_of, looks_of, steps_of

FROZEN = "MMDCOP_FROZEN_STUDY"  # in the environment of a job: the file of the study, as it was read
LAST_CONFIG = Path(".snakemake", "mmdcop", "last_config")


class Run:
    """Made from the Snakefile's own `workflow`, `config` and `logger`.

    `fetch` is the Snakefile's `workflow.source_path`, for a workflow that lies in no folder.

    Attributes
    ----------
    home : Path
        The folder that holds `workflow/` and `config/`.
    study : Study
    plans : dict
        By experiment, its fitting jobs. Each has a `key`, a `file` within the results, a
        `description`, rough `seconds`, `threads(cores)` and `megabytes(threads)`.
    jobs : dict
        All those jobs, by key.
    """

    def __init__(
        self,
        workflow: Any,
        config: Mapping[str, Any],
        logger: Any,
        fetch: Callable[[str], File] | None = None,
    ) -> None:
        self.logger = logger
        self.invocation = Invocation(workflow)
        self.home = self.invocation.home
        if fetch and not self.home.is_dir():
            self.home = check_out(fetch)
        self.study = self._read_study(config)
        self.plans = {name: plan(each) for name, each in self.study.experiments.items()}
        self.jobs = {job.key: job for jobs in self.plans.values() for job in jobs}
        self._verdicts: dict[Step, bool] = {}

        os.environ[RUN_ID] = str(os.getpid())
        _make_interpreter_safe_for_a_shell()
        atexit.register(gc.freeze)  # a last collection frees nothing, and is a tenth of a short run
        given = self.invocation
        if given.is_main_process and not (given.is_module or given.is_quiet):
            for notice in self.study.notices:
                logger.warning(notice)
        if given.makes_report and not given.is_module:
            self._check_report()

    @cached_property
    def steps(self) -> dict[tuple[str, str], Step]:
        """Every job with its key, by rule and wildcard."""

        @cache
        def script(rule: str) -> str:
            return digest((self.home / "workflow" / "scripts" / f"{rule}.py").read_bytes())

        return steps_of(self.study, self.plans, script)

    @cached_property
    def priorities(self) -> dict[str, int]:
        """By key. The experiment with most cells goes first, since its table and figures take
        longest. Within it the longest job does, so that no core waits for one at the end."""
        experiments = self.study.experiments
        cells = {name: each.fits // each.replications for name, each in experiments.items()}
        ranked = sorted(
            (cells[name], job.seconds, job.key) for name in cells for job in self.plans[name]
        )
        return {key: 2 + place for place, (_, _, key) in enumerate(ranked)}

    @cached_property
    def signal(self) -> str:
        """The extra input of every rule; see `signal_file`."""
        if self.invocation.is_main_process:
            results = self.study.results
            folders = (results / name for name in ("", "fits", "times", "estimates", "tables"))
            signal_file.renew([*folders, self.study.figures])
        return str(signal_file.PATH)

    def is_current(self, step: Step) -> bool:
        """Whether its outputs, as far as they exist, were made under its key."""
        if step not in self._verdicts:
            is_to_refit = step.rule == "fit" and self._has_failures_to_refit(self.jobs[step.name])
            self._verdicts[step] = step.is_current() and not is_to_refit
        return self._verdicts[step]

    def version(self, stage: str, *things: object) -> str:
        """For the `params` of a rule of your own: changes with the stage's code, or any thing."""
        return key_of(stage, *things)

    def figure_version(self, *things: object) -> str:
        """Also changes with any label or colour."""
        return key_of("figures", things, looks_of(self.study.config))

    def gallery_version(self) -> str:
        """Also changes with any scenario."""
        return self.figure_version(gallery_of(self.study), code_version("fits"))

    def start(self, cores: int) -> None:
        """For `onstart`: hold the output folder, and give the console each job's rough cost."""
        results = self.study.results
        try:
            if not guard.claim(results):
                self.logger.warning("This file system has no locks: start no other run here.")
        except guard.FolderInUse as error:
            sys.exit(str(error))
        for code in self.study.code:
            code.keep_in(results / "code")
        self._freeze_study()
        write_text(self._typed_config(), LAST_CONFIG)
        if self.invocation.forces("fit"):
            self._forget_slow_fits()
        compileall.compile_dir(PACKAGE, quiet=2)  # as an install does; else every job may have to

        to_do = [job for job in self.jobs.values() if not (results / job.file).exists()]
        seconds = {"fit": {job.key: JOB_START_SECONDS + job.seconds_left(results) for job in to_do}}
        if timing := self.study.config.timing:
            each = timing.seconds / len(timing.family)
            seconds["time_family"] = dict.fromkeys(timing.family, each)
        self._announce_termination()
        self.logger.info("The run starts.", extra={"seconds": seconds})

    def succeed(self) -> None:
        """For `onsuccess`: count the failed fits, and say where the outputs are."""
        from mmdcop.study.closing import closing_lines  # pandas is slow to import

        made = {name: jobs for name, jobs in self.plans.items() if self._has_table(name)}
        text = "\n".join(closing_lines(self.study, made))
        self.logger.info(text, extra={"outcome": "finished"})

    def fail(self, logs: list[str]) -> None:
        """For `onerror`, which Ctrl-C also reaches."""
        text = "Finished jobs are kept, and the same command resumes the run."
        self.logger.info(f"{text} See also {', '.join(logs)}.", extra={"outcome": "stopped"})

    def _read_study(self, config: Mapping[str, Any]) -> Study:
        given = self.invocation
        if not (given.is_main_process or given.is_module) and FROZEN in os.environ:
            return pickle.loads(Path(os.environ[FROZEN]).read_bytes())
        paper = self.home / "config" / "config.yaml"
        try:
            if given.is_module:  # the command line then belongs to the Snakefile that uses ours
                return load(paper, overrides=config)
            overrides = from_command_line(given.config_entries) or given.config_values
            return load(paper, *given.config_files, overrides=overrides)
        except ConfigError as error:
            self._stop(f"Error in the config:\n{error}")

    def _freeze_study(self) -> None:
        """A cluster's job reads the Snakefile again, and must find the study that we began."""
        path = (self.study.results / ".study.pickle").absolute()
        with atomic(path) as scratch:
            scratch.write_bytes(pickle.dumps(self.study))
        os.environ[FROZEN] = str(path)

    def _forget_slow_fits(self) -> None:
        for planned in self.jobs.values():
            if isinstance(planned.job, SinglyJob):
                for store in planned.job.stores(self.study.results / "fits"):
                    store.forget()

    def _has_failures_to_refit(self, job: PlannedJob) -> bool:
        path = self.study.results / job.file
        if not (isinstance(job.job, SinglyJob) and job.job.refits_failures):
            return False
        return not path.exists() or has_failed_calls(path)

    def _has_table(self, name: str) -> bool:
        """One that another config left is not this run's. An old workflow keeps no records."""
        if not (self.study.results / "tables" / f"{name}.csv").exists():
            return False
        return not self._verdicts or self.steps["aggregate", name].is_current()

    def _typed_config(self) -> str:
        """The flags that chose the config."""
        given = self.invocation
        words = []
        if given.config_files:
            words += ["--configfile", *map(os.path.relpath, given.config_files)]
        if given.config_entries:
            words += ["--config", *given.config_entries]
        return shlex.join(words)

    def _check_report(self) -> None:
        """A report is of the config that it is given, and not of the last run."""
        last = LAST_CONFIG.read_text(encoding="utf-8") if LAST_CONFIG.exists() else ""
        if last and not self._typed_config():
            advice = f"To report on the last run, give its config again: {last}"
            if not (self.study.results / "provenance.yaml").exists():
                self._stop(f"The paper's study has not been run here. {advice}")
            self.logger.warning(f"This report is of the paper's study. {advice}")

    def _stop(self, message: str) -> NoReturn:
        self.logger.error(message)
        sys.exit(1)

    def _announce_termination(self) -> None:
        """On SIGTERM, Snakemake waits for the running jobs. The console then says for which."""
        theirs = signal.getsignal(signal.SIGTERM)
        if callable(theirs) and threading.current_thread() is threading.main_thread():

            def announce(*arguments: Any) -> None:
                text = "Asked to stop. The running jobs finish first, unless the run is killed."
                self.logger.warning(text, extra={"is_waiting": True})
                theirs(*arguments)

            signal.signal(signal.SIGTERM, announce)


def _make_interpreter_safe_for_a_shell() -> None:
    """Snakemake puts Python's path into commands unquoted. If it holds a space, go by PATH."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"
