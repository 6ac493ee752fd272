"""Jobs, tables and figures, without Snakemake."""

import io
import re
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from matplotlib import rc_context

import mmdcop
from mmdcop.plots import surfaces
from mmdcop.plots.compact import compact
from mmdcop.plots.curves import draw_curves
from mmdcop.plots.gallery import draw_gallery
from mmdcop.plots.labels import Labels
from mmdcop.plots.study import draw
from mmdcop.study import files
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.selection import best_gamma
from mmdcop.study.analysis.tables import failure_summary, read_table, write_table
from mmdcop.study.config import planning
from mmdcop.study.config.figures import SURFACES
from tests.helpers import ROOT, run_experiment, study_with

BLOCK = {"family": "clayton", "tau": 0.5, "outliers": "top_left", "epsilon": [0, 0.05], "n": 100}
MANUAL = (ROOT / "config" / "README.md").read_text(encoding="utf-8")


def run(folder, threads=1, top=None, **keys):
    study = study_with(
        folder,
        {"only": "x", "experiments": {"x": BLOCK | {"replications": 30} | keys}} | (top or {}),
    )
    table, estimates = run_experiment(study.experiments["x"], folder, threads)
    write_table(table, folder / "x.csv")
    return study, read_table(folder / "x.csv"), pd.read_parquet(estimates)


def drawn_texts(figure):
    out = io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(out, format="svg")
    return re.findall(r">([^<>]+)</text>", out.getvalue())


def test_the_table_summarises_the_estimates(tmp_path):
    _, table, estimates = run(tmp_path)
    error = (estimates["estimate"] - 0.5).groupby(estimates["cell"])
    square = ((estimates["estimate"] - 0.5) ** 2).groupby(estimates["cell"])
    expected = {
        "bias": error.mean(),
        "variance": error.var(ddof=0),
        "mse": square.mean(),
        "mse_se": square.sem(),
    }
    assert len(table) == 12
    for key, values in expected.items():
        assert table[key].to_numpy() == pytest.approx(values.to_numpy())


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
    study, table, estimates = run(tmp_path, top=top, outliers="NA", epsilon=[0, 0.99], n=20)
    assert table.groupby("epsilon")["failures"].sum().to_dict() == {0: 0, 0.99: 180}
    assert (estimates["status"] == "failed").sum() == estimates["estimate"].isna().sum() == 180
    assert failure_summary({"x": tmp_path / "x.csv"}).startswith(
        "x: 360 fits, 180 failed, in 6 of 12 cells; "
    )
    assert "120 failed fits" in " ".join(
        drawn_texts(draw_curves(table, study.plots["x"], Labels.of(study.config)))
    )


