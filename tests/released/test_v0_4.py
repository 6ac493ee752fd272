"""What was written against release 0.4.0, or stored by it, keeps working."""

import json
import pickle
import re
import subprocess
import sys

import pandas as pd
import pytest
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.tables import read_table

import mmdcop
from mmdcop.cli.main import main
from mmdcop.plots import plot_elliptical, plot_fit, plot_vine
from mmdcop.study import workflow
from mmdcop.study.config import load
from tests.helpers import CONFIG, ROOT
from tests.released import v0_4 as released
from tests.released.checks import assert_keeps, assert_same_tables, unpacked

STORED = ROOT / "tests" / "stored" / "0.4.0"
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


def test_public_calls():
    assert set(ANSWERS["names"]) <= set(mmdcop.__all__)
    assert set(ANSWERS["families"]) <= set(mmdcop.FAMILIES)
    assert all(hasattr(workflow, name) for name in released.WORKFLOW_NAMES)
    assert_keeps(released.describe(released.objects()), ANSWERS["objects"])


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


def test_pickles():
    objects = pickle.loads((STORED / "objects.pickle").read_bytes())
    for copy in (objects, pickle.loads(pickle.dumps(objects))):
        assert_keeps(released.describe(copy), ANSWERS["objects"])
    assert type(objects["analysis"]) is mmdcop.Analysis
    assert plot_fit(objects["selection"]).axes and plot_vine(objects["vine"]).axes
    assert all(plot_fit(fit).axes and fit.summary() for fit in objects["fits"])
    assert all(plot_elliptical(fit).axes and fit.summary() for fit in objects["matrices"])


def test_saved_models():
    copula, matrix, vine = (
        mmdcop.from_json((STORED / f"{name}.json").read_text())
        for name in ("copula", "matrix", "vine")
    )
    then = ANSWERS["objects"]
    assert_keeps([copula.name, copula.params], then["copulas"][0])
    assert_keeps(matrix.logpdf(released.POINT), then["matrices"][1]["density"][1])
    assert vine.dim == 4


@pytest.mark.parametrize("name", ["mine", "risk", "drawn", "wide"])
def test_results_stored_in_format_4_still_open(name):
    table = read_table(STORED / "tables" / f"{name}.csv")
    by_cell = pd.concat(errors(STORED / "estimates" / f"{name}.parquet", table)).groupby("cell")
    assert by_cell.size().tolist() == table["replications"].tolist()
    assert by_cell["failures"].sum().tolist() == table["failures"].tolist()
    biases = by_cell["error"].mean().to_numpy()
    assert biases == pytest.approx(table["bias"], abs=1e-7, nan_ok=True)


@pytest.mark.parametrize("paper", [CONFIG, "config/config.yaml"], ids=["today's", "its own"])
def test_configs(folder, paper):
    def fits(*paths):
        return {name: each.fits for name, each in load(paper, *paths).experiments.items()}

    pages = sorted((folder / "config").glob("*.md"))
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    code = "\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    (folder / "shapes.py").write_text(code)
    (folder / "rivals.py").write_text(code)
    examples = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    examples = [example for example in examples if "fit.R" not in example]
    for example, counts in zip(examples, ANSWERS["fits of the examples"], strict=True):
        (folder / "mine.yaml").write_text(example, encoding="utf-8")
        assert_keeps(fits("mine.yaml"), counts)
    for names, counts in ANSWERS["fits of the shipped configs"].items():
        assert_keeps(fits(*(f"config/{name}.yaml" for name in names.split())), counts)


def test_a_folder_made_by_init_gives_the_same_tables_and_runs_a_rule_of_ones_own(folder):
    with (folder / "Snakefile").open("a") as file:
        file.write(released.OWN_RULE)
    assert_same_tables(folder, "small.yaml", STORED)
    assert len(list((folder / "figures").iterdir())) == 10

    def run(*words):
        command = [sys.executable, "-m", "snakemake", *words, "-c1", "--configfile", "small.yaml"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr

    assert "Nothing to be done" in run()
    run("count.txt")
    assert int((folder / "count.txt").read_text()) == 13


def test_todays_rules_give_the_same_tables(tmp_path):
    main(["init", str(tmp_path)])
    released.write_study(tmp_path)
    assert_same_tables(tmp_path, "small.yaml", STORED)
