"""Read the study that a call of Snakemake asks for, and hand it on to a cluster's jobs."""

import os
import pickle
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mmdcop.study.config import ConfigError, Study, load
from mmdcop.study.config.reading import from_command_line
from mmdcop.study.fitting.plan import PlannedJob
from mmdcop.study.runner.invocation import Invocation
from mmdcop.study.storage.files import atomic, digest, write_text

FROZEN = "MMDCOP_FROZEN_STUDY"  # in the environment of a job: the file of the study, as it was read
# These name the config in the command that repeats a fit.
TYPED_FILES = "MMDCOP_TYPED_FILES"
TYPED_ENTRIES = "MMDCOP_TYPED_ENTRIES"
LAST_CONFIG = Path(".snakemake", "mmdcop", "last_config")


class StudyReader:
    """The config of one call. `config` is the Snakefile's own, which counts only in a module."""

    def __init__(self, invocation: Invocation, config: Mapping[str, Any], logger: Any) -> None:
        self._given = invocation
        self._config = config
        self._logger = logger
        # A workflow may use several of our modules.
        self._variable = f"{FROZEN}_{digest(config)}" if invocation.is_module else FROZEN

    def read(self, paper: Path) -> Study:
        """Lay the user's config over the paper's, and stop at any mistake in it."""
        given = self._given
        if not given.is_main_process and self._variable in os.environ:
            return pickle.loads(Path(os.environ[self._variable]).read_bytes())
        try:
            if given.is_module:  # the command line then belongs to the Snakefile that uses ours
                return load(paper, overrides=self._config)
            overrides = from_command_line(given.config_entries) or given.config_values
            study = load(paper, *given.config_files, overrides=overrides)
        except ConfigError as error:
            self._logger.error(f"Error in the config:\n{error}")
            sys.exit(1)
        if given.is_main_process and not given.is_quiet:
            for notice in study.notices:
                self._logger.warning(notice)
        if given.makes_report:
            self._check_report(study)
        return study

    def freeze(self, study: Study) -> None:
        """Keep the study as it was read, since a cluster's job reads the Snakefile again."""
        path = (study.results / ".study.pickle").absolute()
        with atomic(path) as scratch:
            scratch.write_bytes(pickle.dumps(study))
        os.environ[self._variable] = str(path)
        for code in study.code:
            code.keep_in(study.results / "code")
        write_text(self._typed_flags(), LAST_CONFIG)
        if self._given.is_module:  # its config is in no file but the one that the run writes
            os.environ[TYPED_FILES] = shlex.quote(str(study.results / "config.yaml"))
            return
        files = map(os.path.relpath, self._given.config_files)
        os.environ.setdefault(TYPED_FILES, shlex.join(files))
        os.environ[TYPED_ENTRIES] = shlex.join(self._given.config_entries)

    def _typed_flags(self) -> str:
        given = self._given
        words = []
        if given.config_files:
            words += ["--configfile", *map(os.path.relpath, given.config_files)]
        if given.config_entries:
            words += ["--config", *given.config_entries]
        return shlex.join(words)

    def _check_report(self, study: Study) -> None:
        """Say so if `--report` was given no config, though the last run had one."""
        last = LAST_CONFIG.read_text(encoding="utf-8") if LAST_CONFIG.exists() else ""
        if last and not self._typed_flags():
            advice = f"To report on the last run, give its config again: {last}"
            if not (study.results / "provenance.yaml").exists():
                self._logger.error(f"The paper's study has not been run here. {advice}")
                sys.exit(1)
            self._logger.warning(f"This report is of the paper's study. {advice}")


def replay_command(job: PlannedJob, task: int, procedure: int, replicate: int) -> str:
    """Write the command that makes one fit of a job again."""
    cell = job.first_cells[task][0] + job.cell_offsets[procedure]
    entries = os.environ.get(TYPED_ENTRIES)
    words = ["mmdcop replay", os.environ.get(TYPED_FILES), f"{job.experiment} {cell} {replicate}"]
    return " ".join(filter(None, [*words, entries and f"--config {entries}"]))
