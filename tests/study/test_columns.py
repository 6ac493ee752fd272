"""A column means what the experiment declares, whatever its name and its place."""

import re
import sys
from collections import Counter

import numpy as np
import pytest

from mmdcop.study.config import ConfigError, load
from mmdcop.study.config.origin import origin_of_experiment
from tests.helpers import CONFIG, study_with
from tests.study.helpers import Shown, study_in

MODULE = """
import numpy as np
from scipy.stats import kendalltau

def kendall(u, family):
    return kendalltau(*u.T).statistic

def shrunk(u, family, **options):
    return kendall(u, family) / (1 + sum(options.values()))

def shaped(u, family, cuts):
    return kendall(u, family) * (cuts["high"] if isinstance(cuts, dict) else cuts[1])

def wald(u, family, level=None):
    tau = kendall(u, family)
    stated = {"level": level} if level else {}
    return {"tau": tau, "low": tau - 0.1, "high": tau + 0.1, "standard_error": 0.05} | stated

def stated(u, family):
    return wald(u, family, 0.95)

def stated_as(u, family, code):
    return kendall(u, family)

def endless(u, family):
    return wald(u, family) | {"high": np.inf}

def gap(result, truth):
    return abs(result.tau - truth.tau)

def spread(result, truth):
    return result.standard_error

def nothing(result, truth):
    return None

def picky(result, truth):
    return 1 / 0 if result.tau > 0.5 else 1

def stuck(n, rng):
    np.random.seed(1)
    return np.random.random((n, 2)), {"tau": 0}

def misspelt(n, rng):
    return rng.random((n, 2)), {"Tau": 0.5}
"""
SMALL = "{family: frank, tau: 0.5, n: 20, estimators: mine, replications: 3}"
OWN = "estimators:\n" + "".join(
    f"  {name}: {{function: 'named:{name}'}}\n" for name in ("wald", "stated", "endless")
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "named.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def with_options(folder, options, keys="", function="shrunk"):
    top = f"estimators: {{mine: {{function: 'named:{function}', options: {options}}}}}"
    return Shown(study_in(folder, f"estimators: mine, {keys}", top))


def values_in(table):
    return [entry.value for row in table.rows for entry in row.entries]


def test_a_ratio_of_worst_cases_is_the_ratio_of_the_worsts(folder):
    top = "outliers: {spot: {near: [u, v], vary: {u: [0.001, 0.14], v: [0.86, 0.999]}}}"
    keys = "outliers: spot, epsilon: 0.1, estimators: [itau, mmd_probit], solver: exact"
    plot = "plot: {y: mse, worst_over: [u, v], relative_to: itau}"
    shown = Shown(study_in(folder, f"{keys}, {plot}", top))
    worst = shown.table.groupby("estimator")["mse"].max()
    assert shown.numbers["value"].tolist() == pytest.approx(worst / worst["itau"])
    assert shown.numbers["value"][1] == pytest.approx(0.402, abs=1e-3)


@pytest.mark.parametrize("name", ["ratio", "drop_missing", "cut_bias", "cut_se"])
def test_an_option_is_a_setting_whatever_its_name(folder, name):
    shown = with_options(folder, f"{{{name}: [0, 0.2, 0.4]}}")
    assert len({*values_in(shown.compact)}) == 3 and "leaves out" not in shown.failures


def test_a_measure_may_have_any_free_name(folder):
    keys = "measures: {ratio: 'named:gap', model_se: 'named:spread'}, plot: {y: [ratio, model_se]}"
    shown = Shown(study_in(folder, f"estimators: wald, {keys}", OWN))
    gap = (shown.fits["estimate"] - 0.5).abs().mean()
    assert shown.numbers["value"].tolist() == pytest.approx([gap, 0.05])
    assert shown.table["standard_error"].item() == pytest.approx(0.05)


def test_an_own_interval_is_held_against_its_own_level(folder):
    keys = "estimators: [wald, stated, mmd_probit], solver: exact"
    keys += ", intervals: {method: sandwich, confidence_level: 0.8}"
    shown = Shown(study_in(folder, keys, OWN))
    assert shown.table["level"].tolist() == pytest.approx([np.nan, 0.95, 0.8], nan_ok=True)
    assert shown.table["interval"].tolist() == ["own", "own", "sandwich"]
    for words in ("is unknown for wald", "is 95 % for stated", "is 80 % for MMD probit"):
        assert words in shown.caption and words in shown.markdown
    assert "returned by wald and stated" in " ".join(shown.section.methods)


def test_the_default_interval_is_named_and_an_own_one_may_stand_beside_it(folder):
    keys = "estimators: stated, intervals: {method: [own, default], n_resamples: 19}"
    shown = Shown(study_in(folder, keys, OWN))
    own, ours = shown.table["length"]
    assert own == pytest.approx(0.2) and ours != pytest.approx(0.2)
    assert "The default interval was the bootstrap" in shown.caption


def test_load_gives_the_study_that_a_run_makes(folder):
    study = study_with(folder, "seed: 7\nestimators: {mmd_probit: {gamma: 0.5}}")
    alone = load("mine.yaml")
    assert alone.experiments == study.experiments and len(alone.experiments) > 10
    assert alone.config.estimators["mmd_probit"].transform == ("probit",)


@pytest.mark.parametrize(
    ("sampler", "words"), [("stuck", "np.random.seed"), ("misspelt", "'Tau'.*'tau'")]
)
def test_a_doubtful_sampler_gets_a_notice(folder, sampler, words):
    block = {"sample": f"named:{sampler}", "fitted_family": "gaussian", "estimators": "itau"}
    study = study_with(folder, {"only": "x", "experiments": {"x": block}})
    assert any(re.search(words, notice) for notice in study.notices)


def test_an_infinite_length_costs_only_its_own_point(folder):
    keys = "estimators: [endless, stated], plot: {y: [coverage, length]}"
    shown = Shown(study_in(folder, keys, OWN))
    assert shown.table["length"].tolist() == pytest.approx([np.inf, 0.2])
    assert shown.table["coverage"][0] >= shown.table["coverage"][1] > 0.5
    assert shown.drawn and "is infinite" in shown.caption and "∞" in values_in(shown.compact)
    assert shown.findings and shown.section.methods


def test_a_measure_with_no_value_gets_an_empty_panel(folder):
    keys = "estimators: [cml, itau], measures: {m: 'named:nothing'}, plot: {y: [rmse, m]}"
    shown = Shown(study_in(folder, keys))
    assert "no fit gave a value" in shown.drawn and "No cell has a value" in shown.findings


@pytest.mark.parametrize("cuts", ["[[0.1, 0.9], [0.2, 0.8]]", "[{high: 0.9}, {high: 0.8}]"])
def test_an_option_may_be_a_list_or_a_mapping(folder, cuts):
    shown = with_options(folder, f"{{cuts: {cuts}}}", function="shaped")
    first, second = shown.table["bias"] + 0.5
    assert first / second == pytest.approx(0.9 / 0.8) and "0.8" in shown.drawn


def test_different_values_have_different_labels(folder):
    shown = with_options(folder, "{tol: [1.00000001, 1.00000002]}", "n: [50, 60], plot: {x: n}")
    for text in (" ".join(shown.legend), shown.markdown):
        assert "1.00000001" in text and "1.00000002" in text


def test_a_number_and_the_same_as_text_are_two_cells(folder):
    top = "estimators: {mine: {function: 'named:stated_as', options: {code: [0.5, '0.5']}}}"
    shown = Shown(study_with(folder, f"{top}\nonly: x\nexperiments: {{x: {SMALL}}}"))
    assert [row.keys[-1] for row in shown.compact.rows] == ["0.5", '"0.5"']


def test_a_measure_that_raises_is_named(folder, capsys):
    shown = Shown(study_in(folder, "estimators: itau, measures: {picky: 'named:picky'}"))
    assert "0 failed" in shown.failures and "picky leaves out" in shown.failures
    said = capsys.readouterr().out
    assert "The first failure of its kind: picky: ZeroDivisionError" in said
    assert any("ZeroDivisionError" in each for each in shown.section.cautions)


def tables_under(folder, option, varied, measure):
    """Every number of every table of a study, in which these three names are the user's."""
    scenario = {"vary": {varied: [0.1, 0.9]}, "point": [varied, 0.9]}
    plots = [
        {"y": "rmse", "relative_to": "itau"},
        {"name": "worst", "y": measure, "worst_over": varied, "minus": {"epsilon": 0}},
    ]
    block = {"family": "frank", "tau": 0.4, "n": 30, "outliers": "spot", "epsilon": [0, 0.1]}
    block |= {"estimators": ["itau", "mine"], "replications": 4, "plot": plots}
    config = {
        "only": "x",
        "outliers": {"spot": scenario},
        "estimators": {"mine": {"function": "named:shrunk", "options": {option: [0, 0.5]}}},
        "experiments": {"x": block | {"measures": {measure: "named:gap"}}},
    }
    first = Shown(study_with(folder, config))
    frames = [first.table, first.numbers, first.other("x_worst").numbers]
    # The order of the columns may follow the names.
    numbers = [sorted(map(str, each.select_dtypes("number").T.values.tolist())) for each in frames]
    printed = [values_in(each.compact) for each in (first, first.other("x_worst"))]
    return numbers, printed, first.failures


NAMES = [
    *("ratio", "ratio_se", "difference", "value", "value_se", "x_value", "measure", "label"),
    *("level", "worst_at", "excess", "bias", "mse", "abs_bias", "median_bias", "my_bias", "a_se"),
    *("a_missing", "failures", "warnings", "seconds", "estimate", "cell", "n", "tau", "low"),
    *("index", "count", "truth", "mean", "message", "interval", "estimand", "serial", "shown_for"),
    *("fitted_family", "margins", "sample", "d", "coverage", "length", "status", "replicates"),
]


def test_no_name_changes_a_number(folder):
    neutral = tables_under(folder, "first", "second", "third")
    accepted = 0
    for index, name in enumerate(np.random.default_rng(0).permutation(NAMES * 3)[:30].tolist()):
        names = ["first", "second", "third"]
        names[index % 3] = name
        try:
            found = tables_under(folder, *names)
        except ConfigError as error:
            assert name in str(error) and "mine.yaml, line" in str(error)
        else:
            accepted += 1
            assert found[1:] == neutral[1:], names
            # A measure of the user's takes the place of one of ours that has its name.
            for own, theirs in zip(found[0], neutral[0], strict=True):
                assert Counter(own) <= Counter(theirs) and len(own) >= len(theirs) - 2, names
    assert accepted >= 10


def test_the_default_run_knows_what_is_ours():
    study = load(CONFIG)
    origins = {k: origin_of_experiment(each, study.config) for k, each in study.experiments.items()}
    assert [*origins.values()] == ["paper"] * 7 + ["ours"] * 8
