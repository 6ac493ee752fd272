"""A result is stored under a key of exactly what made it."""

import os
import random
import shutil
import signal
import time

import grimp
import pytest
import yaml

from mmdcop.study.config import load
from mmdcop.study.storage import versions as keys
from tests.helpers import ROOT
from tests.study.helpers import Shown
from tests.study.project import Project

# For a longer search:  MMDCOP_HISTORIES=20 pytest tests/study/test_keys.py
HISTORIES = int(os.environ.get("MMDCOP_HISTORIES", 3))
ROUNDS = 4
TABLE = "results/tables/x.csv"
FUNCTION = """\
import pathlib

def f(u, family):
    shift = float(pathlib.Path("shift.txt").read_text())
    return {weight} * (u[:10, 0] * u[:10, 1]).mean() + shift
"""


def stage(name):
    return keys.imported_by(*(f"mmdcop.{module}" for module in keys.STAGES[name].modules))


def test_the_key_of_a_fit_has_the_numerical_code_and_nothing_that_only_reads_or_draws():
    fits = stage("fits")
    needed = ["mmd.solvers", "copulas.frank", "estimators.cml", "inference.intervals.block"]
    needed += [
        f"study.{name}"
        for name in ("populations.outliers", "fitting.one_by_one", "user_code.worker")
    ]
    assert {f"mmdcop.{name}" for name in needed} <= set(fits)
    for part in ("palette", "plots", "mmdcop.files", "cli", "figures", "analysis", "vine"):
        assert not [module for module in fits if part in module]
    assert "mmdcop._utils.palette" in set(stage("figures")) - set(stage("tables"))


def test_the_pattern_finds_every_import_that_a_parser_finds():
    graph = grimp.build_graph("mmdcop", cache_dir=None)
    for name in keys.STAGES:
        starts = [f"mmdcop.{module}" for module in keys.STAGES[name].modules]
        parsed = {found for start in starts for found in graph.find_upstream_modules(start)}
        assert parsed <= set(stage(name))


