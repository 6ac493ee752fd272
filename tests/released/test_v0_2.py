"""What was written against release 0.2.0, or stored by it, keeps working."""

import json
import pickle
import re
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.tables import read_table

import mmdcop
from mmdcop.cli.main import main
from mmdcop.plots import plot_fit, plot_vine
from mmdcop.study.config import load
from tests.helpers import CONFIG, ROOT
from tests.released import v0_2 as released
from tests.released.checks import (
    assert_keeps,
    assert_same_tables,
    fits_before_ours,
    needs_their_scipy,
    unpacked,
)

STORED = ROOT / "tests" / "stored" / "0.2.0"
ANSWERS = json.loads((STORED / "answers.json").read_text())

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = unpacked(STORED, tmp_path_factory.mktemp("released"))
    (path / "small.yaml").write_text(released.SMALL_STUDY)
    released.write_data(path)
    return path


def test_public_calls():
    assert set(ANSWERS["names"]) <= set(mmdcop.__all__)
    assert set(ANSWERS["families"]) <= set(mmdcop.FAMILIES)
    assert_keeps(released.library_answers(), ANSWERS["library"])


@pytest.mark.parametrize("command", ANSWERS["flags"])
def test_flags(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(ANSWERS["flags"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("command", released.COMMANDS, ids=range(len(released.COMMANDS)))
def test_json_keys(folder, monkeypatch, capsys, command):
    monkeypatch.chdir(folder)
    assert main([*command.split(), "--json"]) == 0
    assert_keeps(json.loads(capsys.readouterr().out), ANSWERS["commands"][command])


def test_a_seed_draws_the_same_replicates(folder):
    assert_keeps(released.replicates(CONFIG, folder / "small.yaml"), ANSWERS["replicates"])


@needs_their_scipy
def test_pickles():
    objects = pickle.loads((STORED / "objects.pickle").read_bytes())
    for copy in (objects, pickle.loads(pickle.dumps(objects))):
        assert_keeps(released.describe(copy), ANSWERS["library"]["objects"])
    kinds = mmdcop.Uncertainty, mmdcop.GoodnessOfFit, mmdcop.Criterion
    assert tuple(map(type, objects["results"])) == kinds
    assert type(objects["selection"]) is mmdcop.Selection
    for fit in objects["fits"]:
        figure = Figure()
        assert type(fit) is mmdcop.Fit and plot_fit(fit).axes
        assert plot_fit(fit, fit, axes=figure.subplots(1, 2)) is figure
    for vine in objects["vines"]:
        assert type(vine) is mmdcop.VineFit and plot_vine(vine).axes


def test_saved_models():
    then = ANSWERS["library"]["objects"]
    model, vine = (mmdcop.from_json((STORED / f"{k}.json").read_text()) for k in ("copula", "vine"))
    assert model == mmdcop.copula("student", **then["fits"][2]["saved"])
    assert_keeps(vine.pdf(np.array([[0.2, 0.3, 0.4]])), then["vines"][0]["density"])


@pytest.mark.parametrize("name", ["mine", "rivals", "series"])
def test_results_stored_in_format_2_still_open(name):
    table = read_table(STORED / "tables" / f"{name}.csv")
    fits = pd.concat(errors(STORED / "estimates" / f"{name}.parquet", table))
    assert len(fits) == table["replications"].sum()
    assert fits.groupby("cell")["error"].mean().to_numpy() == pytest.approx(table["bias"], abs=1e-7)


def test_configs(folder, monkeypatch):
    def fits(path):
        return fits_before_ours(load(CONFIG, path))

    manual = (folder / "config" / "README.md").read_text(encoding="utf-8")
    for module in ("shapes", "rivals"):
        code = "\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
        (folder / f"{module}.py").write_text(code)
        monkeypatch.delitem(sys.modules, module, raising=False)
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    examples = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    for example, count in zip(examples, ANSWERS["fits of the examples"], strict=True):
        (folder / "mine.yaml").write_text(example, encoding="utf-8")
        assert fits("mine.yaml") == count
    for name, count in ANSWERS["fits of the shipped configs"].items():
        assert fits(f"config/{name}.yaml") == count


def test_a_folder_made_by_init_gives_the_same_tables(folder):
    assert_same_tables(folder, "small.yaml", STORED)
    assert len(list((folder / "figures").iterdir())) == 8
