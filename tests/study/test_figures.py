"""The study's figures."""

import pytest
from matplotlib.colors import to_hex

from mmdcop.study.analysis.bandwidths import best_gamma
from mmdcop.study.config import ConfigError
from mmdcop.study.config.figures import SURFACES
from mmdcop.study.figures.kinds import surfaces
from mmdcop.study.fitting.plan import plan
from tests.helpers import study_with
from tests.study.helpers import Shown, drawn_texts, show


def figure_of(folder, **keys):
    shown = show(folder, replications=4, **keys)
    return shown.table, shown.figure, shown.caption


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
    axes = show(tmp_path, replications=3, **keys).figure.axes
    assert (axes[-1].get_xlabel(), len(axes), len(axes[0].lines)) == (x_label, panels, lines)


def test_labels_are_drawn_as_typed(tmp_path):
    top = {
        "estimators": {"cml": {"label": r"_$\bad{$ 5% é"}},
        "outliers": {"top_left": {"label": "$1 < $2"}},
    }
    shown = show(tmp_path, top=top, outliers=["top_left", "uniform"], replications=3)
    texts = drawn_texts(shown.figure)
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
    for phrase in ("df = 4", "4 replicates", "two Monte Carlo standard", f"({on_boundary} in all)"):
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
    first = Shown(study, next(iter(study.sources)), tmp_path)
    for figure in study.sources:
        shown = first.other(figure)
        assert shown.drawn and shown.caption and shown.compact.rows and len(shown.numbers)
        if figure in SURFACES:
            assert "Plotly.newPlot" in surfaces.as_page(shown.outputs.picture)
            assert len(best_gamma([shown.read[name].table])) >= 2


def test_scales_and_width_follow_the_config(tmp_path):
    plot = {"y": "distance", "panels": "fitted_family"}
    keys = {"name": "free", "scales": "free", "yscale": "linear", "width": "85mm", "note": False}
    plots = [plot, plot | keys]
    shown = show(tmp_path, fitted_family=["same", "frank"], estimators="cml", plot=plots)
    first, second = shown.figure.axes
    assert first.get_ylim() == second.get_ylim() and first.get_yscale() == "log"
    figure = shown.other("x_free").figure
    first, second = figure.axes
    assert first.get_ylim() != second.get_ylim() and first.get_yscale() == "linear"
    assert figure.get_figwidth() == pytest.approx(85 / 25.4) and not figure.get_suptitle()


def test_a_user_sets_the_look(tmp_path):
    (tmp_path / "journal.mplstyle").write_text('font.size: 11 # big\naxes.edgecolor: "#102030"')
    look = {"color": "#112233", "linestyle": "dotted", "marker": "s", "label": "γ is {gamma} {x}"}
    top = {"style": str(tmp_path / "journal.mplstyle"), "estimators": {"mmd_probit": look}}
    plot = {"xlabel": "Across", "ylabel": "Up", "ylim": [0.001, 0.008], "dashes": "estimator"}
    shown = show(tmp_path, top=top, estimators=["mmd_probit", "cml"], plot=plot)
    (ax,) = shown.figure.axes
    line = ax.lines[0]
    assert (line.get_color(), line.get_linestyle(), line.get_marker()) == ("#112233", ":", "s")
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_ylim()) == ("Across", "Up", (0.001, 0.008))
    assert ax.xaxis.label.get_fontsize() == 11
    assert to_hex(ax.spines["left"].get_edgecolor()) == "#102030"
    assert shown.legend == ["γ is 0.4 {x}", "CML", "Beyond the axis"]


def test_a_bad_style_file_is_refused_with_its_line(tmp_path):
    (tmp_path / "a.mplstyle").write_text("font.size: 9\nfont.sise: 9")
    with pytest.raises(ConfigError, match=r"a\.mplstyle, line 2: Matplotlib has no setting"):
        show(tmp_path, top={"style": str(tmp_path / "a.mplstyle")})


def test_lines_differ_in_grey(tmp_path):
    picture = show(tmp_path, gamma=[0.2, 0.5, 1], plot={"x": "epsilon"}).outputs.picture
    looks = [look for _, _, look in picture.each_line(picture.lines)]
    assert len({(look["marker"], look["linestyle"]) for look in looks}) == len(looks) == 8


def test_the_small_print_is_in_the_picture_only_if_asked_for(tmp_path):
    shown = show(tmp_path, plot=[{"y": "mse"}, {"name": "noted", "y": "mse", "note": True}])
    assert "replicates" not in shown.drawn and "replicates" in shown.other("x_noted").drawn
    assert "standard errors of the value's logarithm" in shown.caption


def test_the_legend_has_only_what_is_drawn(tmp_path):
    shown = show(tmp_path, epsilon=0.05, plot={"x": "estimator"})
    assert shown.legend == [] and "CML" in shown.drawn and shown.caption.count("bars") <= 2


def test_the_limit_is_drawn_only_where_the_worst_is_over_places(tmp_path):
    changes = {"replications": 2, "epsilon": [0.01, 0.05], "n": 100, "estimators": "itau"}
    study = study_with(tmp_path, {"only": "worst_case", "experiments": {"worst_case": changes}})
    shown = Shown(study, "worst_case_bias", tmp_path)
    fills = {ax.get_title(): len(ax.collections) for ax in shown.figure.axes}
    assert fills["Anywhere"] == fills["Top-left"] + 1 and shown.numbers["value"].min() > 0


def test_clean_samples_are_fitted_once_for_all_places(tmp_path):
    top = {"outliers": {"spot": {"near": ["u", 0.9], "vary": {"u": [0.1, 0.3, 0.5]}}}}
    shown = show(tmp_path, top=top, outliers="spot", estimators="cml", replications=5)
    assert sum(job.fits for job in plan(shown.study.experiments["x"])) == 5 + 3 * 5
    assert shown.failures.startswith("x: 20 fits") and len(shown.table) == 6
    assert sum(bool(entry.value) for row in shown.compact.rows for entry in row.entries) == 4


def test_lone_points_differ_without_their_dashes(tmp_path):
    plot = {"x": "epsilon", "where": {"epsilon": 0}}
    shown = show(tmp_path, estimators=["cml", "mmd_probit"], gamma=[0.2, 0.5, 1, 2], plot=plot)
    lines = shown.figure.axes[0].lines
    assert len({(line.get_marker(), line.get_markerfacecolor()) for line in lines}) == 5
