"""Varied scenarios, top-ups, maps and worst cases."""

import json
import os
import re
import subprocess
import sys

import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import mmdcop
from mmdcop.cli.main import main
from mmdcop.study.analysis.limit import lower_limit
from mmdcop.study.config import ConfigError, load
from mmdcop.study.config.extract import config_of
from mmdcop.study.config.reading import as_yaml
from mmdcop.study.fitting.plan import plan
from tests.helpers import CONFIG, study_with
from tests.study.helpers import Shown

MODULE = """
import os
import numpy as np

def blob(n, rng, spread):
    return 0.5 + rng.uniform(-0.1, 0.1, (n, 2)) * spread

def counted(u, family):
    with open("calls", "a") as file:
        file.write(".")
    return np.corrcoef(*u.T)[0, 1] / 2

def noise(u, family, data, rng):
    return 0.5 + 0.1 * np.random.default_rng(int(1e9 * data.sum())).normal()

def moody(u, family, rng):
    luck = rng.random()
    if luck < 0.3:
        raise ValueError(f"luck {luck}")
    return luck
"""
TOP = """
only: x
outliers:
  spot: {vary: {u: [0.001, 0.14, 0.5], v: {from: 0.1, to: 0.9, step: 0.4}}, point: [u, v]}
  rival: {vary: {t: [-0.8, 0.8]}, copula: {family: frank, tau: t}}
  blob: {vary: {spread: [1, 4]}, function: "places:blob"}
  written: {copula: {family: frank, tau: -0.8}}
  both: {vary: {v: [0.2, 3]}, mixture: [{reflect: v, weight: v}, {point: [0, 1]}]}
estimators:
  own: {function: "places:counted"}
  noise: {function: "places:noise"}
  moody: {function: "places:moody"}
  matrix: {method: elliptical, options: {family: gaussian, method: cml}}
"""
BASE = "family: gaussian, tau: 0.5, n: 100, replications: 12, solver: exact"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "places.py").write_text(MODULE)
    (tmp_path / "calls").touch()
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def study_of(folder, keys, base=BASE, top=TOP):
    return study_with(folder, f"experiments:\n  x: {{{base}, {keys}}}\n{top}")


def test_a_varied_scenario_gives_the_cells_of_one_that_is_written_out(folder):
    shown = Shown(study_of(folder, "outliers: [rival, written, blob, both], epsilon: 0.2"))
    table = shown.table
    assert list(table)[5:10] == ["epsilon", "n", "t", "spread", "v"] and "truth" not in table
    varied, written = (table.query(q)["mse"].tolist() for q in ("t < 0", "outliers == 'written'"))
    assert varied == written and table["mse"].nunique() == 6 * 4


def test_cells_share_their_clean_rows_and_a_function_gets_the_value(folder):
    study = study_of(folder, "outliers: blob, epsilon: 0.2")
    cell = {"family": "gaussian", "tau": 0.5, "n": 100, "epsilon": 0.2, "outliers": "blob"}
    narrow, wide = (study.replicate(3, **cell, spread=spread)[0] for spread in (1, 4))
    assert np.array_equal(narrow[20:], wide[20:])
    assert wide[:20] - 0.5 == pytest.approx(4 * (narrow[:20] - 0.5))


def test_all_leaves_varied_scenarios_out_unless_they_are_named(folder):
    def scenarios(names):
        parts = study_of(folder, f"outliers: {names}, epsilon: 0.1").experiments["x"].parts
        return {part.outliers for part in parts}

    assert scenarios("[all, spot]") - scenarios("all") == {"spot"} and len(scenarios("all")) == 10


def test_widening_or_topping_up_makes_only_the_new_calls(folder):
    def new_calls(keys="", top=TOP):
        before = len((folder / "calls").read_text())
        study = study_of(
            folder, f"outliers: spot, epsilon: 0.1, estimators: [own, itau]{keys}", top=top
        )
        return Shown(study).table, len((folder / "calls").read_text()) - before

    first, _ = new_calls()
    topped, count = new_calls(", top_up: {where: {u: 0.14, estimator: own}, replications: 20}")
    assert count == 3 * 8
    is_topped = (topped["u"] == 0.14) & (topped["estimator"] == "own")
    assert topped["replications"].tolist() == np.where(is_topped, 20, 12).tolist()
    pd.testing.assert_frame_equal(topped[~is_topped], first[~is_topped])
    assert new_calls(top=TOP.replace("0.001,", "0.001, 0.05,"))[1] == 3 * 12

    keys = "outliers: spot, epsilon: 0.1, estimators: own"
    whole = Shown(study_of(folder, keys, BASE.replace("12", "20"))).table.query("u == 0.14")
    assert topped["mse"][is_topped].tolist() == pytest.approx(whole["mse"].tolist(), rel=1e-9)


