"""Replicates, outliers and jobs."""

import re
import shutil
import sys

import numpy as np
import pytest

import mmdcop
from mmdcop.study.config.origin import Origin
from mmdcop.study.figures.gallery import draw_gallery
from mmdcop.study.figures.looks import scenario_labels
from mmdcop.study.fitting import plan as planning
from tests.helpers import CONFIG_MANUAL, study_with
from tests.study.helpers import Shown, drawn_texts, run, show


def test_any_replicate_can_be_rebuilt(tmp_path):
    intervals = {"method": "bootstrap", "n_resamples": 5}
    study, _, estimates = run(
        tmp_path, solver=["descent", "sgd"], replications=3, intervals=intervals
    )
    x, seed = study.replicate(
        2, family="clayton", tau=0.5, outliers="top_left", epsilon=0.05, n=100
    )
    assert np.sum((x[:, 0] <= 0.001) & (x[:, 1] >= 0.999)) == 5
    stored = estimates.query("replicate == 2 and epsilon == 0.05")
    for solver in ("descent", "sgd"):
        fit = mmdcop.fit(x, "clayton", transform="probit", solver=solver, rng=seed)
        row = stored[(stored["estimator"] == "mmd_probit") & (stored["solver"] == solver)]
        assert row["estimate"].item() == pytest.approx(fit.tau, abs=1e-9)
    assert (
        stored.query("estimator == 'cml'")["estimate"].item()
        == mmdcop.fit(x, "clayton", method="cml").tau
    )


def test_a_replicate_does_not_depend_on_its_surroundings(tmp_path, monkeypatch):
    def values(estimates):
        rows = estimates.query(
            "family == 'clayton' and epsilon == 0.05 and estimator == 'mmd_probit'"
        )
        return (
            rows[rows["replicate"] < 30].sort_values(["solver", "replicate"])["estimate"].tolist()
        )

    plain = values(run(tmp_path)[2])
    monkeypatch.setattr(planning, "JOB_SECONDS", 0.03)
    changed = {
        "family": ["frank", "clayton"],
        "epsilon": [0.05, 0.01],
        "estimators": ["mmd_probit", "itau"],
    }
    assert values(run(tmp_path, threads=3, replications=1100, **changed)[2]) == plain
    assert values(run(tmp_path, top={"seed": 1})[2]) != plain


def test_failed_fits_are_kept_and_counted(tmp_path):
    # All 20 points are the same one.
    top = {"outliers": {"NA": {"point": [0.5, 0.5]}}}
    shown = show(tmp_path, top=top, outliers="NA", epsilon=[0, 0.99], n=20)
    table, estimates = shown.table, shown.fits
    assert table.groupby("epsilon")["failures"].sum().to_dict() == {0: 0, 0.99: 180}
    assert (estimates["status"] == "failed").sum() == estimates["estimate"].isna().sum() == 180
    assert shown.failures.startswith("x: 360 fits, 180 failed, in 6 of 12 cells; ")
    assert "failed fits (120 in all)" in shown.caption


def test_shapes_draw_what_they_say(tmp_path):
    parts = [{"weight": 3, "segment": {"from": [0, 1], "to": [0.5, 0.5]}}, {"point": [0.9, 0.2]}]
    shape = study_with(tmp_path, {"outliers": {"a": {"mixture": parts}}}).config.outliers["a"]
    x = shape.spoil(np.zeros((4000, 2)), np.random.default_rng(0))
    at_point = (x == [0.9, 0.2]).all(axis=1)
    assert at_point.mean() == pytest.approx(0.25, abs=0.03)
    assert x[~at_point].sum(axis=1) == pytest.approx(1)
    assert x[~at_point, 0].mean() == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    "example",
    re.findall(r"```yaml\n(.*?)```", CONFIG_MANUAL, re.DOTALL),
    ids=lambda text: text[:25],
)
def test_the_manuals_examples_run(tmp_path, monkeypatch, example):
    if "fit.R" in example and not shutil.which("Rscript"):
        pytest.skip("needs R")
    (tmp_path / "fit.R").write_text(re.findall(r"```r\n(.*?)```", CONFIG_MANUAL, re.DOTALL)[0])
    for module in ("shapes", "rivals"):
        code = "".join(re.findall(r"```python\n(.*?)```", CONFIG_MANUAL, re.DOTALL))
        (tmp_path / f"{module}.py").write_text(code)
        monkeypatch.delitem(sys.modules, module, raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    study = study_with(tmp_path, example)
    gallery = " ".join(drawn_texts(draw_gallery(study.config, list(study.config.outliers), {})))
    assert all(
        each in gallery for each in {*scenario_labels(study.config).values()} - {"No outliers"}
    )
    for name, plot in study.plots.items():
        if plot.origin is Origin.USER:
            shown = Shown(study, name)
            assert shown.table["failures"].sum() == 0
            assert shown.figure.axes[0].has_data() and shown.compact.rows[-1].entries[-1].value


def test_slips_spoil_the_clean_points(tmp_path):
    shapes = {"a": {"reflect": "u"}, "b": {"push": {"v": [0.99, 1]}}, "c": {"shuffle": "v"}}
    study = study_with(tmp_path, {"outliers": shapes})
    clean, a, b, c = (
        study.replicate(0, family="frank", tau=0.5, n=100, outliers=name, epsilon=0.2)[0][:21]
        for name in ("none", *shapes)
    )
    assert np.array_equal(a[:20], np.abs([1, 0] - clean[:20]))
    assert (b[:, 0] == clean[:, 0]).all() & (b[:20, 1] >= 0.99).all() & (b[20] == clean[20]).all()
    assert sorted(c[:, 1]) == sorted(clean[:, 1])
    assert (c[:, 1] != clean[:, 1]).sum() > 15
