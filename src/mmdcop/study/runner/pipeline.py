"""What the rules need to know about one call of Snakemake."""

import atexit
import compileall
import gc
import math
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from mmdcop.study.fitting.plan import JOB_START_SECONDS, plan
from mmdcop.study.runner import lock, messages
from mmdcop.study.runner.checkout import check_out
from mmdcop.study.runner.cores import share_cores
from mmdcop.study.runner.generations import Generations
from mmdcop.study.runner.invocation import (
    ChosenJob,
    Invocation,
    StartListener,
    call_python_by_name,
    cancel_timers,
)
from mmdcop.study.runner.ledger import SIGNAL, Ledger, Step, restore_dates_at_exit
from mmdcop.study.runner.logs import RUN_ID
from mmdcop.study.runner.page import Page
from mmdcop.study.runner.reading import StudyReader
from mmdcop.study.storage.files import File, digest, fingerprint
from mmdcop.study.storage.versions import PACKAGE, code_version, key_of

MOST_THREADS_ON_A_CLUSTER = 4  # of one job, unless the profile says otherwise
SECONDS_PER_CELL = 5e-4  # for an experiment's table, and then its slowest figure


class Pipeline:
    """A pipeline is made from the Snakefile's own `workflow`, `config` and `logger`.

    `fetch` is the Snakefile's `workflow.source_path`, for a workflow that lies in no folder.

    Attributes
    ----------
    home : Path
        The folder that holds `workflow/` and `config/`.
    study : Study
    plans : dict
        The fitting jobs of each experiment. Each has a `key`, a `file` within the results, a
        `description`, rough `seconds`, and `megabytes(threads)`.
    jobs : dict
        All those jobs, by key.
    page : Page
        It has the `path` of the page of results, and that of the `report`.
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
        self._reader = StudyReader(self.invocation, config, logger)
        self.study = self._reader.read(self.home / "config" / "config.yaml")
        self.plans = {name: plan(each) for name, each in self.study.experiments.items()}
        self.jobs = {job.key: job for jobs in self.plans.values() for job in jobs}

        self.page = Page(self.study.results)

        self._ledger = Ledger(self.study.results)
        self._generations = Generations(self.study.results)
        self._set_generations()
        self._settings: dict[str, tuple[str, Callable[[str], object]]] = {}
        self._step = cache(self._make_step)  # Snakemake asks again whenever its scheduler wakes
        self._threads: dict[str, int] = {}
        if self.invocation.is_main_process:
            logger.addHandler(StartListener(self._begin))
        _prepare_environment(self.home)

    def track(self, rule: str, stage: str, settings: Callable[[str], object]) -> None:
        """Let the ledger follow a rule, whose script in `workflow/scripts/` has the same name.

        `settings` takes a job's wildcard, and gives all that decides its outputs but for its input
        files and its code. `stage` names that code: fits, timing, tables, figures or page.
        """
        self._settings[rule] = stage, settings

    def step(self, rule: str) -> Callable[..., Step]:
        """Make the parameter `step` of a tracked rule, with which its script writes a record."""
        # Snakemake does not compare a parameter that takes `output`, and the ledger does that.
        return lambda wildcards, output: self._step(rule, "".join(wildcards))

    def signal(self, rule: str) -> Callable[[Any], str]:
        """Make the input `signal` of a tracked rule, which is new if a job is out of date."""
        from snakemake.io import ancient

        def path(wildcards: Any) -> str:
            signal = self._signal
            is_current = self.is_current(self._step(rule, "".join(wildcards)))
            return ancient(signal) if is_current else signal

        return path

    def page_signal(self, wildcards: Any) -> str:
        """Give the input `signal` of the rule that copies the page into place, in release 0.5."""
        from snakemake.io import ancient

        return ancient(self._signal) if self.page.is_as_drafted else self._signal

    def is_current(self, step: Step) -> bool:
        if not self.invocation.is_main_process:
            return True
        if planned := self.jobs.get(step.name):
            path = self.study.results / planned.file
            if planned.job.refits_failures and planned.job.store_keys:
                from mmdcop.study.storage.parquet import has_failed_calls  # slow to import

                if not path.exists() or has_failed_calls(path):
                    return False
            elif not path.exists():  # Snakemake makes it if it is needed
                return True
        return self._ledger.is_current(step)

    def threads(self, key: str) -> int:
        """Give the threads of a fitting job. A cluster's profile may cap them by `max-threads`."""
        if self.invocation.is_on_cluster:
            cap = self.invocation.max_threads or MOST_THREADS_ON_A_CLUSTER
            return min(cap, self.jobs[key].most_threads(self.jobs[key].seconds))
        return self._threads.get(key, 1)

    @cached_property
    def priorities(self) -> dict[str, int]:
        """The priority of each fitting job, by its key. Its table and figures count as its time."""
        cells = {
            name: len(each.replications_by_cell) for name, each in self.study.experiments.items()
        }
        return {
            job.key: self.priority(job.seconds + SECONDS_PER_CELL * cells[name])
            for name, jobs in self.plans.items()
            for job in jobs
        }

    @staticmethod
    def priority(seconds: float) -> int:
        """Let the longest jobs go first, so that none holds up the end. Figures have less."""
        return 3 + round(1000 * math.log1p(seconds))

    def succeed(self) -> None:
        """Count the failed fits and say where the outputs are. This is for `onsuccess`."""
        cancel_timers()
        if not self.invocation.only_touches:
            made = {name: jobs for name, jobs in self.plans.items() if self._has_table(name)}
            text = "\n".join(messages.closing_lines(self.study, made, self._current_page))
            self.logger.info(text, extra={"outcome": "finished"})

    def fail(self, logs: list[str]) -> None:
        """Say how to go on. This is for `onerror`, which Ctrl-C also reaches."""
        cancel_timers()
        text = "Finished jobs are kept, and the same command resumes the run."
        self.logger.info(f"{text} See also {', '.join(logs)}.", extra={"outcome": "stopped"})

    @cached_property
    def _signal(self) -> str:
        if self.invocation.is_main_process:
            results = self.study.results
            names = ("", "fits", "times", "estimates", "tables", "parts", "figures", "sections")
            folders = [results / name for name in (*names, "floats/figures", "floats/tables")]
            folders.append(self.study.figures)
            if self.invocation.is_dry_run:
                restore_dates_at_exit(folders)
            self._ledger.renew_signal(folders, self._scripts)
            if "page" not in self._settings:
                self.page.date_after([results / "tables", self.study.figures])
        return str(SIGNAL)

    @property
    def _scripts(self) -> Path:
        return self.home / "workflow" / "scripts"

    def _make_step(self, rule: str, name: str) -> Step:
        if rule not in self._settings:
            raise ValueError(f"call track({rule!r}, stage, settings) before the rule that uses it")
        stage, settings = self._settings[rule]
        scripts = [self._scripts / f"{rule}.py"]
        scripts += [] if stage == "fits" else [PACKAGE / "study" / "workflow.py"]
        code = key_of(stage, [*map(fingerprint, scripts)])
        key = digest(code, settings(name))
        return Step(self.study.results, rule, name, key, stage, code_version(stage), code)

    def _begin(self) -> None:
        """Act on Snakemake's choice of jobs, before any of them starts."""
        given = self.invocation
        chosen = list(given.chosen_jobs())
        fits = {
            job.wildcards["key"]: job for job in chosen if job.wildcards.get("key") in self.jobs
        }
        if not (given.only_touches or given.is_quiet):
            steps = (job.params.get("step") for job in chosen)
            reasons = (self._ledger.change(step) for step in steps if isinstance(step, Step))
            messages.explain_changes(self.logger, [*filter(None, reasons)])
        if not given.is_dry_run:
            lock.hold(self.study.results, self.logger)
            if given.only_touches:
                self._accept(chosen)
                return
            self._begin_generations({key for key, job in fits.items() if job.is_forced})
            if any(isinstance(job.params.get("step"), Step) for job in chosen):
                self.page.withdraw()
            try:
                self._reader.freeze(self.study)
            except OSError as error:
                self.logger.error(
                    f"The run cannot write to {self.study.results}: {error.strerror}."
                )
                sys.exit(1)
            compileall.compile_dir(PACKAGE, quiet=2)  # as an install does; else every job may

        seconds = {key: self.jobs[key].seconds_left(self.study.results) for key in fits}
        self._threads = share_cores(self.jobs, seconds, given.cores)
        if not given.is_dry_run:
            costs = {key: JOB_START_SECONDS + each for key, each in seconds.items()}
            messages.announce_start(self.logger, self.study, costs)

    def _accept(self, touched: list[ChosenJob]) -> None:
        """Record the outputs that `--touch` marks as up to date.

        If it keeps a table of another config, the next run writes that into the page.
        """
        from mmdcop.study.analysis.record import is_of_another_config  # slow to import

        for job in touched:
            if isinstance(step := job.params.get("step"), Step):
                step.write_record(job.inputs, job.outputs)
        if "summaries" in self._settings and any(
            is_of_another_config(self.study, name) for name in self.plans
        ):
            self._step("summaries", "").record.unlink(missing_ok=True)

    def _begin_generations(self, forced: set[str]) -> None:
        with_stored_calls = {
            name: keys
            for name, jobs in self.plans.items()
            if (keys := {planned.key for planned in jobs if planned.job.store_keys})
        }
        renewed = [name for name, keys in with_stored_calls.items() if keys & forced]
        self._generations.begin(with_stored_calls, renewed)
        self._set_generations()
        self._step.cache_clear()
        # A cluster's profile takes up the jobs of an earlier run only if they have this too.
        generations = {key: planned.job.generation for key, planned in self.jobs.items()}
        os.environ["MMDCOP_STUDY"] = digest(self.study.as_typed, generations)

    def _set_generations(self) -> None:
        """Give each job the generation of its experiment, or the latest if several share it."""
        for name, jobs in self.plans.items():
            generation = self._generations.of(name)
            for key in (planned.key for planned in jobs if generation and planned.job.store_keys):
                planned = self.jobs[key]
                job = replace(planned.job, generation=max(generation, planned.job.generation))
                self.jobs[key] = replace(planned, job=job)

    @property
    def _current_page(self) -> Path | None:
        """Give the page, unless it is of another config, as when only some files were asked for."""
        rules = [rule for rule in ("summaries", "page") if rule in self._settings]
        is_current = all(self._finished.is_current(self._step(rule, "")) for rule in rules)
        return self.page.path if rules and is_current and self.page.path.exists() else None

    def _has_table(self, name: str) -> bool:
        """Say whether an experiment has a table of this config, and not one that another left."""
        if not (self.study.results / "tables" / f"{name}.csv").exists():
            return False
        is_tracked = "aggregate" in self._settings
        return not is_tracked or self._finished.is_current(self._step("aggregate", name))

    @cached_property
    def _finished(self) -> Ledger:
        return Ledger(self.study.results)


def _prepare_environment(home: Path) -> None:
    os.environ[RUN_ID] = str(os.getpid())
    # With --directory, the scripts of the cluster's profile are not in the working folder.
    os.environ["MMDCOP_HOME"] = "" if Path("profiles/cluster").is_dir() else f"{home.absolute()}/"
    call_python_by_name()
    atexit.register(gc.freeze)  # a last collection frees nothing, and is a tenth of a short run