def test_shapes_draw_what_they_say(tmp_path):
    parts = [{"weight": 3, "segment": {"from": [0, 1], "to": [0.5, 0.5]}}, {"point": [0.9, 0.2]}]
    shape = study_with(tmp_path, {"outliers": {"a": {"mixture": parts}}}).config.outliers["a"]
    x = shape.draw(4000, np.random.default_rng(0))
    at_point = (x == [0.9, 0.2]).all(axis=1)
    assert at_point.mean() == pytest.approx(0.25, abs=0.03)
    assert x[~at_point].sum(axis=1) == pytest.approx(1)
    assert x[~at_point, 0].mean() == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    "example", re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL), ids=lambda text: text[:25]
)
def test_the_manuals_examples_run(tmp_path, monkeypatch, example):
    for module in ("shapes", "rivals"):
        code = "".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL))
        (tmp_path / f"{module}.py").write_text(code)
        monkeypatch.delitem(sys.modules, module, raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    study = study_with(tmp_path, example)
    labels = Labels.of(study.config)
    gallery = drawn_texts(draw_gallery(study.config.outliers, 0, labels))
    assert set(labels.scenarios.values()) - {"No outliers"} <= set(gallery)
    for name, plot in study.plots.items():
        table, _ = run_experiment(study.experiments[name], tmp_path)
        assert table["failures"].sum() == 0
        assert draw_curves(table, plot, labels).axes[0].lines
        assert "" not in compact(table, plot, labels).rows[-1]


@pytest.mark.parametrize(
    ("keys", "x_label", "panels", "lines"),
    [
        ({"n": [50, 100, 200]}, "Sample size, n", 2, 4),
        ({"family": ["frank", "marshall_olkin"]}, "Share of outliers, ε (%)", 2, 4),
        ({"epsilon": 0.05, "gamma": [0.2, 0.5, 1]}, "Bandwidth, γ", 1, 4),
        ({"epsilon": 0.05}, "", 1, 4),
        (
            {"kernel": ["gaussian", "exp_l1"], "plot": {"panels": "kernel"}},
            "Share of outliers, ε (%)",
            2,
            4,
        ),
        (
            {"plot": {"where": {"estimator": "mmd_probit"}, "lines": "solver"}},
            "Share of outliers, ε (%)",
            1,
            2,
        ),
        ({"tau": None, "params": {"theta": [1, 2, 3]}, "epsilon": 0}, "θ", 1, 4),
    ],
)
def test_figures_follow_what_varies(tmp_path, keys, x_label, panels, lines):
    study, table, _ = run(tmp_path, replications=3, **keys)
    axes = draw_curves(table, study.plots["x"], Labels.of(study.config)).axes
    assert (axes[-1].get_xlabel(), len(axes), len(axes[0].lines)) == (x_label, panels, lines)


def test_labels_are_drawn_as_typed(tmp_path):
    top = {
        "estimators": {"cml": {"label": r"_$\bad{$ 5% é"}},
        "outliers": {"top_left": {"label": "$1 < $2"}},
    }
    study, table, _ = run(tmp_path, top=top, outliers=["top_left", "uniform"], replications=3)
    texts = drawn_texts(draw_curves(table, study.plots["x"], Labels.of(study.config)))
    assert {r"_$\bad{$ 5% é", "$1 &lt; $2"} <= set(texts)


def figure_of(folder, **keys):
    study, table, _ = run(folder, replications=4, **keys)
    figure = draw_curves(table, study.plots["x"], Labels.of(study.config))
    return table, figure, " ".join(drawn_texts(figure))


@pytest.mark.parametrize(
    ("keys", "solver"),
    [
        ({}, "exact"),
        ({"solver": ["descent", "exact"]}, "descent"),
        ({"top": {"estimators": {"mmd_identity": {"solver": ["descent", "exact"]}}}}, "descent"),
    ],
)
def test_a_users_figure_shows_the_estimator_unless_a_solver_is_named(tmp_path, keys, solver):
    table, figure, text = figure_of(tmp_path, estimators="mmd_identity", gamma=2, **keys)
    assert list(figure.axes[0].lines[0].get_ydata()) == list(
        table["mse"][table["solver"] == solver]
    )
    assert f"{solver} solver" in text


def test_a_figure_says_what_it_shows(tmp_path):
    keys = {"family": "student", "outliers": ["top_left", "gaussian_neg"], "tau": [0.3, 0.5]}
    table, figure, text = figure_of(
        tmp_path, estimators="mmd_probit", epsilon=[0, 0.1, 0.25], **keys
    )
    on_boundary = table.query("solver == 'exact'")["boundary"].sum()
    for phrase in ("df = 4", "4 replicates", "2 Monte Carlo standard", f"({on_boundary} in all)"):
        assert phrase in text
    assert figure.axes[-1].get_title().startswith("τ = 0.5\noutliers: Gaussian")
    assert sorted(set(table["outlier_count"])) == [0, 10, 25]


def test_a_dash_keeps_its_meaning(tmp_path):
    kernels = {"a": {"kernel": ["gaussian", "exp_l1"]}, "b": {"kernel": "exp_l1"}}
    _, figure, _ = figure_of(tmp_path, top={"estimators": kernels}, estimators=["a", "b"])
    assert [line.get_linestyle() for line in figure.axes[0].lines] == ["-", "--", "--"]


def test_best_gamma_is_the_minimax(tmp_path):
    _, table, _ = run(tmp_path, tau=[0.2, 0.7, 0.9], gamma=[0.1, 0.3, 1], estimators="mmd_identity")
    rows = table.query("epsilon == 0.05 and solver == 'exact' and tau < 0.85")
    worst = rows.groupby("gamma")["mse"].max()
    best = best_gamma([table]).set_index("solver").loc["exact"]
    assert (best["best_gamma"], best["mse"], best["mse_at_paper_gamma"]) == (
        worst.idxmin(),
        worst.min(),
        worst[0.1],
    )


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def tables():
        yield pa.table({"a": [2]})
        raise KeyboardInterrupt

    files.write_parquet([pa.table({"a": [1]})], tmp_path / "a.parquet")
    with pytest.raises(KeyboardInterrupt):
        files.write_parquet(tables(), tmp_path / "a.parquet")
    assert [piece.to_pydict() for piece in files.read_parquet(tmp_path / "a.parquet")] == [
        {"a": [1]}
    ]
    assert len(list(tmp_path.iterdir())) == 1


def test_an_unknown_format_is_refused(tmp_path):
    pq.write_table(
        pa.table({"a": [1]}, metadata={"mmdcop": '{"format_version": 99}'}), tmp_path / "a"
    )
    with pytest.raises(ValueError, match="format version 99"):
        next(files.read_parquet(tmp_path / "a"))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("intervals", {"intervals": None}),
        ("intervals", {"n": 50, "tau": [0.2, 0.5], "estimators": ["cml", "mmd_probit"]}),
        ("interval_methods", {"n": 50, "epsilon": 0, "intervals": {"n_resamples": 5}}),
        ("gamma_gaussian", {"estimators": "cml"}),
        (
            "gamma_gaussian",
            {"tau": 0.9, "gamma": 1, "epsilon": 0, "start": 0.3, "estimators": "all"},
        ),
        ("gamma_marshall_olkin", {"gamma": [0.5, 1], "n": [50, 60], "solver": "exact"}),
        ("families", {"outliers": ["uniform", "diagonal"], "epsilon": 0.1, "n": 50}),
    ],
)
def test_the_papers_figures_survive_a_users_changes(tmp_path, name, change):
    study = study_with(
        tmp_path, {"only": name, "experiments": {name: change | {"replications": 2}}}
    )
    table, estimates = run_experiment(study.experiments[name], tmp_path)
    labels = Labels.of(study.config)
    assert study.sources
    for figure in study.sources:
        if figure in SURFACES:
            found = surfaces.select(table, SURFACES[figure], labels)
            assert "Plotly.newPlot" in surfaces.as_page(found)
            assert drawn_texts(surfaces.draw_still(found))
            assert len(best_gamma([table])) >= 2
        else:
            assert drawn_texts(draw(figure, table, estimates, study.plots.get(figure), labels))


def test_results_stored_in_format_1_still_open():
    """Never regenerate these files: they stand for results that users have kept."""
    table = read_table(ROOT / "tests" / "stored" / "format_1.csv")
    fits = pd.concat(errors(ROOT / "tests" / "stored" / "format_1.parquet", table))
    means = fits.groupby("cell")[["error", "length"]].mean()
    assert len(fits) == table["replications"].sum()
    assert means.to_numpy() == pytest.approx(table[["bias", "length"]].to_numpy())
