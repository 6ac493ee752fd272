"""Estimators that take seconds, call other programs, warn, or depend on the order of the rows."""

import os
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import mmdcop
from mmdcop.cli.main import main
from mmdcop.mmd import solvers
from mmdcop.study.config import ConfigError
from mmdcop.study.fitting.plan import plan
from tests.helpers import run_experiment, study_with
from tests.study.helpers import BLOCK, run, show, threads_of
from tests.study.project import is_alive

MODULE = """
import os, pathlib, random, subprocess, sys, time, warnings
import numpy as np

SEEDED, LEGACY, PYTHONS = np.random.default_rng(1), np.random.RandomState(1), random.Random(1)
seen = []

def counted(u, family, shift=0):
    with open(os.environ["CALLS"], "a") as file:
        file.write(".")
    return float(np.corrcoef(*u.T)[0, 1]) / 2 + shift

def first_rows(u, family):
    return float(u[:10, 0].mean())

def from_module(u, family):
    return 0.3 + (SEEDED.random() + LEGACY.normal() / 10 + PYTHONS.random()) / 10

def remembers(u, family):
    seen.append(1)
    return 0.1 + len(seen) / 1000

def reads(u, family):
    beside = pathlib.Path(__file__).parent / "data" / "tau.txt"
    return (float(beside.read_text()) + float(subprocess.check_output(["cat", "data/tau.txt"]))) / 2

def spot(n, rng):
    return np.full((n, 2), float(pathlib.Path("data/tau.txt").read_text()))

def doubts(u, family, warnings=0):
    if u[0, 0] < 0.5:
        sys.modules["warnings"].warn(f"no convergence in {int(100 * u[1, 0])} steps")
    return 0.5

def naps(u, family, seconds):
    time.sleep(seconds)
    return 0.5

def works(u, family):
    until = time.process_time() + 0.15
    while time.process_time() < until:
        pass
    return 0.5

def starts_a_program(u, family, rng):
    if rng.random() < 0.4:
        script = 'echo $$ >>"$CALLS"; exec sleep 99'
        subprocess.Popen(["sh", "-c", script], start_new_session=True)
        subprocess.run(["sh", "-c", script])
    return 0.5
"""
ONE_CELL = {"estimators": "mine", "epsilon": 0}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "slow.py").write_text(MODULE)
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "tau.txt").write_text("0.25")
    (tmp_path / "calls.txt").touch()
    monkeypatch.setenv("CALLS", str(tmp_path / "calls.txt"))
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def own(function, **keys):
    return {"estimators": {"mine": {"function": f"slow:{function}", **keys}}}


def experiment(folder, top, **keys):
    config = {"only": "x", "experiments": {"x": BLOCK | ONE_CELL | keys}}
    return study_with(folder, config | top)


def test_outliers_are_at_random_places_and_a_replicate_gives_that_order(folder):
    study, _, fits = run(folder, top=own("first_rows"), estimators="mine", epsilon=0.1)
    assert fits["estimate"].mean() == pytest.approx(0.5, abs=0.06)  # the outliers' is 0.05
    cell = {"family": "clayton", "tau": 0.5, "n": 100, "outliers": "top_left", "epsilon": 0.1}
    drawn, seen = (study.replicate(3, **cell, shuffled=flag)[0] for flag in (False, True))
    assert (drawn[:10, 0] < 0.001).all() and sorted(map(tuple, drawn)) == sorted(map(tuple, seen))
    ranks = (seen[:, 0].argsort().argsort() + 1) / 101
    assert fits.query("replicate == 3")["estimate"].item() == pytest.approx(ranks[:10].mean())


def test_the_block_interval_does_not_jump_as_serial_leaves_zero(folder):
    keys = {"serial": [0, 1e-6], "n": 300, "epsilon": 0.1, "intervals": {"method": "block"}}
    _, table, _ = run(folder, estimators="itau", replications=12, **keys)
    assert table["length"][0] == pytest.approx(table["length"][1], rel=0.15)


def test_an_interval_is_for_the_gamma_that_was_chosen(folder):
    top = {"estimators": {"auto": {"gamma": "auto"}}}
    keys = {"estimators": "auto", "epsilon": 0.05, "intervals": {"method": "sandwich"}}
    study, _, fits = run(folder, top=top, replications=3, **keys)
    for row in fits.itertuples():
        cell = {"family": "clayton", "tau": 0.5, "n": 100, "outliers": "top_left", "epsilon": 0.05}
        fit = mmdcop.fit(study.replicate(row.replicate, **cell)[0], "clayton", gamma="auto")
        assert (row.low, row.high) == pytest.approx(fit.uncertainty("sandwich").intervals["tau"])


