"""What was written against release 0.1.0, or stored by it, keeps working."""

import json
import pickle
import re

import numpy as np
import pytest
from mmdcop.study.config.planning import plan

import mmdcop
from mmdcop.cli.main import main
from mmdcop.plots import plot_fit
from mmdcop.study.config import load
from tests.helpers import CONFIG, ROOT
from tests.released import v0_1 as released
from tests.released.checks import (
    assert_keeps,
    assert_same_tables,
    fits_before_ours,
    needs_their_scipy,
    unpacked,
)

STORED = ROOT / "tests" / "stored" / "0.1.0"
ANSWERS = json.loads((STORED / "answers.json").read_text())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return unpacked(STORED, tmp_path_factory.mktemp("released"))


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
def test_public_calls():
    assert set(ANSWERS["names"]) <= set(mmdcop.__all__)
    assert_keeps(released.library_answers(), ANSWERS["library"])


@pytest.mark.parametrize("flags", released.COMMANDS, ids=range(4))
def test_flags_and_json_keys(tmp_path, capsys, flags):
    released.write_data(tmp_path / "data.csv")
    assert main(["fit", str(tmp_path / "data.csv"), "--json", *flags.split()]) == 0
    now, then = json.loads(capsys.readouterr().out), ANSWERS["commands"][flags]
    if "student" in flags:  # that release's table was wrong for two parameters
        then = then | {"estimates": then["estimates"] | {"mmd": {}}}
    assert_keeps(now, then)


def test_a_seed_draws_the_same_replicates():
    assert_keeps(released.replicates(CONFIG), ANSWERS["replicates"])


@needs_their_scipy
def test_pickles():
    objects = pickle.loads((STORED / "objects.pickle").read_bytes())
    assert objects["copula"] == released.FRANK
    assert_keeps([released.describe(fit) for fit in objects["fits"]], ANSWERS["pickled fits"])
    for fit in objects["fits"]:
        assert plot_fit(fit).axes
        assert np.diff(fit.confint("parametric", n_resamples=20, rng=0)) > 0


def test_config_examples(folder, monkeypatch):
    manual = (folder / "config" / "README.md").read_text(encoding="utf-8")
    (folder / "shapes.py").write_text(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1])
    monkeypatch.chdir(folder)
    fits = []
    for example in re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL):
        (folder / "mine.yaml").write_text(example, encoding="utf-8")
        study = load(CONFIG, folder / "mine.yaml")
        assert all(plan(experiment) for experiment in study.experiments.values())
        fits.append(fits_before_ours(study))
    assert fits == [8_093_800, 9_600, 90, 3_386_400, 8_093_800]


def test_a_folder_made_by_init_gives_the_same_tables(folder):
    assert_same_tables(folder, STORED / "small.yaml", STORED)
    figures = [path.stem for path in (folder / "figures").iterdir()]
    assert len([name for name in figures if name != "surfaces_from_above"]) == 13


def test_a_family_written_for_the_release(monkeypatch):
    class Mine(type(mmdcop.FAMILIES["clayton"])):
        name = "mine"

        def params(self, tau):
            return (4 * tau / (1 - tau),)

    monkeypatch.setitem(mmdcop.FAMILIES, "mine", Mine())
    assert mmdcop.copula("mine", tau=0.5).params == {"theta": 4}
    assert mmdcop.FAMILIES["gumbel_180"].params(*mmdcop.FAMILIES["gumbel"].x_from_tau(0.5)) == (2,)
