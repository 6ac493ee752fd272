"""What a folder made by release 0.2's `mmdcop init` calls. Its rules start their own scripts."""

import pickle
import subprocess
import sys
from typing import Any

from mmdcop.study import workflow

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


class Run(workflow.Run):
    def start(self, seconds: Any) -> None:
        super().start(cores=1)


def run_script(path: str, job: dict[str, Any]) -> None:
    """`job` holds the variables of a rule's `run` block."""
    parts = {
        part: (_plain(job[part]), {name: _plain(item) for name, item in job[part].items()})
        for part in ("input", "output", "log", "params", "wildcards")
    }
    given = pickle.dumps((job["threads"], parts))
    if subprocess.run([sys.executable, "-P", "-c", RUNNER, path], input=given).returncode:
        raise RuntimeError(f"{path} failed; see {job['log']}")


def _plain(item: Any) -> Any:
    """Snakemake's own kinds of file and list refer to the whole workflow."""
    if isinstance(item, list):
        return [_plain(each) for each in item]
    return str(item) if isinstance(item, str) else item