def test_a_top_up_leaves_the_first_jobs_as_they_are(folder):
    keys = "outliers: spot, epsilon: [0.01, 0.1]"
    more = ", top_up: [{where: {epsilon: 0.01}, replications: 30},"
    more += " {where: {v: 0.9}, replications: 20}]"
    before, after = (study_of(folder, each).experiments["x"] for each in (keys, keys + more))
    assert {job.key for job in plan(before)} < {job.key for job in plan(after)}
    made = sum(job.job.sample_count * len(job.job.procedures) for job in plan(after))
    assert made == after.fits == 4 * (9 * 30 + 3 * 20 + 6 * 12)


@pytest.mark.parametrize(
    ("y", "pick"),
    [
        ("bias", lambda x: x.abs().idxmax()),
        ("mse", pd.Series.idxmax),
        ("coverage", pd.Series.idxmin),
    ],
)
def test_the_worst_cell_is_found_with_its_sign_and_its_place(folder, y, pick):
    keys = "outliers: spot, epsilon: [0.05, 0.2], estimators: [itau, mmd_identity]"
    keys += ", intervals: {method: bootstrap, n_resamples: 9}" if y == "coverage" else ""
    shown = Shown(study_of(folder, f"{keys}, plot: {{name: w, y: {y}, worst_over: [u, v]}}"), "x_w")
    wanted = shown.table.loc[shown.table.groupby(["epsilon", "estimator"])[y].agg(pick)]
    columns = ["epsilon", "estimator", "u", "v", y]
    assert shown.rows[columns].equals(wanted[columns].reset_index(drop=True)) and set(
        shown.rows["worst_of"]
    ) == {9}
    assert f"at u = {wanted['u'].iloc[0]:g}, v = " in shown.markdown
    assert "over u and v, among 9 cells" in shown.caption


def test_the_worst_case_over_tau_takes_the_parameter_with_it(folder):
    base = "family: [clayton, frank], tau: [0.2, 0.5], n: 50, replications: 5"
    shown = Shown(study_of(folder, "estimators: mmd_identity, plot: {worst_over: tau}", base))
    assert (
        shown.rows["mse"].tolist()
        == shown.table.query("solver == 'exact'").groupby("family")["mse"].max().tolist()
    )


def test_the_excess_is_about_what_pure_noise_adds_to_the_worst_of_many_cells(folder):
    top = TOP.replace("step: 0.4", "step: 0.1")
    keys = "outliers: spot, epsilon: [0.05, 0.1, 0.15, 0.2], estimators: noise"
    keys += ", plot: {y: bias, worst_over: [u, v]}"
    rows = Shown(study_of(folder, keys, BASE.replace("12", "25"), top)).rows
    # All 27 biases are 0, so the whole of the worst is excess. It is about 2.3 standard errors.
    assert rows["bias"].abs().mean() == pytest.approx(2.3 * 0.1 / 5, rel=0.3)
    assert 0.5 < rows["excess"].mean() / rows["bias"].abs().mean() < 1.2


def test_the_lower_limit_is_half_the_gap_that_outliers_can_hide():
    truth = mmdcop.copula("gaussian", tau=0.5)
    other = mmdcop.copula("gaussian", tau=0.5 - 2 * lower_limit(truth, 0.05))
    laws = [stats.multivariate_normal(cov=[[1, *c.values], [*c.values, 1]]) for c in (truth, other)]
    x = laws[0].rvs(400_000, random_state=0)
    variation = np.maximum(0, 1 - laws[1].pdf(x) / laws[0].pdf(x)).mean()
    assert variation == pytest.approx(0.05 / 0.95, rel=0.02)


