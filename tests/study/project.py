"""Snakemake, run as a user runs it, in a folder made by `mmdcop init`."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import psutil

from mmdcop.cli.main import main
from tests.helpers import ROOT

MINE = """\
output: my $out; dir
only: x
outliers:
  ring: {function: "shapes:ring"}
experiments:
  x: {family: frank, tau: 0.5, outliers: [top_left, ring], epsilon: [0, 0.1], n: 50,
      replications: 1100}
"""
SHAPES = "def ring(n, rng):\n    return rng.random((n, 2))\n"


class Project:
    """It has its own copy of the library, so that tests can edit the code."""

    def __init__(self, folder):
        self.folder = folder
        main(["init", str(folder)])
        shutil.copytree(ROOT / "src", folder / "src")
        (folder / "mine.yaml").write_text(MINE)
        (folder / "shapes.py").write_text(SHAPES)

    @classmethod
    def at(cls, folder):
        """One that is there already."""
        project = cls.__new__(cls)
        project.folder = folder
        return project

    def start(self, *arguments):
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                "snakemake",
                "--cores",
                "2",
                *arguments,
                "--configfile",
                "mine.yaml",
            ],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.folder / "src")},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, code=0):
        process = self.start(*arguments)
        output = process.communicate()[0]
        assert process.returncode == code, output
        return output

    def pending(self, *arguments):
        """The jobs that a run would start, by rule."""
        counts = re.findall(r"^(\w+) +(\d+)$", self.run("--dry-run", *arguments), re.MULTILINE)
        return Counter({rule: int(n) for rule, n in counts if rule not in ("all", "total")})

    def read(self, name):
        return (self.folder / name).read_text()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