class History:
    """Things that a user may do to a folder between runs. Few values, so that old ones return."""

    def __init__(self, folder, seed):
        self.rng, self.root, self.copies = random.Random(seed), folder, 0
        self.project = Project(folder / "0")
        self.block = {"family": "frank", "tau": 0.5, "outliers": "top_left", "epsilon": [0, 0.1]}
        self.block |= {"n": 30, "replications": 6, "estimators": ["itau", "own"]}
        self.seed = 1
        self.edit_function()
        self.edit_data()
        self.write_config()

    @property
    def folder(self):
        return self.project.folder

    def write_config(self):
        config = {
            "seed": self.seed,
            "only": "x",
            "estimators": {"own": {"function": "mine:f", "files": ["shift.txt"]}},
            "experiments": {"x": self.block},
        }
        (self.folder / "mine.yaml").write_text(yaml.safe_dump(config))

    def edit_config(self):
        choices = {
            "tau": [0.3, 0.5],
            "epsilon": [[0, 0.1], [0.1], [0.1, 0, 0.2]],
            "replications": [4, 6, 9],
            "estimators": [["itau", "own"], ["own", "itau"], ["own"], ["cml", "own"]],
            "outliers": ["top_left", ["uniform", "top_left"]],
        }
        key = self.rng.choice(list(choices))
        self.block[key] = self.rng.choice([v for v in choices[key] if v != self.block[key]])
        self.write_config()

    def edit_seed(self):
        self.seed = 3 - self.seed
        self.write_config()

    def edit_function(self):
        (self.folder / "mine.py").write_text(FUNCTION.format(weight=self.rng.choice([1, 0.5])))

    def edit_data(self):
        (self.folder / "shift.txt").write_text(self.rng.choice(["0.1", "0.2"]))

    def edit_table(self):
        if (path := self.folder / TABLE).exists():
            path.write_text(path.read_text().replace("frank", "Frank"))

    def delete(self):
        kinds = [
            ".snakemake",
            "results/*",
            "results/keys/*",
            "results/fits/*",
            "results/fits/*/*",
            "results/fits/*/*/*/*",
        ]
        if found := sorted(self.folder.glob(self.rng.choice(kinds))):
            path = self.rng.choice(found)
            shutil.rmtree(path) if path.is_dir() else path.unlink()

    def copy(self):
        """With or without `.snakemake`, and with every date scrambled, some into the future."""
        self.copies += 1
        ignore = shutil.ignore_patterns(*self.rng.choice([[".snakemake"], []]))
        self.project.folder = shutil.copytree(
            self.folder, self.root / str(self.copies), ignore=ignore
        )
        for path in sorted(self.folder.glob("results/**/*")):
            os.utime(path, (time.time(), time.time() + self.rng.uniform(-7200, 7200)))

    def bring_back_an_old_result(self):
        olds = sorted(self.root.glob("saved/*"))
        part = self.rng.choice(["tables", "estimates", "keys", "fits"])
        if olds and (old := self.rng.choice(olds) / part).exists():
            shutil.copytree(old, self.folder / "results" / part, dirs_exist_ok=True)

    def damage(self):
        """Zero some bytes in the middle of a stored file, and leave its date as it was."""
        patterns = ["fits/*.parquet", "fits/calls/*/*/*/*", "estimates/*", "keys/*/*"]
        if found := sorted(self.folder.glob(f"results/{self.rng.choice(patterns)}")):
            path = self.rng.choice(found)
            status = path.stat()
            with path.open("r+b") as file:
                file.seek(self.rng.randrange(1 + status.st_size * 9 // 10))
                file.write(bytes(status.st_size // 10))
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def flags(self):
        """Those of one run: how many threads its jobs have, and whether they are forced."""
        threads = self.rng.choice([[], ["--set-threads", "fit=2"], ["--cores", "1"]])
        forcing = self.rng.choice([[], [], ["--forceall"], ["--forcerun", "fit"], ["--force"]])
        return [*threads, *forcing]

    def touch(self):
        """Only a finished study, since touching a stale one is to vouch for it."""
        self.project.run(TABLE)
        self.project.run(TABLE, "--touch", "--forceall")

    def interrupt(self):
        process = self.project.start(TABLE, *self.flags())
        for line in process.stdout:
            if line.startswith("Running"):
                time.sleep(self.rng.uniform(0, 3))
                break
        if process.poll() is None:
            os.killpg(process.pid, self.rng.choice([signal.SIGKILL, signal.SIGINT]))
        process.communicate()

    def act(self):
        edits = [self.edit_config] * 3 + [self.edit_seed, self.edit_function, self.edit_data]
        mishaps = [self.delete] * 2 + [self.copy] * 2
        mishaps += [self.edit_table, self.bring_back_an_old_result, self.touch]
        mishaps += [self.interrupt, self.damage] * 2
        actions = self.rng.sample(edits, self.rng.randint(0, 2)) + self.rng.sample(mishaps, 2)
        self.rng.shuffle(actions)
        for action in actions:
            action()
        return [action.__name__ for action in actions]


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_after_any_history_the_table_is_that_of_a_fresh_run(tmp_path, monkeypatch, seed):
    history, done = History(tmp_path, seed), []
    history.project.run(TABLE)
    for number in range(ROUNDS):
        shutil.copytree(history.folder / "results", tmp_path / "saved" / str(number))
        done += [*history.act(), "run", *(flags := history.flags())]
        history.project.run(TABLE, *flags)

        monkeypatch.chdir(history.folder)
        (fresh := tmp_path / f"fresh{number}").mkdir()
        study = load(ROOT / "config" / "config.yaml", "mine.yaml", overrides={"output": fresh.name})
        table = Shown(study, folder=fresh).files.table
        assert history.project.read(TABLE) == table.read_text(), done
    assert "Nothing to be done" in history.project.run(TABLE)


def test_a_copy_without_snakemakes_folder_is_remade_after_an_edit(tmp_path):
    history = History(tmp_path, 0)
    history.project.run("results/provenance.yaml")
    shutil.rmtree(history.folder / ".snakemake")
    history.block["tau"] = 0.25
    history.write_config()
    history.project.run("results/provenance.yaml")
    assert history.project.read(TABLE).splitlines()[1].startswith("frank,0.25,")
