"""What the folders that earlier releases' `mmdcop init` wrote import, and today's do not."""

import pickle
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

from mmdcop.study.config import Study
from mmdcop.study.fitting import costs
from mmdcop.study.fitting.plan import PlannedJob
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.runner.ledger import Step
from mmdcop.study.runner.pipeline import Pipeline
from mmdcop.study.storage.files import File
from mmdcop.study.storage.versions import code_version, key_of

# The rules of release 0.2 start their own scripts.
RUNNER = """
import pickle, runpy, sys, types

class Items(list):
    pass

threads, parts = pickle.load(sys.stdin.buffer)
snakemake = types.SimpleNamespace(threads=threads)
for part, (by_position, by_name) in parts.items():
    setattr(snakemake, part, items := Items(by_position))
    vars(items).update(by_name)
runpy.run_path(sys.argv[1], {"snakemake": snakemake}, "__main__")
"""


class Run(Pipeline):
    """The name of `Pipeline` up to release 0.4, with the methods that it then had."""

    def start(self, *_: Any) -> None:
        """Do nothing, since a pipeline now hears by itself that the run starts."""

    def version(self, stage: str, *things: object) -> str:
        return key_of(stage, *things)

    def figure_version(self, *things: object) -> str:
        return key_of("figures", things, self.study.looks)

    def gallery_version(self) -> str:
        return self.figure_version(self.study.gallery, code_version("fits"))

    @property
    def signal(self) -> str:  # type: ignore[override]
        return self._signal

    @property
    def steps(self) -> "_Steps":
        """The steps of release 0.4's rules, by rule and wildcard."""
        if not self._settings:
            self._track_old_rules()
        return _Steps(self)

    def _track_old_rules(self) -> None:
        study = self.study

        def table(name: str) -> object:
            return (
                [job.key for job in self.plans[name]],
                study.experiments[name],
                study.added_by_plots(name),
            )

        def figure(name: str) -> object:
            return study.sources[name], study.plots.get(name), study.looks

        self.track("fit", "fits", lambda key: (key, self.jobs[key].job.generation))
        self.track("aggregate", "tables", table)
        self.track("best_gamma", "tables", lambda _: study.sources)
        self.track("gallery", "figures", lambda _: self.gallery_version())
        self.track("summaries", "figures", lambda _: (study.as_typed, code_version("claims")))
        for rule in ("figure", "surfaces"):
            self.track(rule, "figures", figure)
        for rule in ("time_family", "timing"):
            self.track(rule, "timing", lambda _: (study.config.seed, study.config.timing))


class _Steps:
    def __init__(self, run: Run) -> None:
        self._run = run

    def __getitem__(self, job: tuple[str, str]) -> Step:
        return self._run._step(*job)


def _threads(self: PlannedJob, cores: int) -> int:
    """Give one thread, unless a function is far slower than assumed, as those rules expect."""
    if self.seconds <= costs.FAR_SLOWER * self.job.seconds(as_seen=False):
        return 1
    return min(cores, self.most_threads(self.seconds))


PlannedJob.threads = _threads  # type: ignore[attr-defined]
Shape.sources = lambda self: self.functions  # type: ignore[attr-defined]


def time_estimators(study: Study, times: File, gaps: File) -> None:
    from mmdcop.study.analysis.tables import write_table
    from mmdcop.study.analysis.timing import measure

    measured = measure(study.config.seed, **dict(study.config.timing or {}))
    for table, path in zip(measured, (times, gaps), strict=True):
        write_table(table, path)


def run_script(path: str, job: dict[str, Any]) -> None:
    """Run a job of an old workflow, from the variables of its rule's `run` block."""
    parts = {
        part: (_plain(job[part]), {name: _plain(item) for name, item in job[part].items()})
        for part in ("input", "output", "log", "params", "wildcards")
    }
    given = pickle.dumps((job["threads"], parts))
    if subprocess.run([sys.executable, "-P", "-c", RUNNER, path], input=given).returncode:
        raise RuntimeError(f"{path} failed; see {job['log']}")


def _plain(item: Any) -> Any:
    """Make plain copies of Snakemake's files and lists, which refer to the whole workflow."""
    if isinstance(item, list):
        return [_plain(each) for each in item]
    return str(item) if isinstance(item, str) else item


def write_claims(study: Study, estimates: Sequence[File], page: File, table: File) -> None:
    """Judge the paper's claims, for a folder whose rules make no page of results."""
    from mmdcop.study.workflow import summaries

    summaries(study).write_claims(page, table)


def write_summaries(study: Study, tables: Sequence[File], provenance: File) -> None:
    """Write each table for a paper and the record of the run, for such a folder."""
    from mmdcop.study.workflow import summaries

    found = summaries(study)
    found.write_tables()
    found.write_record(provenance)
