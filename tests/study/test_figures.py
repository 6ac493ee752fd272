"""The study's figures."""

import pytest

from mmdcop.study.analysis.selection import best_gamma
from mmdcop.study.config.figures import SURFACES
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import surfaces
from mmdcop.study.figures.curves import draw_curves
from mmdcop.study.figures.drawing import draw
from mmdcop.study.figures.labels import Labels
from tests.helpers import run_experiment, study_with
from tests.study.helpers import drawn_texts, run


def figure_of(folder, **keys):
    study, table, _ = run(folder, replications=4, **keys)
    figure = draw_curves(table, study.plots["x"], Labels.of(study.config))
    return table, figure, " ".join(drawn_texts(figure))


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


def test_scales_and_width_follow_the_config(tmp_path):
    study, table, _ = run(tmp_path, fitted_family=["same", "frank"], estimators="cml")
    labels, plot = Labels.of(study.config), Plot(y="distance", panels=("fitted_family",))
    first, second = draw_curves(table, plot, labels).axes
    assert first.get_ylim() == second.get_ylim() and first.get_yscale() == "log"
    keys = {"scales": "free", "yscale": "linear", "width": "85mm", "note": False}
    figure = draw_curves(table, Plot(y="distance", panels=("fitted_family",), **keys), labels)
    first, second = figure.axes
    assert first.get_ylim() != second.get_ylim() and first.get_yscale() == "linear"
    assert figure.get_figwidth() == pytest.approx(85 / 25.4) and not figure.get_suptitle()
