"""An estimator that a config names as a function."""

import sys

import pytest

from mmdcop.study.analysis.claims.design import is_the_papers
from mmdcop.study.config import ConfigError
from mmdcop.study.config.planning import plan
from mmdcop.study.figures.curves import draw_curves
from mmdcop.study.figures.labels import Labels
from tests.helpers import study_with
from tests.study.helpers import drawn_texts, run

MODULE = """
import os, time
from scipy.stats import kendalltau

def kendall(u, family, shift=0, how="plain"):
    return kendalltau(*u.T).statistic + shift

def student(u, family):
    return {"rho": 0.5, "df": 6}

def flaky(u, family, rng):
    luck = rng.random()
    return 1 / 0 if luck < 0.3 else float("nan") if luck < 0.5 else 0.5

def pid(u, family):
    time.sleep(0.05)
    return 0.1 + os.getpid() / 1e8

def wordy(u, family):
    return "high"
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "own.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "own", raising=False)
    return tmp_path


def own(function, **options):
    return {"estimators": {"mine": {"function": f"own:{function}", "options": options}}}


def test_a_function_sees_the_same_samples_and_resamples(folder):
    keys = {"intervals": {"method": ["bootstrap", "block", "multiplier"], "n_resamples": 8}}
    top = own("kendall", shift=[0, 0.1], how="fast")
    study, table, fits = run(folder, top=top, estimators=["itau", "mine"], replications=4, **keys)
    fits = fits.query("interval != 'multiplier'").sort_values(["epsilon", "interval", "replicate"])
    itau, mine = (fits.query(q)[["estimate", "low"]] for q in ("estimator == 'itau'", "shift == 0"))
    assert mine.to_numpy() == pytest.approx(itau.to_numpy())
    assert "multiplier" not in set(table.query("how == 'fast'")["interval"])
    plot = study.plots["x"].model_copy(update={"x": "shift", "y": "bias"})
    assert "Shift" in drawn_texts(draw_curves(table, plot, Labels.of(study.config)))


def test_parameters_come_back_in_a_dict(folder):
    _, table, _ = run(folder, top=own("student"), family="student", estimators="mine", epsilon=0)
    found = table.iloc[0][["bias", "parameter2_bias", "parameter2_mse", "rmse"]]
    assert found.tolist() == pytest.approx([1 / 3 - 0.5, 2, 4, 1 / 6])
    _, table, _ = run(folder, top=own("kendall"), family="student", estimators="mine")
    assert table["failures"].sum() == table["parameter2_mse"].count() == 0


def test_failures_are_counted_and_the_first_is_shown(folder, capsys):
    _, table, fits = run(folder, top=own("flaky"), estimators="mine", epsilon=0, replications=200)
    assert table["failures"].item() == fits["estimate"].isna().sum() == pytest.approx(100, abs=25)
    assert capsys.readouterr().out.count("ZeroDivisionError") == 1


def test_a_small_experiment_is_shared_among_processes(folder):
    keys = {"estimators": "mine", "epsilon": 0, "replications": 60}
    study, _, fits = run(folder, threads=2, top=own("pid"), **keys)
    assert fits["estimate"].nunique() == 2
    assert [job.threads(16) for job in plan(study.experiments["x"])] == [16]


@pytest.mark.parametrize(
    ("top", "message"),
    [
        (own("absent"), "mine.function: 'own:absent' failed for clayton: AttributeError"),
        (own("kendall", shfit=1), "unexpected keyword argument 'shfit'"),
        (own("wordy"), "could not convert"),
        (own("kendall", shift=3), "give other parameters in a dict"),
        (own("kendall", n=3), "'n' is taken"),
    ],
)
def test_a_function_is_tried_before_any_job(folder, top, message):
    with pytest.raises(ConfigError, match=message):
        run(folder, top=top, estimators="mine")


def test_adding_or_editing_a_function_fits_only_it(folder):
    def experiment(*more):
        keys = {"families": {"estimators": ["cml", "itau", "mmd_identity", "mmd_probit", *more]}}
        top = own("kendall", shift=0) | {"only": "families", "experiments": keys}
        return study_with(folder, top).experiments["families"]

    def jobs(*more):
        return {job.key: job.job.is_batched for job in plan(experiment(*more))}

    before, added = jobs(), jobs("mine")
    (folder / "own.py").write_text(MODULE + "# edited\n")
    assert (
        before.keys() == {key for key in added if added[key]} == added.keys() & jobs("mine").keys()
    )
    assert is_the_papers(experiment("mine"))
