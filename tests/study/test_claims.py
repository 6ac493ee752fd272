"""Each rule passes in a made-up world where the paper is right, and fails where it is wrong."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import mmdcop
from mmdcop.study.analysis.claims import caveats
from mmdcop.study.analysis.claims.evidence import Evidence, collect, paper_cells
from mmdcop.study.analysis.claims.judging import as_markdown, judge
from mmdcop.study.analysis.table import Table
from mmdcop.study.config import load
from mmdcop.study.config.origin import has_design_of_claims, is_slice_of_claims
from mmdcop.study.config.paper import EXPERIMENTS, FAR_FROM_THE_MODEL, OUTLIERS, SURFACES
from tests.helpers import CONFIG, study_with
from tests.study.helpers import show

FLOOR = {"cml": 1.0, "itau": 1.2, "mmd_identity": 1.4, "mmd_probit": 1.35}
BIAS = {"cml": 5.0, "itau": 3.0, "mmd_identity": 0.3, "mmd_probit": 0.29}


@cache
def cells_of(name):
    cells = paper_cells(Table.of_settings(load(CONFIG).experiments[name]).settings)
    pairs = zip(cells["family"], cells["transform"], strict=True)
    paper = [mmdcop.FAMILIES[family].default_gamma.get(transform, 1) for family, transform in pairs]
    return cells, np.abs(np.log(cells["gamma"].fillna(1) / paper))


def world(change=None, noise=0.002, replications=1000):
    """`change(c)` returns columns to replace in c, the cells with their made-up results."""
    evidence = {}
    for name in EXPERIMENTS:
        cells, distance = cells_of(name)
        c = cells.assign(distance=distance, bias=cells["estimator"].map(BIAS) * cells["epsilon"])
        c["mse"] = (c["estimator"].map(FLOOR) / c["n"] + c["bias"] ** 2) * (1 + distance)
        c["mse"] *= np.where(c["kernel"].isin(["exp_l1", "exp_l2"]), 1.5, 1)
        c["mse"] *= np.where(
            c["start"] == "kendall", np.where((c["epsilon"] > 0) & (distance < 1), 1.2, 0.7), 1
        )
        c["covered"] = np.where(c.get("interval") == "published", 100, 80)
        c = c.assign(**change(c)) if change else c
        index = pd.MultiIndex.from_frame(cells)
        copies = np.exp(
            noise * np.random.default_rng(0).standard_normal((len(c), 40)) * (np.arange(40) > 0)
        )
        bias, mse = (pd.DataFrame(c[[key]].to_numpy() * copies, index) for key in ("bias", "mse"))
        counts = pd.DataFrame({"computed": 100, "covered": c["covered"].to_numpy()}, index)
        evidence[name] = Evidence(replications, bias, mse, counts)
    return evidence


def verdicts(evidence):
    return judge(evidence).groupby("claim")["verdict"].first()


def times(factor):
    return lambda c: {"mse": c["mse"] * factor(c)}


NO, PARTLY = "not reproduced", "partly"
WRONG_WORLDS = [
    (1, NO, times(lambda c: 1 + 2 * (c["kernel"] == "gaussian"))),
    (1, PARTLY, times(lambda c: 1 - 0.5 * (c["kernel"] == "exp_l1"))),
    (2, NO, times(lambda c: 1 / (1 + c["distance"]) ** 2)),
    (3, PARTLY, times(lambda c: c["gamma"].fillna(1) ** np.where(c["tau"].abs() < 0.45, 4, -4))),
    (3, PARTLY, times(lambda c: c["gamma"].fillna(1) ** np.where(c["n"] == 100, 4, 0))),
    (5, PARTLY, times(lambda c: 1 + 999 * ((c["outliers"] == "diagonal") & c["gamma"].notna()))),
    (4, NO, times(lambda c: 1 + (c["estimator"] == "cml"))),
    (5, NO, times(lambda c: 1 + 999 * ((c["epsilon"] == 0.03) & c["gamma"].notna()))),
    (6, NO, times(lambda c: 1 + (c["estimator"] == "mmd_probit"))),
    (7, PARTLY, times(lambda c: 1 + 9 * ((c["family"] == "frank") & c["gamma"].notna()))),
    (8, NO, times(lambda c: np.sqrt(c["n"]))),
    (9, PARTLY, lambda c: {"bias": c["bias"] / c["n"]}),
    (9, PARTLY, lambda c: {"bias": c["bias"] * (1 + 99 * c["gamma"].notna())}),
    (9, PARTLY, times(lambda c: 1 + 9 * ((c["n"] == 100) & (c["estimator"] == "itau")))),
    (10, NO, lambda c: {"covered": 100}),
    (11, NO, lambda c: {"covered": 80}),
    (11, PARTLY, lambda c: {"covered": 99}),
    (
        12,
        NO,
        times(
            lambda c: np.where(
                c["start"] != "kendall",
                1,
                np.where((c["epsilon"] > 0) & (c["distance"] < 1), 0.5, 2),
            )
        ),
    ),
]


def test_all_hold_where_the_paper_is_right():
    assert verdicts(world()).tolist() == ["reproduced"] * 12


@pytest.mark.parametrize(("number", "verdict", "change"), WRONG_WORLDS)
def test_each_rule_can_fail(number, verdict, change):
    assert verdicts(world(change))[number] == verdict


def test_noise_and_few_replicates_decide_nothing():
    assert verdicts(world(noise=3))[[1, 4, 6, 8]].tolist() == ["too few replicates to tell"] * 4
    assert set(verdicts(world(replications=10))) == {"too few replicates to tell"}


def test_a_missing_experiment_is_not_tested():
    evidence = world()
    del evidence["sample_size"]
    found = verdicts(evidence)
    assert found.index[found == "not tested"].tolist() == [8, 9]
    assert "changed or not run: sample_size" in as_markdown(judge(evidence))


def test_claim_5_reports_every_scenario_and_judges_those_far_from_the_model():
    checks = judge(world()).query("claim == 5")
    judged = checks[checks["outcome"] != "reported only"]["check"].str.split(":").str[0]
    assert len(checks) == 18 and set(judged) == set(FAR_FROM_THE_MODEL)

    # A box in a corner, or a line, holds next to none of the model's mass.
    distances = dict.fromkeys(("top_left", "bottom_left", "diagonal"), 1)
    model = mmdcop.copula("gaussian", tau=0.5)
    x = model.rvs(20_000, rng=0)
    distances["uniform"] = np.maximum(1 - 1 / model.pdf(x), 0).mean()
    for name, shape in OUTLIERS.items():
        if "copula" in shape:
            density = mmdcop.copula(**shape["copula"]).pdf(x)
            distances[name] = np.maximum(1 - density / model.pdf(x), 0).mean()
    assert {name for name in OUTLIERS if distances[name] >= 0.5} == set(FAR_FROM_THE_MODEL)


def test_a_caveat_quotes_the_worst_case_only_if_it_ran():
    table = pd.DataFrame(
        {"outliers": ["anywhere", "anywhere", "top_left"], "u": [0.1, 0.2, None], "v": 0.9}
    ).assign(estimator="mmd_probit", epsilon=0.05, bias=[0.02, -0.07, 0.01])
    table = replace(Table.of_settings(load(CONFIG).experiments["worst_case"]), frame=table)
    assert "0.070 for mmd_probit (0.010)" in caveats.worst_place({"worst_case": table})
    assert "did not run" in caveats.worst_place({})


def test_the_shipped_config_is_the_papers():
    experiments = load(CONFIG).experiments
    assert all(has_design_of_claims(experiments[name]) for name in EXPERIMENTS)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("{seed: 1, outliers: {dot: {point: [0, 1]}}}", True),
        ("experiments: {outlier_types: {replications: 50}}", True),
        ("outliers: {top_left: {box: {u: [0, 0.1], v: [0.9, 1]}}}", False),
        ("estimators: {mmd_probit: {gamma: 0.5}}", False),
        ("estimators: {mmd_probit: {cap: true}}", False),
        ("estimators: {mmd_probit: {label: Mine, color: red}}", True),
        ("experiments: {outlier_types: {tau: 0.4}}", False),
        ("experiments: {outlier_types: {start_range: [0, 0.5]}}", False),
    ],
)
def test_a_changed_experiment_is_not_the_papers(tmp_path, text, same):
    experiment = study_with(tmp_path, text).experiments["outlier_types"]
    assert has_design_of_claims(experiment) == same


def test_an_option_of_the_intervals_changes_the_papers_experiment(tmp_path):
    study = study_with(tmp_path, "experiments: {intervals: {intervals: {contamination: 0.05}}}")
    assert not has_design_of_claims(study.experiments["intervals"])


def test_bootstrap_copies_carry_the_tables_errors(tmp_path):
    block = {"family": "gaussian", "tau": 0.5, "n": 50, "solver": "descent", "replications": 100}
    shown = show(tmp_path, epsilon=0, **block)
    table = shown.table
    mse = collect(shown.read["x"]).mse.to_numpy()
    assert mse[:, 0] == pytest.approx(table["mse"].to_numpy())
    assert mse[:, 1:].std(axis=1) == pytest.approx(table["mse_se"].to_numpy(), rel=0.15)


def test_the_thorough_study_has_the_papers_cells_for_its_claims():
    paper, thorough = load(CONFIG), load(CONFIG, CONFIG.with_name("thorough.yaml"))
    assert has_design_of_claims(thorough.experiments["intervals"])
    for name in SURFACES:
        assert is_slice_of_claims(thorough.experiments[name])
        whole = paper_cells(Table.of_settings(paper.experiments[name]).settings)
        wanted = whole.query("epsilon == 0.05 and start == 'random' and kernel == 'gaussian'")
        assert wanted.reset_index(drop=True).equals(
            Table.of_settings(thorough.experiments[name]).settings
        )
