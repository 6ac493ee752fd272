"""Snakemake, run as a user runs it, in a folder made by `mmdcop init`."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter

import pytest
import yaml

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
TABLE = "my $out; dir/results/tables/x.csv"


class Project:
    """It has its own copy of the library, so that tests can edit the code."""

    def __init__(self, folder):
        self.folder = folder
        main(["init", str(folder)])
        shutil.copytree(ROOT / "src", folder / "src")
        (folder / "mine.yaml").write_text(MINE)
        (folder / "shapes.py").write_text(SHAPES)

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

    def pending(self):
        """The jobs that a run would start, by rule."""
        counts = re.findall(r"^(\w+) +(\d+)$", self.run("--dry-run"), re.MULTILINE)
        return Counter({rule: int(n) for rule, n in counts if rule not in ("all", "total")})

    def read(self, name):
        return (self.folder / name).read_text()


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("done"))
    project.output = project.run()
    return project


def test_a_small_file_gives_every_output(done):
    out = done.folder / "my $out; dir"
    assert {path.name for path in (out / "figures").iterdir()} == {
        "x.pdf",
        "x.png",
        "outlier_gallery.pdf",
        "outlier_gallery.png",
    }
    assert "x: 26,400 fits, 0 failed" in done.output
    assert (out / "results" / "claims.csv").read_text().count("not tested") == 12
    record = yaml.safe_load((out / "results" / "provenance.yaml").read_text())
    assert (record["seed"], record["config"]["only"]) == (2022, "x")
    assert {"numpy", "snakemake"} <= record["packages"].keys()


def test_a_second_run_does_nothing(done):
    assert "Nothing to be done" in done.run()


@pytest.mark.parametrize(
    ("file", "old", "new", "fits", "tables"),
    [
        ("mine.yaml", "ring: {", "ring: {label: Round, ", 0, 0),
        ("config/config.yaml", "label: CML", "label: CML, color: black", 0, 0),
        ("src/mmdcop/plots/style.py", "WIDTH = 7.2", "WIDTH = 7.25", 0, 0),
        ("mine.yaml", "top_left, ring", "top_left, ring, uniform", 1, 1),
        ("shapes.py", "(n, 2))", "(n, 2)) / 2", 1, 1),
        ("config/config.yaml", "seed: 2022", "seed: 1", 2, 1),
        ("src/mmdcop/mmd/solvers.py", "STEPS = 200", "STEPS = 2000", 2, 1),
    ],
)
def test_a_change_reruns_what_depends_on_it(done, file, old, new, fits, tables):
    before = done.read(file)
    (done.folder / file).write_text(before.replace(old, new))
    try:
        pending = done.pending()
    finally:
        (done.folder / file).write_text(before)
    assert (pending["fit"], pending["aggregate"], pending["figure"]) == (fits, tables, 1)


@pytest.mark.parametrize(
    "arguments", [["--cores", "1"], ["--cores", "16"], ["--set-threads", "fit=2"]]
)
def test_tables_do_not_depend_on_the_cores(done, tmp_path, arguments):
    project = Project(tmp_path)
    project.run(TABLE, *arguments)
    assert project.read(TABLE) == done.read(TABLE)


def test_a_killed_run_resumes(done, tmp_path):
    project = Project(tmp_path)
    process = project.start(TABLE)
    while process.poll() is None and not list(tmp_path.glob("*/results/fits/.*.partial")):
        time.sleep(0.005)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (tmp_path / TABLE).exists()
    project.run(TABLE)
    assert project.read(TABLE) == done.read(TABLE)


def test_a_mistake_stops_the_run_with_no_traceback(done):
    output = done.run("--config", "experiments={x: {epsilon: 5}}", code=1)
    assert "experiments.x.epsilon: 5 is not a share" in output
    assert "Traceback" not in output
    assert "Building DAG" not in output


def test_the_report_has_captions(done):
    done.run("--report", "report.html")
    assert "A sample from each outlier scenario" in done.read("report.html")
