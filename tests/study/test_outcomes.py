"""Estimands, measures, populations and named estimators, against closed forms where possible."""

import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop.study import models
from mmdcop.study.config import ConfigError
from mmdcop.study.figures.gallery import draw_gallery
from mmdcop.study.figures.manual import refresh_pages
from mmdcop.study.populations.matrices import banded
from tests.helpers import random_vine, run_experiment, study_with
from tests.study.helpers import Shown, drawn_texts

MODULE = """
import os, sys
import numpy as np
import mmdcop
from scipy import stats

def joint_risk(copula):
    return copula.cdf([0.9, 0.9]) - 0.8

def no_risk(copula):
    return copula.absent

def pearson(u, family, data):
    with open("calls", "a") as file:
        file.write(".")
    found = stats.pearsonr(*data.T)
    low, high = 2 / np.pi * np.arcsin(found.confidence_interval())
    interval = {"low": low, "high": high}
    return {"correlation": found.statistic, "pvalue": found.pvalue, "k": 7} | interval

def quarter(u, family):
    return 0.25

def first_is_data(data, family):
    return data.max() - 0.5

def flags_high(u, family, by):
    is_high = u > 0.9
    rows = np.flatnonzero(is_high.any(axis=1))
    return {"tau": 0.5, "outliers": is_high if by == "cells" else rows}

def normal(n, rng, d=2):
    model = mmdcop.EllipticalCopula(0.5 + 0.5 * np.eye(d))
    return 10 + stats.norm.ppf(model.rvs(n, rng=rng)), model

def unknown(n, rng):
    return rng.normal(size=(n, 2)).cumsum(axis=1)

def moody(n, rng):
    luck = rng.random()
    if luck < 0.4:
        os.kill(os.getpid(), 9) if luck < 0.2 else 1 / 0
    return normal(n, rng)

def unseeded(n, rng):
    return np.random.default_rng().random((n, 2))

def short(n, rng):
    return np.zeros((3, 2))

def gap(result, truth):
    return abs(result.tau - truth.tau)

def extra(result, truth):
    return result.k + result["k"]

def picky(result, truth):
    return sys.exit() if result.tau > truth.tau else 1

def wordy(result, truth):
    return "high"
"""
TOP = """
only: x
outliers:
  spikes: {cells: [0.999, 1]}
  coded: {code: -999}
  units: {scale: 1000, columns: 1}
  gaps: {missing: random}
  censored: {missing: high}
  pair: {copula: {family: frank, tau: 0.3}}
estimators:
  reweighted: {method: reweighted}
  chosen: {method: select, families: [gaussian, clayton, gumbel]}
  matrix: {method: elliptical, options: {family: gaussian}}
  vine: {method: vine, families: gaussian}
  scores: {function: "mmdcop.examples.usual:normal_scores"}
  pearson: {function: "things:pearson"}
  first: {function: "things:first_is_data"}
  high: {function: "things:flags_high", options: {by: [rows, cells]}}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "things.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def study_of(folder, keys, top=TOP):
    return study_with(folder, f"experiments:\n  x: {{{keys}}}\n{top}")


def show(folder, keys, top=TOP):
    """Run an experiment, and see that its figure, its table and its methods can be made."""
    shown = Shown(study_of(folder, keys, top))
    assert shown.drawn and shown.latex and shown.findings and shown.section.methods
    return shown


def run(folder, keys, top=TOP):
    return show(folder, keys, top).table


def test_the_error_of_tail_dependence_follows_the_delta_method(folder):
    keys = "family: clayton, tau: 0.5, estimand: [tau, lower_tail, theta, spearman_rho]"
    shown = show(folder, f"{keys}, estimators: cml, replications: 150")
    table = shown.table.set_index("estimand")
    # With θ = 2τ/(1 − τ) = 2 and λ = 2^(−1/θ): dθ/dτ = 8, and dλ/dθ = λ·ln 2/θ².
    slopes = {"theta": 8, "lower_tail": 8 * 2**-0.5 * np.log(2) / 4}
    for name, slope in slopes.items():
        assert table["variance"][name] == pytest.approx(
            slope**2 * table["variance"]["tau"], rel=0.04
        )
    assert table["truth"].tolist() == pytest.approx([0.5, 2**-0.5, 2, 0.6822], abs=1e-4)
    assert "x: 150 fits" in shown.failures


def test_a_lone_fit_gives_the_table_of_a_batch(folder):
    keys = (
        "family: gumbel, tau: 0.5, outliers: top_left, epsilon: [0, 0.1], n: 200, replications: 5"
    )
    keys += ", estimators: [cml, mmd_probit, reweighted]"
    keys += ", intervals: {method: bootstrap, n_resamples: 9}"
    batch, lone = run(folder, keys), run(folder, f"{keys}, estimand: [tau, upper_tail]")
    lone = lone.query("estimand == 'tau'").reset_index()[batch.columns]
    pd.testing.assert_frame_equal(lone, batch, atol=1e-7)
    assert batch["found"].dropna().tolist() == [1]


def test_a_function_is_judged_against_the_tau_that_was_typed(folder):
    """Frank's τ comes back from θ with an error in its tenth decimal."""
    keys = "family: frank, tau: 0.5, n: 50, estimators: fixed, replications: 2"
    study = study_of(folder, keys, "only: x\nestimators: {fixed: {function: 'things:quarter'}}")
    table, _ = run_experiment(study.experiments["x"], folder)
    assert table["bias"].item() == -0.25 and table["mse"].item() == 0.25**2