def test_a_study_that_grows_makes_only_the_new_calls(folder):
    fits = folder / "results" / "fits"
    fits.mkdir(parents=True)

    def new_calls(shifts=(0,), **keys):
        before = len((folder / "calls.txt").read_text())
        top = own("counted", options={"shift": list(shifts)}, **keys.pop("more", {}))
        run_experiment(experiment(folder, top, **keys).experiments["x"], fits)
        return len((folder / "calls.txt").read_text()) - before

    assert new_calls(replications=10) == 10 + 2  # with the trial
    assert new_calls(replications=11) == 1
    assert new_calls(replications=11, epsilon=[0.1, 0]) == 11
    assert new_calls(replications=11, estimators=["cml", "mine"], outliers=["uniform"]) == 0
    assert new_calls((0, 0.1), replications=11) == 11 + 2  # the new option is tried too
    assert new_calls(replications=11, more={"seconds": 50, "timeout": 500}) == 0


def test_sgd_is_not_repeated_either(folder, monkeypatch):
    calls, sgd = [], solvers.sgd
    monkeypatch.setattr(solvers, "sgd", lambda *given: calls.append(1) or sgd(*given))
    keys = {"estimators": "mmd_identity", "solver": ["sgd", "exact"], "epsilon": 0}
    few, more = (run(folder, replications=count, **keys)[2] for count in (2, 3))
    assert len(calls) == 3
    assert set(few["estimate"]) < set(more["estimate"])


def test_a_line_cut_short_by_a_kill_is_made_again(folder):
    _, whole, _ = run(folder, top=own("counted"), **ONE_CELL)
    (path,) = folder.glob("calls/*/*/*/*.txt")
    path.write_bytes(path.read_bytes()[:-30])
    pd.testing.assert_frame_equal(run(folder, top=own("counted"), **ONE_CELL)[1], whole)
    assert len((folder / "calls.txt").read_text()) == 2 + 30 + 1


def test_files_are_keyed_and_jobs_read_their_copy(folder):
    before = experiment(folder, own("reads", files="data"), replications=2)
    before.code[0].keep_in(folder / "code")
    (folder / "data" / "tau.txt").write_text("0.75")
    after = experiment(folder, own("reads", files=["data/tau.txt"]), replications=2)
    (folder / "fits").mkdir()
    tables = [run_experiment(each.experiments["x"], folder / "fits")[0] for each in (before, after)]
    assert [table["bias"][0] for table in tables] == pytest.approx([-0.25, 0.25])


def test_a_scenarios_files_are_keyed_and_a_late_edit_stops_its_job(folder):
    def study():
        top = {"outliers": {"spot": {"function": "slow:spot", "files": "data/tau.txt"}}}
        return experiment(folder, top, estimators="itau", outliers="spot", epsilon=0.1)

    before = study().experiments["x"]
    (folder / "data" / "tau.txt").write_text("0.75")
    assert plan(before)[0].key != plan(study().experiments["x"])[0].key
    with pytest.raises(RuntimeError, match=r"tau\.txt has changed since the run began"):
        run_experiment(before, folder)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("estimators:\n  a: {function: 'slow:naps', files: [fit.R]}", "no file 'fit.R'.*line 2"),
        ("estimators:\n  a: {function: 'slow:naps', files: .}", "whole working folder.*line 2"),
        ("estimators:\n  a: {function: 'slow:naps', seconds: 0}", "a.seconds: .*than 0.*line 2"),
        ("estimators:\n  a: {function: 'slow:naps', seconds: long}", "not a number.*line 2"),
        ("estimators:\n  a: {method: cml, seconds: 2}", "for a function of your own.*line 2"),
        ("outliers:\n  a: {point: [0, 1], files: data}", "files are for a `function`.*line 2"),
        ("seed: 1\nrefit: all", "refit: .*failures.*line 2"),
        ("experiments:\n  x: {family:gumbel, tau: 0.5}", "line 2: a space is missing after the"),
        ("experiments:\n  x:\n    family:gumbel", "a space is missing after the colon.*line 2"),
    ],
)
def test_a_bad_value_is_refused_with_its_line(folder, text, message):
    with pytest.raises(ConfigError, match=message):
        study_with(folder, text)


def test_notices_of_an_unused_scenario_and_a_shared_label(folder):
    top = {"outliers": {"spare": {"point": [0, 1]}}, "estimators": {"itau": {"label": "CML"}}}
    notices = "\n".join(experiment(folder, top, estimators=["cml", "itau"]).notices)
    assert "uses the scenario spare" in notices and "cml and itau share the label 'CML'" in notices
    assert not study_with(folder, {"outliers": top["outliers"]}).notices  # Figure 2 takes them all


