"""joblib's workers, and the one way in which every function of a user's is called in them."""

import os
import sys

import joblib
import pandas as pd
import psutil
import pytest

from mmdcop.study.analysis.csv_files import read_csv
from mmdcop.study.config import ConfigError, load
from mmdcop.study.config.reading import as_yaml, from_command_line
from mmdcop.study.fitting import parallel
from mmdcop.study.fitting.plan import plan
from mmdcop.study.storage import versions
from tests.helpers import CONFIG, run_experiment, study_with
from tests.study.helpers import BLOCK, run, threads_of

MODULE = """
import os, random, sys, time
import numpy as np
import mmdcop

SEEDED, UNSEEDED = np.random.default_rng(1), np.random.default_rng()

def noise():
    with open("calls", "a") as file:
        file.write(".")
    luck = SEEDED.random() + UNSEEDED.random() + np.random.random() + random.random()
    how = os.environ.get("HOW")
    if how and luck > 2.3 and os.path.exists("armed"):
        {"crash": lambda: os.kill(os.getpid(), 9), "hang": lambda: time.sleep(99)}[how]()
    return luck / 4

def estimator(u, family):
    u[:] = 0  # which no other estimator may see
    return noise()

def estimand(copula):
    return copula.tau + noise() if abs(copula.tau - 0.5) > 1e-6 else 1

def margin(u):
    return u ** (1 + noise())

def sampler(n, rng):
    return mmdcop.copula("clayton", tau=noise()).rvs(n, rng=rng), {"tau": 0.5}

def outliers(n, rng):
    return np.full((n, 2), noise())

def measure(result, truth):
    return noise()

def echo(u, family, code):
    return {"tau": 0.5, "kind": repr(code)}

def is_text(result, truth):
    return result.kind.startswith("'")

def dozes(u, family, rng):
    while rng.random() < 2 and os.path.exists("armed"):
        time.sleep(0.5)
    return 0.5
"""
ROLES = ["estimator", "estimand", "margin", "sampler", "outliers", "measure"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "roles.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def in_role(folder, role, replications=16, **keys):
    function = {"function": f"roles:{role}", **keys}
    block = BLOCK | {"epsilon": 0.1, "estimators": "itau", "replications": replications}
    block |= {
        "estimator": {"estimators": ["own", "itau"]},
        "estimand": {"estimand": function},
        "margin": {"margins": function},
        "sampler": {"sample": function, "fitted_family": "clayton"},
        "outliers": {"outliers": "own"},
        "measure": {"measures": {"own": function}},
    }[role]
    if role == "sampler":
        del block["family"], block["tau"]
    top = {"estimators" if role == "estimator" else "outliers": {"own": function}}
    config = {"only": "x", "experiments": {"x": block}}
    return study_with(folder, config | (top if role in ("estimator", "outliers") else {}))


def fits_of(study, folder, threads=1):
    folder.mkdir(exist_ok=True)
    fits = pd.read_parquet(run_experiment(study.experiments["x"], folder, threads)[1])
    return fits.sort_values(["cell", "replicate"], ignore_index=True)


@pytest.mark.parametrize("role", ROLES)
def test_every_role_is_seeded_whatever_the_threads_or_the_growth(folder, role):
    fresh = fits_of(in_role(folder, role), folder / "fresh")
    fits_of(in_role(folder, role, 5), folder / "grown")
    pd.testing.assert_frame_equal(fits_of(in_role(folder, role), folder / "grown", 2), fresh)
    noisy = fresh["measure_own" if role == "measure" else "estimate"]
    assert noisy.nunique() >= 16 and (fresh["cause"] == "").all()


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize(("how", "cause"), [("crash", "signal 9"), ("hang", "timeout after 0.2")])
def test_in_every_role_a_crash_or_a_hang_costs_its_own_call(folder, monkeypatch, role, how, cause):
    study = in_role(folder, role, timeout=0.2)
    whole = fits_of(study, folder / "whole")
    monkeypatch.setenv("HOW", how)
    (folder / "armed").touch()
    fits = fits_of(study, folder / "fits", 2)
    has_failed = fits["cause"] != ""
    assert 0 < has_failed.sum() < 14 and fits["cause"][has_failed].str.contains(cause).all()
    assert fits["estimate"][~has_failed].equals(whole["estimate"][~has_failed])
    assert not [each for each in psutil.Process().children() if "read line" in str(each.cmdline())]


@pytest.mark.parametrize("role", ROLES)
def test_a_version_is_in_the_key_of_every_role_and_a_bad_one_is_refused(folder, role):
    def keys(version):
        return {job.key for job in plan(in_role(folder, role, version=version).experiments["x"])}

    assert keys("1.1") != keys("1.10") and keys(2) == keys("2")
    with pytest.raises(ConfigError, match=r"a version is one number.*mine\.yaml, line \d"):
        keys([1, 2])


def test_a_modules_generators_draw_alike_whenever_the_collector_runs(folder):
    """A collection reorders the objects, and an unseeded generator starts anew in each worker."""
    (folder / "lucky.py").write_text(
        "import gc, os, random, numpy as np\n"
        "FIRST = np.random.default_rng()\n"
        "gc.collect() if 'HOW' in os.environ else None\n"
        "SECOND, THIRD = np.random.default_rng(), random.Random(1)\n"
        "def f(u, family):\n"
        "    return (FIRST.random() + 2 * SECOND.random() + THIRD.random()) / 5\n"
    )
    block = BLOCK | {"estimators": "own", "replications": 3}
    config = {"only": "x", "estimators": {"own": {"function": "lucky:f"}}}
    study = study_with(folder, config | {"experiments": {"x": block}})
    plain = fits_of(study, folder / "plain")["estimate"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOW", "collect")
        assert fits_of(study, folder / "collected")["estimate"].equals(plain)


def test_a_crash_on_a_resample_costs_that_resample(folder, monkeypatch):
    top = {"estimators": {"own": {"function": "roles:estimator"}}}
    keys = {"estimators": "own", "epsilon": 0, "replications": 2}
    keys |= {"intervals": {"method": "bootstrap", "n_resamples": 6}}
    study = study_with(folder, top | {"only": "x", "experiments": {"x": BLOCK | keys}})
    monkeypatch.setenv("HOW", "crash")
    (folder / "armed").touch()
    (folder / "calls").write_text("")
    fits = fits_of(study, folder / "fits")
    assert fits["failed_resamples"].sum() > 0
    assert len((folder / "calls").read_text()) == 2 + 6 * fits["estimate"].count()


@pytest.mark.parametrize(
    "keys",
    [
        {"replications": 1500},
        {"estimators": "mmd_identity", "kernel": "exp_l1", "gamma": [0.2, 0.4, 0.8]},
        {"estimators": ["cml", "itau"], "estimand": "lower_tail"},
    ],
    ids=["by sample", "by table", "one by one"],
)
def test_joblib_has_a_worker_for_each_thread_and_the_fits_are_the_same(folder, monkeypatch, keys):
    asked = []

    class Noting(joblib.Parallel):
        def __call__(self, pieces):
            pieces = list(pieces)
            asked.append((self.n_jobs, len(pieces) > 1))
            return super().__call__(pieces)

    monkeypatch.setattr(parallel, "Parallel", Noting)
    one, two = (run(folder / str(threads), threads, **keys)[2] for threads in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)
    assert asked[-1] == (2, True)


def test_jobs_take_several_cores_only_where_those_would_be_idle(folder):
    jobs = [job for each in load(CONFIG).experiments.values() for job in plan(each)]
    assert set(threads_of(jobs, 2)) == {1}
    longest = max(range(len(jobs)), key=lambda index: jobs[index].seconds)
    assert set(threads_of(jobs, 16)) == {1}  # the longest start first, and so end in time
    assert threads_of(jobs, 32)[longest] > 1
    assert sum(threads_of(jobs[:3], 8)) == 8
    assert jobs[0].megabytes(2) > 1.4 * jobs[0].megabytes(1)
    tiny = study_with(folder, {"only": "x", "experiments": {"x": BLOCK | {"replications": 50}}})
    assert threads_of(plan(tiny.experiments["x"]), 16) == [1]


def test_where_every_process_is_called_running_a_timeout_goes_by_the_clock(folder, monkeypatch):
    top = {"estimators": {"own": {"function": "roles:dozes", "timeout": 1}}}
    keys = {"estimators": "own", "epsilon": 0, "replications": 1}
    study = study_with(folder, top | {"only": "x", "experiments": {"x": BLOCK | keys}})
    monkeypatch.setattr(psutil.Process, "status", lambda _: psutil.STATUS_RUNNING)
    (folder / "armed").touch()
    assert fits_of(study, folder / "fits")["cause"].tolist() == ["timeout after 1 s"]


OPTIONS = """\
only: x
estimators:
  own: {function: "roles:echo", options: {code: ["007", "1.10", '1e3', "5%", "true", "a, b", 1e-3, 7, true]}}
experiments:
  x: {family: frank, tau: 0.5, n: 20, replications: 2, estimators: own, measures: {text: "roles:is_text"}}
"""  # noqa: E501


def codes_of(study):
    return [
        dict(each.method.function.options)["code"] for each in study.experiments["x"].procedures
    ]


def test_a_quoted_option_stays_text_however_the_config_is_passed_on(folder):
    study = study_with(folder, OPTIONS)
    wanted = ["007", "1.10", "1e3", "5%", "true", "a, b", 0.001, 7, True]
    for each in (study, study_with(folder, as_yaml(study.as_typed))):
        given = codes_of(each)
        assert [(type(x), x) for x in given] == [(type(x), x) for x in wanted]
    entry = from_command_line(["estimators={own: {options: {code: [0.5, '0.5']}}}"])
    assert codes_of(load(CONFIG, "mine.yaml", overrides=entry)) == [0.5, "0.5"]

    (folder / "mine.yaml").write_text(OPTIONS)
    command = "from mmdcop.cli.main import main; main(['run', 'mine.yaml', 'results/tables/x.md'])"
    assert os.spawnl(os.P_WAIT, sys.executable, sys.executable, "-c", command) == 0
    assert read_csv("results/tables/x.csv")["text"].tolist() == [1] * 6 + [0] * 3
    assert "| 007 |" in (folder / "results" / "tables" / "x.md").read_text()


def test_a_function_that_imports_mmdcop_depends_on_its_numbers_and_not_its_words(monkeypatch):
    def version(text):
        monkeypatch.setattr(versions, "_source", lambda _: text.encode())
        versions._without_prose.cache_clear()
        return versions._without_prose("mmdcop.any")

    text = (
        'def f():\n    """Add."""\n    warn(f"{x} rows are odd")  # why\n    return g("exact", 2)\n'
    )
    reworded = text.replace("are odd", "look strange").replace("Add", "Sum").replace("why", "so")
    try:
        assert version(text) == version(reworded)
        assert version(text.replace("2", "3")) != version(text)
        assert version(text.replace("exact", "sgd")) != version(text)
    finally:
        versions._without_prose.cache_clear()


def test_too_large_a_sample_is_refused_before_any_matrix_is_made(folder, monkeypatch):
    monkeypatch.delattr("mmdcop.study.populations.matrices.from_correlation")
    keys = (
        "family: gaussian, d: 500, n: 1000000, correlation: {equal: {from: 0, to: 0.9, step: 1e-4}}"
    )
    with pytest.raises(ConfigError, match=r"n·d is 500,000,000.*line 1"):
        study_with(folder, f"experiments: {{x: {{{keys}}}}}")


def test_counting_stored_fits_lists_no_folder_for_each_cell(folder, monkeypatch):
    keys = {"estimators": "itau", "estimand": "lower_tail", "replications": 1, "epsilon": 0}
    keys |= {"tau": {"from": 0.1, "to": 0.59, "step": 0.01}}
    study = study_with(folder, {"only": "x", "experiments": {"x": BLOCK | keys}})
    (fits := folder / "results" / "fits").mkdir(parents=True)
    run_experiment(study.experiments["x"], fits)
    listed = []
    scan = os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: listed.extend(scan(path)) or scan(path))
    assert [job.seconds_left(folder / "results") for job in plan(study.experiments["x"])] == [0]
    assert len(listed) <= 2 * 50