def test_the_interval_of_a_joint_risk_covers(folder):
    keys = "family: gumbel, tau: 0.5, n: 300, estimand: 'things:joint_risk', replications: 100"
    table = run(
        folder, f"{keys}, estimators: mmd_identity, solver: exact, intervals: {{method: default}}"
    )
    assert table["truth"].item() == pytest.approx(0.9 ** np.sqrt(2) - 0.8)
    assert table["coverage_low"].item() < 0.95 < table["coverage_high"].item()
    assert table["length"].item() == pytest.approx(3.92 * table["empirical_se"].item(), rel=0.2)


def test_the_divergence_of_normal_scores_is_as_theory_says(folder):
    keys = "family: gaussian, d: [4, 10], correlation: {banded: 0.5}, n: 2000, replications: 60"
    table = run(folder, f"{keys}, estimators: scores")
    theory = table["d"] * (table["d"] - 1) / (4 * 2000)
    assert (abs(table["divergence"] - theory) < 3 * table["divergence_se"] + 0.05 * theory).all()
    # The variance of (2/π)·arcsin r is (2/π)²·(1 − ρ²)/n, here averaged over the pairs.
    rhos = models.above_diagonal(banded(10, 0.5))
    assert table["mse"][1] == pytest.approx(np.mean(1 - rhos**2) * 4 / np.pi**2 / 2000, rel=0.1)


def test_a_vines_simulated_divergence_and_tau_agree_with_the_matrix(folder):
    keys = "family: gaussian, d: 3, correlation: {equal: 0.6}, n: 500, replications: 12"
    table = run(folder, f"{keys}, estimators: [matrix, vine], estimand: [tau, spearman_rho]")
    matrix, vine = (table[table["estimator"] == name].reset_index() for name in ("matrix", "vine"))
    assert vine["divergence"][0] == pytest.approx(matrix["divergence"][0], abs=0.002)
    assert vine["mean"].tolist() == pytest.approx(matrix["mean"].tolist(), abs=0.01)


def test_the_taus_of_a_vine_are_those_of_its_first_tree():
    vine = random_vine(4, np.random.default_rng(0))
    taus = np.zeros((4, 4))
    taus[np.triu_indices(4, 1)] = models.as_model(vine).taus()
    for edge in vine.get_trees()[0]:
        first, second = sorted(edge["conditioned"])
        assert taus[first - 1, second - 1] == pytest.approx(edge["pair_copula"].tau, abs=0.005)


def test_spearmans_rho_of_a_student_matrix_is_that_of_each_pair():
    model = models.from_correlation(banded(3, -0.8), 3)
    pairs = [mmdcop.copula("student", rho=rho, df=3).spearman_rho for rho in (-0.8, 0.64, -0.8)]
    assert model.spearmans() == pytest.approx(pairs, abs=1e-4)