def test_time_and_jobs_follow_seconds(folder, capsys):
    study = experiment(folder, own("counted", seconds=1), replications=11_000)
    jobs = plan(study.experiments["x"])
    assert 190 < len(jobs) <= 200 and sum(job.seconds for job in jobs) == pytest.approx(
        11_000, rel=0.01
    )
    assert set(threads_of(jobs, 16)) == {1}
    assert main(["run", "mine.yaml", "--dry-run", "--cores", "2"]) == 0
    assert "Roughly 93 min on 2 core" in capsys.readouterr().out


def test_a_function_far_slower_than_assumed_gets_a_notice_and_the_cores(folder):
    study = experiment(folder, own("naps", options={"seconds": 0.3}), replications=1000)
    (notice,) = study.notices
    assert "give mine the line `seconds: 0.3" in notice
    (job,) = plan(study.experiments["x"])
    assert job.seconds > 300 and threads_of([job], 16) == [16]


def test_generators_made_at_import_give_the_same_tables_on_any_cores(folder):
    once, again = (run(folder / f"{k}", k, own("from_module"), **ONE_CELL) for k in (1, 3))
    assert once[2]["estimate"].equals(again[2]["estimate"]) and once[2]["estimate"].nunique() == 30
    assert not once[0].notices
    assert "two different answers" in experiment(folder, own("remembers")).notices[0]


@pytest.mark.parametrize(("options", "column"), [({}, "warnings"), ({"warnings": 7}, "warnings_")])
def test_warnings_are_counted_and_the_first_of_a_kind_is_logged(folder, capsys, options, column):
    top = own("doubts", options=options)
    shown = show(folder, top=top, estimators=["cml", "mine"], epsilon=0)
    table, fits = shown.table, shown.fits
    count = (fits["warning"] != "").sum()
    assert table[column].tolist() == [0, count] and 5 < count < 25
    assert capsys.readouterr().out.count("UserWarning: no convergence") == 1
    assert f"; {count} warned" in shown.failures


def test_a_busy_machine_causes_no_timeouts(folder):
    threads = 6 * len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 12
    keys = ONE_CELL | {"replications": 2 * min(threads, 24)}
    _, table, _ = run(folder, min(threads, 24), own("works", timeout=0.5), **keys)
    assert table["failures"].item() == 0


def test_a_timeout_ends_the_programs_that_the_call_started(folder):
    top = own("starts_a_program", timeout=0.3)
    _, table, _ = run(folder, 2, top, replications=8, **ONE_CELL)
    started = [int(pid) for pid in (folder / "calls.txt").read_text().split()]
    assert table["failures"].item() > 0 and len(started) >= 2 * table["failures"].item()
    time.sleep(0.2)
    assert not [pid for pid in started if psutil.pid_exists(pid) and is_alive(psutil.Process(pid))]


def test_a_longer_timeout_repeats_only_the_calls_that_passed_it(folder):
    def failures(timeout):
        top = own("naps", options={"seconds": [0.6, 0]}, timeout=timeout)
        return run(folder, top=top, replications=2, **ONE_CELL)[1]["failures"].tolist()

    assert [failures(0.2), failures(5), failures(0.3)] == [[2, 0], [0, 0], [2, 0]]
    assert sum(len(path.read_text().splitlines()) for path in folder.glob("calls/*/*/*/*")) == 2 + 6


def test_the_working_folders_module_wins_over_one_on_the_path(
    folder, tmp_path_factory, monkeypatch
):
    other = tmp_path_factory.mktemp("other")
    (other / "slow.py").write_text("def counted(u, family):\n    return -0.9\n")
    monkeypatch.syspath_prepend(other)
    monkeypatch.setenv("PYTHONPATH", str(other))
    study, table, _ = run(folder, top=own("counted"), **ONE_CELL)
    assert Path(study.code[0].path) == folder / "slow.py" and abs(table["bias"].item()) < 0.3


def test_a_module_named_as_one_in_use_is_refused(folder):
    (folder / "statistics.py").write_text("def mean(u, family):\n    return 0.5\n")
    with pytest.raises(ConfigError, match="name of a module that is in use; rename it"):
        experiment(folder, {"estimators": {"mine": {"function": "statistics:mean"}}})


def test_the_packages_that_a_function_imports_are_in_its_key(folder):
    (folder / "slow.py").write_text("import yaml, mmdcop\ndef f(u, family):\n    return 0.5\n")
    packages = experiment(folder, own("f")).code[0].packages
    assert [package.split()[0] for package in packages] == ["mmdcop", "PyYAML"]


def test_no_worker_is_a_fork(folder, monkeypatch):
    monkeypatch.delattr(os, "fork")
    _, _, fits = run(folder, 2, own("counted"), replications=4, **ONE_CELL)
    assert fits["estimate"].notna().all()
