"""An estimator that a config names as a function."""

import re
import sys

import pytest

from mmdcop.study.config import ConfigError
from mmdcop.study.config.origin import has_design_of_claims
from mmdcop.study.fitting.batches import BatchJob
from mmdcop.study.fitting.plan import plan
from tests.helpers import run_experiment, study_with
from tests.study.helpers import BLOCK, run, show, threads_of

MODULE = """
import os, random, sys, time
import numpy as np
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

def unruly(u, family, rng, how):
    if rng.random() < 0.3:
        crash, hang = lambda: os.kill(os.getpid(), 9), lambda: time.sleep(99)
        {"exit": sys.exit, "crash": crash, "hang": hang}[how]()
    return 0.5

def careless(u, family):
    return (np.random.random() + random.random()) / 3

def leaves(u, family):
    sys.exit()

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
    keys |= {"estimators": ["itau", "mine"], "plot": {"x": "shift", "y": "bias"}}
    shown = show(folder, top=top, replications=4, **keys)
    table, fits = shown.table, shown.fits
    fits = fits.query("interval != 'multiplier'").sort_values(["epsilon", "interval", "replicate"])
    itau, mine = (fits.query(q)[["estimate", "low"]] for q in ("estimator == 'itau'", "shift == 0"))
    assert mine.to_numpy() == pytest.approx(itau.to_numpy())
    assert "multiplier" not in set(table.query("how == 'fast'")["interval"])
    assert "Shift" in shown.drawn


def test_parameters_come_back_in_a_dict(folder):
    _, table, _ = run(folder, top=own("student"), family="student", estimators="mine", epsilon=0)
    found = table.iloc[0][["bias", "parameter2_bias", "parameter2_mse", "rmse"]]
    assert found.tolist() == pytest.approx([1 / 3 - 0.5, 2, 4, 1 / 6])
    _, table, _ = run(folder, top=own("kendall"), family="student", estimators="mine")
    assert table["failures"].sum() == table["parameter2_mse"].count() == 0


def test_failures_are_counted_and_the_first_is_shown(folder, capsys):
    _, table, fits = run(folder, top=own("flaky"), estimators="mine", epsilon=0, replications=200)
    assert table["failures"].item() == fits["estimate"].isna().sum() == pytest.approx(100, abs=25)
    assert capsys.readouterr().out.count("Traceback") == 1
    assert re.fullmatch(
        r"ZeroDivisionError \(\d+\); it returned NaN \(\d+\)", table["failure_causes"][0]
    )


def test_a_small_experiment_is_shared_among_processes(folder):
    keys = {"estimators": "mine", "epsilon": 0, "replications": 60}
    study, _, fits = run(folder, threads=2, top=own("pid"), **keys)
    assert fits["estimate"].nunique() == 2
    (job,) = plan(study.experiments["x"])
    assert threads_of([job], 16) == [round(job.seconds / 2)] != [1]


@pytest.mark.parametrize(
    ("top", "message"),
    [
        (own("absent"), "mine.function: 'own:absent' failed: AttributeError"),
        (own("leaves"), "'own:leaves' failed for clayton: it called sys.exit"),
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
        return {job.key: isinstance(job.job, BatchJob) for job in plan(experiment(*more))}

    before, added = jobs(), jobs("mine")
    (folder / "own.py").write_text(MODULE + "# edited\n")
    assert (
        before.keys() == {key for key in added if added[key]} == added.keys() & jobs("mine").keys()
    )
    assert has_design_of_claims(experiment("mine"))


@pytest.mark.parametrize(
    ("how", "cause"), [("exit", "sys.exit"), ("crash", "signal 9"), ("hang", "timeout after 0.5 s")]
)
def test_a_fit_that_exits_crashes_or_hangs_is_a_marked_failure(folder, how, cause):
    top = own("unruly", how=how)
    top["estimators"]["mine"]["timeout"] = 0.5
    keys = {"estimators": ["cml", "mine"], "epsilon": 0, "replications": 12}
    shown = show(folder, threads=2, top=top, **keys)
    table, fits = shown.table, shown.fits
    failed = fits.query("status == 'failed'")
    assert table["failures"].tolist() == [0, len(failed)] and 0 < len(failed) < 9
    assert failed["cause"].str.contains(cause).all()
    assert f"mine failed {len(failed)} times" in shown.failures
    assert ["†" in row.entries[0].marks for row in shown.compact.rows] == [False, True]
    assert "Failed fits" in shown.legend


def test_global_random_numbers_follow_the_seed(folder):
    once, again = (run(folder / f"{k}", k, own("careless"), estimators="mine")[2] for k in (1, 2))
    assert once["estimate"].equals(again["estimate"]) and once["estimate"].nunique() == 30


@pytest.mark.parametrize(
    "use",
    [
        "from helper import TAU\ndef f(u, family): return TAU",
        "def f(u, family):\n    import helper\n    return helper.TAU",
        "import importlib\ndef f(u, family): return importlib.import_module('hel' + 'per').TAU",
    ],
)
def test_results_come_from_the_code_as_it_was_when_the_config_was_read(folder, use):
    def experiment(tau):
        (folder / "helper.py").write_text(f"TAU = {tau}")
        keys = {
            "only": "x",
            "experiments": {"x": BLOCK | {"estimators": "mine", "replications": 2}},
        }
        return study_with(folder, own("f") | keys).experiments["x"]

    (folder / "own.py").write_text(use)
    before, after = experiment(0.25), experiment(0.75)
    assert plan(before)[0].key != plan(after)[0].key
    (folder / "helper.py").write_text("TAU = 0")
    biases = [run_experiment(each, folder)[0]["bias"][0] for each in (before, after)]
    assert biases == pytest.approx([-0.25, 0.25])


def test_the_order_of_the_estimators_refits_nothing(folder):
    def keys(names):
        config = {"only": "x", "experiments": {"x": BLOCK | {"estimators": names}}}
        return {job.key for job in plan(study_with(folder, config).experiments["x"])}

    assert keys(["cml", "mmd_probit", "itau"]) == keys(["itau", "cml", "mmd_probit"])