def test_a_functions_own_interval_and_test_are_measured(folder):
    keys = "family: gaussian, tau: [0, 0.1], n: 200, margins: norm, replications: 400"
    table = run(folder, f"{keys}, estimators: pearson, measures: {{twice: 'things:extra'}}")
    # Fisher's z gives the power of the test of no correlation.
    power = stats.norm.sf(1.96 - np.arctanh(np.sin(np.pi / 20)) * np.sqrt(197))
    assert (abs(table["rejection"] - [0.05, power]) < 3 * table["rejection_se"]).all()
    share = table["rejection"]
    assert table["rejection_se"].tolist() == pytest.approx(np.sqrt(share * (1 - share) / 399))
    assert table["coverage"].tolist() == pytest.approx([0.95, 0.95], abs=0.035)
    assert table["twice"].tolist() == [14, 14] and "found" not in table


def test_a_first_argument_called_data_still_gets_the_ranks(folder):
    table = run(
        folder, "family: frank, tau: 0.5, n: 99, margins: norm, estimators: first, replications: 2"
    )
    assert table["bias"].item() == pytest.approx(-0.01)


def test_a_new_measure_or_estimand_repeats_no_fit(folder):
    keys = "family: gaussian, tau: 0.3, n: 50, margins: norm, replications: 10, estimators: pearson"
    first = run(folder, keys)
    calls = len((folder / "calls").read_text())
    more = run(folder, f"{keys}, estimand: [tau, rho], measures: {{gap: 'things:gap'}}")
    assert len((folder / "calls").read_text()) == calls + 2  # which try the measure
    assert more["mse"][0] == first["mse"][0] and 0 < more["gap"][0] <= more["rmse"][0]


def test_the_test_keeps_its_level_and_finds_a_wrong_family(folder):
    keys = "family: clayton, fitted_family: [same, gumbel], tau: 0.5, n: 150, replications: 80"
    table = run(folder, f"{keys}, test: {{n_resamples: 19, level: 0.2}}, estimators: cml")
    assert table["rejection"].tolist() == pytest.approx([0.2, 1], abs=0.12)


def test_select_is_the_librarys_on_the_same_raw_rows(folder):
    keys = "family: gumbel, tau: 0.2, n: 120, margins: lognorm, outliers: coded, epsilon: 0.05"
    keys += ", estimators: chosen, replications: 12"
    table, study = run(folder, keys), study_of(folder, keys)
    with pytest.warns(mmdcop.FitWarning):
        samples = [study.sample("x", 0, number) for number in range(12)]
        chosen = [
            mmdcop.select(x, families=["gaussian", "clayton", "gumbel"]).best for x in samples
        ]
    right = np.mean([fit.copula.name == "gumbel" for fit in chosen])
    assert 0 < table["right_family"].item() == pytest.approx(right) and right < 1
    assert table[["found", "warnings"]].iloc[0].tolist() == [1, 12]


def test_found_and_false_alarms_are_shares_of_rows_or_of_cells(folder):
    keys = "family: gaussian, tau: 0, n: 200, outliers: spikes, epsilon: 0.05, replications: 40"
    rows, cells = run(folder, f"{keys}, estimators: high").itertuples()
    # Each column has 20 ranks over 0.9, of which 10 are spoilt.
    assert (cells.found, cells.false_alarms) == pytest.approx((1, 10 / 190), abs=0.003)
    assert (rows.found, rows.false_alarms) == pytest.approx((1, 1 - (18 / 19) ** 2), abs=0.006)


def test_each_shape_spoils_what_it_says(folder):
    keys = "family: student, d: 4, tau: 0.3, n: 200, margins: {gamma: 3}, estimators: matrix"
    names = "none, spikes, coded, units, gaps, censored, top_left"
    study = study_of(folder, f"{keys}, outliers: [{names}], epsilon: 0.1")
    clean, spikes, coded, units, gaps, censored, corner = (
        study.sample("x", k, 0) for k in range(7)
    )
    assert stats.kstest(clean[:, 2], "gamma", (3,)).pvalue > 0.01
    assert ((spikes != clean).sum(axis=0) == 20).all() and (spikes != clean).any(axis=1).sum() > 50
    assert (spikes[spikes != clean] > stats.gamma.ppf(0.999, 3)).all()
    assert (coded == -999).all(axis=1).sum() == (coded != clean).any(axis=1).sum() == 20
    assert np.isclose(units / clean, 1000).sum(axis=0).tolist() == [0, 20, 0, 0]
    assert np.isnan(gaps).sum(axis=0).tolist() == [20] * 4
    assert ((clean[:, 0] > np.quantile(clean[:, 0], 0.9)) == np.isnan(censored[:, 1:]).T).all()
    assert ((corner[(corner != clean).all(axis=1)] > 3) == [False, True, False, True]).all()
    gallery = draw_gallery(study.config, list(study.scenarios), study.widths)
    assert "censored" in drawn_texts(gallery)


