"""Whatever was dropped, clipped, rounded, fixed or missing on the way to a number is shown."""

import subprocess
import sys

import pytest
import yaml

from mmdcop.study.analysis.record import record_of_run
from mmdcop.study.config import ConfigError, load, load_untried
from tests.helpers import CONFIG, study_with
from tests.study.helpers import Shown

MODULE = """
import numpy as np
from scipy.stats import kendalltau

def kendall(u, family, alpha=0, gamma=0):
    return kendalltau(*u.T).statistic

def wald(u, family):
    tau = kendall(u, family)
    return {"tau": tau, "low": tau - 0.2, "high": tau + 0.2}

def shy(u, family):
    return wald(u, family) if u[0, 0] < 0.4 else kendall(u, family)

def chooser(u, family):
    return {"tau": 0.4, "family": "frank" if u[0, 0] < 0.5 else "gumbel", "se": u[0, 0], "n": 3}

def flaky(u, family):
    return 0.5 if u[0, 0] < 0.7 else 1 / 0

def doubtful(result, truth):
    return np.nan if result.tau > truth.tau else 1

def fragile(copula):
    return copula.tau if copula.tau < 0.5001 else 1 / 0
"""
TOP = """
only: x
estimators:
  kendall: {function: "given:kendall"}
  grid: {function: "given:kendall", options: {alpha: [0.5, 1]}}
  wide: {function: "given:kendall", options: {gamma: [0.5, 2]}}
  wald: {function: "given:wald"}
  shy: {function: "given:shy"}
  chooser: {function: "given:chooser"}
  flaky: {function: "given:flaky"}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "given.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def study_of(folder, keys):
    block = {"family": "clayton", "tau": 0.5, "n": 50, "replications": 20}
    return study_with(
        folder, {"experiments": {"x": block | yaml.safe_load(f"{{{keys}}}")}} | yaml.safe_load(TOP)
    )


def test_missing_intervals_are_counted_and_marked(folder):
    shown = Shown(study_of(folder, "estimators: shy"))
    count = shown.fits["low"].isna().sum()
    assert 0 < count == shown.table["coverage_missing"].item() < 20
    assert "§ |" in shown.markdown and f"no interval ({count} in all)" in shown.caption


def test_real_shares_of_outliers_get_a_notice_and_a_caption(folder):
    study = study_of(
        folder, "outliers: top_left, epsilon: 0.05, n: [30, 50, 70, 100], estimators: cml"
    )
    shown = Shown(study)
    for text in ("\n".join(study.notices), shown.caption, shown.markdown):
        assert all(share in text for share in ("6.67 %", "4 %", "5.71 %"))
    assert not load(CONFIG).notices


def test_clipped_fits_are_marked_in_the_table_for_a_paper(folder):
    shown = Shown(study_of(folder, "tau: 0.05, estimators: kendall, plot: {y: bias}"))
    count = shown.table["boundary"].item()
    assert count and "‡ |" in shown.markdown and f"or clipped ({count} in all)" in shown.markdown
    assert r"\ddagger" in shown.latex


def test_each_table_can_be_traced_to_what_made_it(folder):
    block = {"family": "frank", "tau": 0.5, "n": 20, "estimators": "itau", "replications": 2}
    config = {"experiments": {"x": block, "b": block}}
    first = Shown(study_with(folder, config | {"only": "x"}))
    study = study_with(folder, config | {"only": "b", "seed": 7})
    tables = record_of_run(study, Shown(study, "b").read)["tables"]
    assert [(tables[name]["seed"], tables[name]["of_this_run"]) for name in "xb"] == [
        (2022, False),
        (7, True),
    ]
    assert Shown(study_with(folder, tables["x"]["config"])).table.equals(first.table)


def test_a_measure_that_fails_costs_only_its_own_value(folder):
    plain = Shown(study_of(folder, "estimators: itau")).table
    shown = Shown(study_of(folder, "estimators: itau, measures: {m: 'given:doubtful'}"))
    count = (shown.fits["estimate"] > 0.5).sum()
    assert shown.table[["failures", "m", "m_missing"]].values.tolist() == [[0, 1, count]]
    assert (
        shown.table["bias"].item() == pytest.approx(plain["bias"].item()) and "§" in shown.markdown
    )
    assert f"m leaves out {count} fits" in shown.failures


def test_an_estimand_that_fails_costs_only_its_own_row(folder):
    shown = Shown(study_of(folder, "estimators: itau, estimand: [tau, 'given:fragile']"))
    count = (shown.fits.query("estimand == 'tau'")["estimate"] > 0.5001).sum()
    assert shown.table["failures"].tolist() == [0, count]
    assert f"20 fits, {count} failed" in shown.failures


def test_a_function_keeps_its_own_interval_where_ours_cannot_be_made(folder):
    study = study_of(
        folder, "estimators: [mmd_probit, wald, cml], solver: exact, intervals: {method: sandwich}"
    )
    table = Shown(study).table
    assert table["interval"].tolist() == ["sandwich", "own"] and table["coverage"].notna().all()
    assert table["length"][1] == pytest.approx(0.4)
    assert any("cml has no cell for the sandwich interval" in notice for notice in study.notices)


def test_a_reference_with_a_grid_is_refused_or_its_value_is_stated(folder):
    with pytest.raises(
        ConfigError, match=r"relative_to: grid has several values of alpha.*line \d"
    ):
        study_of(folder, "estimators: [grid, cml], plot: {relative_to: grid}")
    shown = Shown(
        study_of(folder, "estimators: [grid, cml], plot: {relative_to: grid, where: {alpha: 0.5}}")
    )
    assert "alpha = 0.5" in shown.caption and "alpha = 0.5" in shown.markdown


def test_captions_state_a_gamma_that_follows_the_estimator_and_the_family(folder):
    shown = Shown(study_of(folder, "family: [clayton, frank], estimators: [mmd_identity, cml]"))
    assert "γ = 0.1 (Clayton) or γ = 0.25 (Frank)" in shown.markdown


def test_a_parameter_of_the_wrong_family_has_its_mean_and_no_error(folder):
    keys = "estimand: theta, fitted_family: [same, gumbel], estimators: itau, n: [50, 500]"
    shown = Shown(study_of(folder, f"{keys}, plot: {{y: bias, lines: fitted_family}}"))
    assert shown.table.query("n == 500")["mean"].tolist() == pytest.approx([2, 2], abs=0.15)
    assert shown.table["bias"].isna().tolist() == [False, True] * 2
    assert shown.legend == ["fitting Clayton"]
    assert "Not drawn: 2 cells with no bias" in shown.caption


def test_a_notice_says_that_the_files_hold_two_solvers(folder):
    (notice,) = study_of(folder, "estimators: mmd_probit").notices
    assert "mmd_probit by several solvers" in notice
    assert not study_of(folder, "estimators: mmd_probit, solver: exact").notices


def test_a_chosen_family_and_further_numbers_are_stored(folder):
    fits = Shown(study_of(folder, "estimators: [chooser, itau]")).fits
    own = fits.query("estimator == 'chooser'")
    assert ((own["se"] < 0.5) == (own["chosen_family"] == "frank")).all()
    assert set(own["returned_n"]) == {3} and set(own["n"]) == {50} and own["se"].nunique() > 9
    assert fits.query("estimator == 'itau'")["se"].isna().all()


def test_an_option_may_be_called_gamma_and_another_clash_says_what_to_type(folder):
    assert Shown(study_of(folder, "estimators: [wide, cml]")).table["gamma"].tolist()[:2] == [
        0.5,
        2,
    ]
    with pytest.raises(ConfigError, match="call it my_solver"):
        study_with(folder, "estimators: {a: {function: 'given:kendall', options: {solver: a}}}")


def test_the_legend_says_whose_fits_failed(folder):
    shown = Shown(study_of(folder, "estimators: [cml, flaky], n: [50, 60]"))
    texts = shown.legend
    assert texts == ["CML", f"flaky ({shown.table['failures'].sum()} failed)", "Failed fits"]


def test_the_evidence_runs_by_itself_and_a_report_works_outside_a_clone(folder):
    alone, laid_over = (
        load_untried(CONFIG, *(CONFIG.parent / f"{name}.yaml" for name in names))
        for names in (["evidence"], ["beyond", "evidence"])
    )
    assert all(laid_over.experiments[name] == each for name, each in alone.experiments.items())
    study_of(folder, "estimators: itau")
    command = [
        sys.executable,
        "-c",
        "from mmdcop_command import main; exit(main())",
        "run",
        "mine.yaml",
    ]
    for flags in ([], ["--report", "report.html"]):
        subprocess.run([*command, *flags], check=True, capture_output=True)
    assert (folder / "report.html").stat().st_size > 10_000