def test_a_map_has_one_scale_about_zero_and_each_cell_in_its_place(folder):
    keys = "outliers: spot, epsilon: 0.2, estimators: [cml, itau], plot: {y: bias, map: [u, v]}"
    shown = Shown(study_of(folder, keys))
    images = [ax.images[0] for ax in shown.figure.axes if ax.images]
    largest = shown.table["bias"].abs().max()
    assert {image.get_clim() for image in images} == {(-largest, largest)} and len(images) == 2
    wanted = shown.table.query("estimator == 'itau'").pivot(index="v", columns="u", values="bias")
    assert np.array_equal(images[1].get_array(), wanted)


def test_the_keys_work_with_many_columns_and_several_measures(folder):
    base = "family: gaussian, d: 3, tau: 0.4, n: 100, replications: 4, estimators: matrix"
    plot = "[{y: [bias, divergence], map: [u, v]}, {name: box, y: [estimate, empirical_se], x: u}]"
    study = study_of(folder, f"outliers: spot, epsilon: 0.1, plot: {plot}", base)
    assert sum(bool(ax.images) for ax in Shown(study).figure.axes) == 2
    boxes = Shown(study, "x_box")
    fits = boxes.fits.groupby("cell")["estimate"]
    assert boxes.rows["estimate"].tolist() == pytest.approx(fits.median().tolist())
    assert boxes.rows["empirical_se"].tolist() == pytest.approx(fits.std().tolist())
    assert boxes.rows["true_value"].tolist() == pytest.approx([0.4] * 9)
    assert "Estimate of τ, matrix" in boxes.markdown and "True value" in boxes.legend


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{vary: {w: [1, 2]}, point: [0, 1]}", "nothing uses 'w'"),
        ("{vary: {v: [1, 2]}, reflect: v}", "nothing uses 'v'"),
        ("{vary: {w: [1, 2]}, function: 'places:blob'}", "nothing uses 'w'"),
        ("{vary: {tau: [0.1, 0.2]}, copula: {family: frank, tau: tau}}", "'tau' is taken"),
        ("{vary: {u: [0.5, 1.5]}, point: [u, 1]}", "at u = 1.5: 1.5 is outside the unit square"),
        ("{vary: {u: [0.5]}, point: [u, w]}", "'w' is not a number"),
        ("{vary: [u], point: [u, 1]}", "a grid under each name"),
        ("{vary: {u: []}, point: [u, 1]}", "the grid is empty"),
        ("{vary: {u: &g {from: 0, to: 1, step: 0.001}, v: *g}, point: [u, v]}", "limit is 40,000"),
    ],
)
def test_a_bad_vary_is_refused_with_its_line(folder, text, message):
    with pytest.raises(ConfigError, match=f"{message}.*mine.yaml, line 2"):
        study_with(folder, f"outliers:\n  a: {text}")


@pytest.mark.parametrize(
    ("key", "item", "message"),
    [
        ("plot", "{name: a, map: [u, epsilon]}", "epsilon has only one value"),
        ("plot", "{name: a, map: [u, v], where: {u: 0.5}}", "u has only one value"),
        ("plot", "{name: a, map: u}", "over two settings"),
        ("plot", "{name: a, map: [u, v], y: estimate}", "needs a measure"),
        ("plot", "{name: a, worst_over: w}", "unknown column 'w'"),
        ("plot", "{name: a, y: [bias, bais]}", "Did you mean 'bias'"),
        ("plot", "{name: a, limit: true}", "needs y: bias and x: epsilon"),
        ("plot", "{y: bias}", "give this one its own `name`"),
        ("top_up", "{where: {u: 0.3}, replications: 20}", "unknown u '0.3'"),
        ("top_up", "{where: {u: 0.5}}", "this key is required"),
        ("top_up", "{where: {u: 0.5}, replications: 0}", "not a whole number"),
    ],
)
def test_a_bad_item_of_a_list_is_refused_with_its_own_line(folder, key, item, message):
    good = "{y: mse}" if key == "plot" else "{where: {v: 0.9}, replications: 20}"
    block = "\n    ".join([*BASE.split(", "), "outliers: spot", "epsilon: 0.1", f"{key}:"])
    with pytest.raises(ConfigError, match=rf"{key}\[2\].*{message}.*mine.yaml, line 12"):
        study_with(
            folder, f"experiments:\n  x:\n    {block}\n      - {good}\n      - {item}\n{TOP}"
        )