def test_a_sampler_may_know_its_truth_or_not(folder):
    keys = "sample: ['things:normal', 'things:unknown'], fitted_family: gaussian, n: 300"
    keys += ", outliers: top_left, epsilon: [0, 0.05], estimators: [reweighted, chosen]"
    table = run(folder, f"{keys}, replications: 6")
    known, unknown = (table[table["sample"] == name] for name in ("normal", "unknown"))
    assert known["truth"].tolist() == pytest.approx([1 / 3] * 4) and known["rmse"].max() < 0.06
    assert unknown[["bias", "divergence", "right_family"]].isna().all().all()
    assert unknown["mean"].tolist() == pytest.approx([0.5] * 4, abs=0.05)
    assert table["found"].dropna().min() > 0.9 and table["failures"].sum() == 0


def test_a_sampler_or_a_measure_that_fails_costs_one_fit(folder, capsys):
    keys = "sample: 'things:moody', fitted_family: gaussian, n: 50, estimators: [cml, itau]"
    table = run(folder, f"{keys}, replications: 20, measures: {{picky: 'things:picky'}}")
    for cause in ("sample: ZeroDivisionError", "sample: its process died"):
        assert table["failure_causes"].str.contains(cause).all()
    assert (table["picky_missing"] > 0).all()
    assert table["failures"].between(8, 19).all() and table["bias"].notna().all()
    assert "ZeroDivisionError: division by zero" in capsys.readouterr().out


