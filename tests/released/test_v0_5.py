"""What was written against release 0.5.0, or stored by it, keeps working."""

import json
import pickle
import re
import subprocess
import sys
import tarfile

import pandas as pd
import pytest
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.tables import read_table

import mmdcop
from mmdcop.cli.main import main
from mmdcop.study import workflow
from mmdcop.study.config import load, load_untried
from tests.helpers import CONFIG, ROOT
from tests.released import v0_5 as released
from tests.released.checks import assert_keeps, assert_same_tables, unpacked

STORED = ROOT / "tests" / "stored" / "0.5.0"
ANSWERS = json.loads((STORED / "answers.json").read_text())

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    unpacked(STORED, tmp_path)
    released.write_study(tmp_path)
    released.write_data(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


def unpack_results(folder):
    with tarfile.open(STORED / "results.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "results"


def test_public_calls_and_pickles():
    assert set(ANSWERS["names"]) <= set(mmdcop.__all__)
    assert all(hasattr(workflow, name) for name in released.WORKFLOW_NAMES)
    for objects in (released.objects(), pickle.loads((STORED / "objects.pickle").read_bytes())):
        assert_keeps(released.describe(objects), ANSWERS["objects"])


@pytest.mark.parametrize("command", ANSWERS["flags"])
def test_flags(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(ANSWERS["flags"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("command", released.COMMANDS, ids=range(len(released.COMMANDS)))
def test_json_keys(folder, capsys, command):
    assert main([*command.split(), "--json"]) == 0
    assert_keeps(json.loads(capsys.readouterr().out), ANSWERS["commands"][command])


def test_a_seed_draws_the_same_replicates(folder):
    assert_keeps(released.replicates(CONFIG, folder / "small.yaml"), ANSWERS["replicates"])


@pytest.mark.parametrize("name", ["places", "own", "bound", "limit", "steps"])
def test_results_stored_in_format_5_still_open(tmp_path, name):
    results = unpack_results(tmp_path)
    table = read_table(results / "tables" / f"{name}.csv")
    by_cell = pd.concat(errors(results / "estimates" / f"{name}.parquet", table)).groupby("cell")
    assert by_cell.size().tolist() == table["replications"].tolist()
    assert by_cell["failures"].sum().tolist() == table["failures"].tolist()
    assert by_cell["error"].mean().to_numpy() == pytest.approx(table["bias"], abs=1e-7)


@pytest.mark.parametrize("paper", [CONFIG, "config/config.yaml"], ids=["today's", "its own"])
def test_configs(folder, paper):
    def fits(*paths):
        return {name: each.fits for name, each in load_untried(paper, *paths).experiments.items()}

    pages = sorted((folder / "config").glob("*.md"))
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    (folder / "shapes.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", manual, re.S)))
    examples = [
        each for each in re.findall(r"```yaml\n(.*?)```", manual, re.S) if "fit.R" not in each
    ]
    for example, counts in zip(examples, ANSWERS["fits of the examples"], strict=True):
        (folder / "mine.yaml").write_text(example, encoding="utf-8")
        assert_keeps(fits("mine.yaml"), counts)
    for name, counts in ANSWERS["fits of the shipped configs"].items():
        assert_keeps(fits(f"config/{name}.yaml"), counts)


def test_a_folder_made_by_init_gives_the_same_tables_and_runs_a_rule_of_ones_own(folder):
    with (folder / "Snakefile").open("a") as file:
        file.write(released.OWN_RULE)
    assert_same_tables(folder, "small.yaml", STORED)
    assert len(list((folder / "figures").iterdir())) == 19
    assert "places_ratio.png" in (folder / "results" / "index.html").read_text(encoding="utf-8")

    def run(*words):
        command = [sys.executable, "-m", "snakemake", *words, "-c1", "--configfile", "small.yaml"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr

    assert "Nothing to be done" in run()
    run("count.txt")
    assert int((folder / "count.txt").read_text()) == 7


def test_todays_rules_take_over_its_results_and_call_no_function_again(tmp_path, monkeypatch):
    main(["init", str(tmp_path)])
    released.write_study(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    assert load(unpack_results(tmp_path) / "config.yaml").experiments.keys() > {"places", "own"}
    (tmp_path / "calls").write_text("")
    assert_same_tables(tmp_path, "small.yaml", STORED)
    assert (tmp_path / "calls").read_text() == ""