def test_the_schema_takes_the_new_keys(folder):
    keys = "outliers: spot, epsilon: 0.1, top_up: [{where: {u: 0.5}, replications: 20}]"
    study_of(folder, f"{keys}, plot: [{{y: [bias, mse], map: [u, v]}}, {{name: a, worst_over: u}}]")
    schema = json.loads((CONFIG.parent / "schema.json").read_text())
    jsonschema.validate(yaml.safe_load((folder / "mine.yaml").read_text()), schema)


def test_a_users_block_with_one_of_our_names_is_the_users_own(folder):
    def cells(scenario, experiment):
        text = f"outliers: {{first: {{point: [0, 1]}}, {scenario}: {{point: [1, 0]}}}}\n"
        block = "{family: frank, tau: 0.3, outliers: all, epsilon: 0.1}"
        text += f"experiments: {{{experiment}: {block}}}"
        study = study_with(folder, text)
        assert any(plot.map for plot in study.plots.values())
        assert not study.plots[experiment].y
        return [job.key for job in plan(study.experiments[experiment])]

    plain = cells("other", "mine")
    assert cells("anywhere", "worst_case") == cells("Anywhere", "worst_case_bias") == plain
    changed = study_with(folder, "experiments: {worst_case: {replications: 7}}")
    assert changed.experiments["worst_case"].replications == 7


def test_a_config_that_removes_what_our_experiment_needs_still_runs(folder):
    names = ["outlier_types", "families", "sample_size"]
    study = study_with(folder, {"estimators": {"itau": None}, "skip": names})
    assert "worst_case" not in study.experiments and "worst_case is left out" in study.notices[0]


def test_the_part_of_a_config_that_ran_gives_the_same_jobs(folder):
    text = "outliers: {uniform: null}\nexperiments: {intervals: {intervals: null}}\n"
    study = study_with(folder, f"{text}only: [outlier_types, intervals, worst_case]")
    again = study_with(folder, as_yaml(config_of(study, list(study.experiments))))
    assert list(again.experiments.values()) == list(study.experiments.values())


def test_replay_repeats_any_fit_and_a_log_names_the_first_failure_by_it(folder, capsys):
    keys = "outliers: rival, epsilon: 0.1, estimators: [mmd_probit, moody]"
    study_of(folder, keys, BASE.replace("exact", "descent"))
    program = [sys.executable, "-c", "from mmdcop_command import main; exit(main())"]
    run = [*program, "run", "mine.yaml", "results/tables/x.csv", "--config", "seed=3"]
    subprocess.run(run, check=True, capture_output=True)
    fits = pd.read_parquet("results/estimates/x.parquet")
    for fit in fits.query("status == 'ok'").groupby("cell").tail(1).itertuples():
        assert (
            main(["replay", "mine.yaml", "x", f"{fit.cell}", f"{fit.replicate}", "-C", "seed=3"])
            == 0
        )
        printed = re.search(r"^estimate: (.*)", capsys.readouterr().out, re.MULTILINE)[1]
        assert float(printed) == pytest.approx(fit.estimate, abs=1e-9)

    log = "".join(path.read_text() for path in folder.glob("results/logs/fit/*"))
    luck, command = re.search(r"luck (0\.\d+)\nTo make that fit again: mmdcop (.*)", log).groups()
    assert re.fullmatch(r"replay mine.yaml x \d \d+ --config seed=3", command)
    done = subprocess.run(
        [*program, *command.split(), "--pdb"],
        input="p luck, os.getpid()\nc\n",
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and f"(Pdb) ({luck}, " in done.stdout and "Traceback" in done.stderr
    assert f"{os.getpid()})" not in done.stdout
    assert main(["replay", "mine.yaml", "x", "4", "0"]) == 1
    assert "run from 0 to 3" in capsys.readouterr().err


def test_load_takes_a_users_file_by_itself(folder):
    study = study_of(folder, "estimators: cml")
    assert load("mine.yaml").experiments == study.experiments