def test_any_measure_can_be_a_paired_ratio_and_times_are_kept_apart(folder):
    keys = "family: gaussian, d: 4, tau: 0.3, n: 100, estimators: [scores, matrix], replications: 8"
    keys += ", plot: {relative_to: scores}"
    shown = show(folder, keys)
    table = shown.table
    assert table["ratio"].tolist() == pytest.approx(table["divergence"] / table["divergence"][0])
    assert (pd.read_csv(shown.files.times)["seconds"] > 0).all()
    assert "seconds" not in table and "seconds" not in shown.fits


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("family: clayton, tau: 0.5, estimand: df", "estimand: clayton has no parameter df"),
        ("family: clayton, tau: 0.5, estimand: lower", "unknown estimand 'lower'"),
        ("family: clayton, tau: 0.5, estimand: 'things:no_risk'", "AttributeError"),
        ("family: gaussian, d: 3, correlation: {equal: -0.9}", "not positive definite"),
        ("family: gaussian, correlation: [[1, 0.9], [0.1, 1]]", "must be symmetric"),
        ("family: gaussian, correlation: [[1, 0.9], [0.9]]", "needs 2 numbers in each"),
        ("family: gaussian, d: 3, correlation: [[1, 0], [0, 1]]", "has 2 rows, which must be d"),
        ("family: gaussian, d: 3, correlation: {factors: 3}", "from 1 to d − 1"),
        ("family: gaussian, correlation: {banded: 0.5}", "give the number of columns"),
        ("family: gaussian, d: 3", "give either a correlation, or one tau"),
        ("family: clayton, d: 3, tau: 0.5", "the family is gaussian or student"),
        ("family: gaussian, d: 3, tau: 0.5, serial: 0.5", "serial: it has no meaning beside `d`"),
        ("family: gaussian, d: 3, tau: 0.5", "it fits two columns"),
        ("family: gaussian, d: 3, tau: 0.5, estimators: [cml, matrix]", "cml has no cell"),
        ("family: gaussian, d: 501, tau: 0.5", "from 2 to 500"),
        ("family: gaussian, d: 100, tau: 0.5, n: 200000", "n·d is 20,000,000"),
        ("family: gaussian, d: 51, tau: 0.5, estimators: vine", "up to 50 columns"),
        ("family: gaussian, d: 3, tau: 0.5, estimators: matrix, test: {level: 0.1}", "no test"),
        ("family: gaussian, d: 3, tau: 0.5, estimators: vine, estimand: rho", "a vine has no rho"),
        (
            "family: gaussian, d: 3, tau: 0.5, estimators: matrix, outliers: pair, epsilon: 0.1",
            "cannot spoil 3 col",
        ),
        ("family: frank, tau: 0.5, test: {n_resamples: 9}", "no p-value is 0.05 or less"),
        ("family: frank, tau: 0.5, margins: lognormal", "no distribution 'lognormal'"),
        ("family: frank, tau: 0.5, margins: t", "its shapes are df"),
        ("family: frank, tau: 0.5, margins: {t: -1}", "a finite quantile"),
        ("family: frank, tau: 0.5, plot: {y: right_family}", "unknown measure"),
        ("family: frank, tau: 0.5, measures: {bias: 'things:gap'}", "'bias' is taken"),
        ("family: frank, tau: 0.5, measures: {a: 'things:wordy'}", "must return one number"),
        ("family: frank, tau: 0.5, measures: {a: 'things:extra'}", "result has no 'k'"),
        ("sample: 'things:unseeded'", "all its random numbers from `rng`"),
        ("sample: 'things:short'", "must return 1000 rows"),
        ("sample: 'things:normal'", "give the experiment a `fitted_family`"),
        ("sample: 'things:normal', family: frank", "no meaning beside `sample`"),
        ("sample: 'things:normal', margins: norm, estimators: chosen", "margins have no meaning"),
    ],
)
def test_a_combination_with_no_meaning_is_refused_with_its_line(folder, keys, message):
    with pytest.raises(ConfigError, match=f"{message}.*mine.yaml, line 2"):
        study_of(folder, keys)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("{method: elliptical, options: {penalty: -1}}", "penalty must be"),
        ("{method: elliptical, options: {penalti: 1}}", "Did you mean 'penalty'"),
        ("{method: select, families: marshall_olkin}", "has no density"),
        ("{method: cml, families: frank}", "for the methods select and vine"),
        ("{method: vine, options: {truncation: 0}}", "truncation must be"),
    ],
)
def test_bad_options_of_a_named_method_are_refused(folder, block, message):
    with pytest.raises(ConfigError, match=f"{message}.*line 2"):
        study_with(folder, f"estimators:\n  a: {block}")


def test_a_page_of_the_manual_gets_its_table_and_figure(folder):
    keys = "family: frank, tau: 0.5, n: 50, estimators: itau, replications: 9"
    shown = show(folder, keys)
    table = shown.table
    for name in ("docs", "figures"):
        (folder / name).mkdir()
    (folder / "figures" / "x.png").write_text("picture")
    other = "<!-- table y -->\nkept\n<!-- end -->\n![](figures/ours/x.png)\n"
    (folder / "docs" / "a.md").write_text(
        f"<!-- table x {{y: rmse}} -->\nold\n<!-- end -->\n{other}"
    )
    refresh_pages(shown.study, shown.read, {"x": "figures/x.png"}, folder / "docs")
    page = (folder / "docs" / "a.md").read_text()
    assert f"{table['rmse'][0]:.3f}" in page and "\nold\n" not in page and page.endswith(other)
    assert (folder / "docs" / "figures" / "ours" / "x.png").read_text() == "picture"


def test_each_estimand_has_its_own_scale_in_a_table_for_a_paper(folder):
    keys = (
        "family: gumbel, tau: 0.5, n: 200, estimand: [theta, 'things:joint_risk'], estimators: cml"
    )
    shown = show(folder, f"{keys}, replications: 30")
    table, (theta, risk) = shown.table, shown.compact.rows
    assert (theta[0], risk[0]) == (["θ"], ["joint_risk × 1,000,000"])
    assert float(risk[1][0].value) == pytest.approx(1e6 * table["mse"][1], rel=0.01)
