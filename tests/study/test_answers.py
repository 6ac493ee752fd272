"""What a user's function returns is read as meant, and what a run cannot see is said."""

import os
import sys

import pytest

from mmdcop.cli.main import main
from mmdcop.study.config import ConfigError, load
from tests.helpers import CONFIG, run_experiment, study_with
from tests.study.helpers import Shown, study_in

MODULE = """
import os, time
import joblib
import numpy as np
import pandas as pd

TAU = 0.25

def series(u, family):
    return pd.Series({"rho": 0.7})

def integers(u, family):
    return {"tau": 0.5, "outliers": ((u[:, 0] < 0.11) & (u[:, 1] > 0.89)).astype(int)}

def false(u, family):
    return False

def halves(u, family):
    return {"tau": 0.5, "outliers": [0.5, 1]}

def third(u, family, way, pause=0):
    time.sleep(pause)
    return np.random.default_rng().random() if way == 3 else 0.5

def constant():
    return TAU

def in_parallel(u, family):
    with joblib.parallel_config("loky"):
        return joblib.Parallel(2)(joblib.delayed(constant)() for _ in "ab")[0]

def cores(u, family):
    return (joblib.effective_n_jobs(-1) + int(os.environ["NUMBA_NUM_THREADS"])) / 10
"""
LATE = """
import sys

def f(u, family):
    sys.path.append("lib")
    import far_helper
    return far_helper.TAU
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "answering.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def study_of(folder, function, keys="", own=""):
    top = f"estimators: {{own: {{function: '{function}', {own}}}}}"
    return study_in(folder, f"estimators: own, replications: 2, {keys}", top)


def test_a_series_with_names_is_a_dict(folder):
    table = Shown(study_of(folder, "answering:series")).table
    assert table["parameter_bias"].item() == pytest.approx(0.7 - 0.5**0.5)


def test_zeros_and_ones_mark_rows(folder):
    study = study_of(folder, "answering:integers", "outliers: top_left, epsilon: 0.1")
    assert Shown(study).table["found"].item() == 1


@pytest.mark.parametrize(
    ("function", "message"), [("false", "real numbers, not False"), ("halves", r"are \[0.5, 1\]")]
)
def test_an_answer_with_no_meaning_is_shown_and_refused(folder, function, message):
    with pytest.raises(ConfigError, match=message):
        study_of(folder, f"answering:{function}")


def test_each_option_is_tried_or_the_run_says_how_many_were(folder):
    ways = "way: [1, 2, 3, 4, 5, 6, 7, 8]"
    (notice,) = study_of(folder, "answering:third", own=f"options: {{{ways}}}").notices
    assert "two different answers" in notice
    slow = f"seconds: 1.1, options: {{{ways}, pause: 1.1}}"
    assert "only 0 of its 8" in study_of(folder, "answering:third", own=slow).notices[0]


def test_a_functions_own_workers_run_the_stored_copy(folder):
    study = study_of(folder, "answering:in_parallel")
    (folder / "answering.py").write_text(MODULE.replace("0.25", "0.75"))
    assert run_experiment(study.experiments["x"], folder)[0]["bias"][0] == pytest.approx(-0.25)


def test_a_worker_has_one_core(folder):
    assert Shown(study_of(folder, "answering:cores")).fits["estimate"][0] == pytest.approx(0.2)


def test_a_module_that_the_run_cannot_see_is_named(folder):
    (folder / "late.py").write_text(LATE)
    (folder / "lib").mkdir()
    (folder / "lib" / "far_helper.py").write_text("TAU = 0.5")
    assert "cannot find far_helper" in study_of(folder, "late:f").notices[0]
    assert not study_of(folder, "late:f", own="files: lib").notices


def test_a_file_behind_a_link_to_a_folder_is_seen(folder, tmp_path_factory):
    outside, linked = (tmp_path_factory.mktemp(name) for name in ("outside", "linked"))
    (outside / "link").symlink_to(linked)
    (linked / "back").symlink_to(outside)
    keys = set()
    for text in "ab":
        (linked / "data.txt").write_text(text)
        keys.add(study_of(folder, "answering:series", own=f"files: {outside}").code[0].key)
    assert len(keys) == 2


def test_only_paper_chooses_the_papers_experiments_unless_one_has_that_name(folder):
    study = load(CONFIG, overrides={"only": "paper"})
    assert len(study.experiments) == 7 and study.timed and "worst_case" not in study.experiments
    own = "only: paper\nexperiments: {paper: {family: frank, tau: 0.3}}"
    assert list(study_with(folder, own).experiments) == ["paper"]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="it needs Linux")
def test_a_dry_run_counts_the_new_fits_and_the_cores_that_it_may_use(folder, capsys):
    Shown(study_in(folder, "estimators: cml, outliers: uniform, epsilon: 0.1"))
    study_in(folder, "estimators: cml, outliers: [uniform, diagonal], epsilon: 0.1")
    capsys.readouterr()
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        main(["run", "mine.yaml", "-n"])
    finally:
        os.sched_setaffinity(0, allowed)
    _, row, *_, last = capsys.readouterr().out.splitlines()
    assert row.split()[:5] == ["x", "40", "20", "1", "1"] and "on 1 core" in last
