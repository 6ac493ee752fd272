"""What was written against release 0.3.0, or stored by it, keeps working."""

import json
import pickle
import re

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
from tests.released import v0_3 as released
from tests.released.checks import assert_keeps, assert_same_tables, fits_before_ours, unpacked

STORED = ROOT / "tests" / "stored" / "0.3.0"
ANSWERS = json.loads((STORED / "answers.json").read_text())

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    unpacked(STORED, tmp_path)
    (tmp_path / "small.yaml").write_text(released.SMALL_STUDY)
    (tmp_path / "own.py").write_text(released.OWN_CODE)
    released.write_data(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


def test_public_calls():
    assert set(ANSWERS["names"]) <= set(mmdcop.__all__)
    assert set(ANSWERS["families"]) <= set(mmdcop.FAMILIES)
    assert set(released.WORKFLOW_NAMES) <= set(workflow.__all__)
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
    assert type(objects["selection"]) is mmdcop.Selection and plot_fit(objects["selection"]).axes
    assert type(objects["vine"]) is mmdcop.VineFit and plot_vine(objects["vine"]).axes
    for fit in objects["fits"]:
        assert type(fit) is mmdcop.Fit and plot_fit(fit).axes and fit.summary()
    for fit in objects["matrices"]:
        assert type(fit) is mmdcop.EllipticalFit and plot_elliptical(fit).axes and fit.summary()


def test_saved_models():
    def saved(name):
        return mmdcop.from_json((STORED / f"{name}.json").read_text())

    then = ANSWERS["objects"]
    assert_keeps([saved("copula").name, saved("copula").params], then["copulas"][0])
    assert_keeps(saved("matrix").logpdf(released.POINT), then["matrices"][1]["density"][1])
    assert saved("vine").dim == 4


@pytest.mark.parametrize("name", ["mine", "capped", "bounded"])
def test_results_stored_in_format_3_still_open(name):
    table = read_table(STORED / "tables" / f"{name}.csv")
    fits = pd.concat(errors(STORED / "estimates" / f"{name}.parquet", table))
    by_cell = fits.groupby("cell")
    assert len(fits) == table["replications"].sum()
    assert by_cell["failures"].sum().tolist() == table["failures"].tolist()
    assert by_cell["error"].mean().to_numpy() == pytest.approx(table["bias"], abs=1e-7)


def test_configs(folder):
    def fits(path):
        return fits_before_ours(load(CONFIG, path))

    manual = (folder / "config" / "README.md").read_text(encoding="utf-8")
    for module in ("shapes", "rivals"):
        code = "\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
        (folder / f"{module}.py").write_text(code)
    examples = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    for example, count in zip(examples, ANSWERS["fits of the examples"], strict=True):
        (folder / "mine.yaml").write_text(example, encoding="utf-8")
        assert fits("mine.yaml") == count
    for name, count in ANSWERS["fits of the shipped configs"].items():
        assert fits(f"config/{name}.yaml") == count


def test_a_folder_made_by_init_gives_the_same_tables(folder):
    assert_same_tables(folder, "small.yaml", STORED)
    assert len(list((folder / "figures").iterdir())) == 9
