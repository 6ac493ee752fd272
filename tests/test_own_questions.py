"""A user's estimator, the wrong family, dependent data, slips, and tables for a paper."""

import shutil
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop.estimation.dependence import block_length
from mmdcop.examples import rivals
from mmdcop.plots.compact import compact
from mmdcop.plots.curves import draw_curves
from mmdcop.plots.labels import Labels
from mmdcop.study.analysis.claims.design import is_the_papers
from mmdcop.study.config import ConfigError
from mmdcop.study.config.planning import plan
from tests import oracle
from tests.helpers import contaminated, member, study_with
from tests.test_study import drawn_texts, run

MODULE = """
import os, time
from scipy.stats import kendalltau

def kendall(u, family, shift=0, how="plain"):
    return kendalltau(*u.T).statistic + shift

def student(u, family):
    return {"rho": 0.5, "df": 6}

def flaky(u, family, rng):
    luck = rng.random()
    return 1 / 0 if luck < 0.3 else float("nan") if luck < 0.5 else 0.5

def pid(u, family):
    time.sleep(0.05)
    return 0.1 + os.getpid() / 1e8

def wordy(u, family):
    return "high"
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "own.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "own", raising=False)
    return tmp_path


def own(function, **options):
    return {"estimators": {"mine": {"function": f"own:{function}", "options": options}}}


def test_a_function_sees_the_same_samples_and_resamples(folder):
    keys = {"intervals": {"method": ["bootstrap", "block", "multiplier"], "n_resamples": 8}}
    top = own("kendall", shift=[0, 0.1], how="fast")
    study, table, fits = run(folder, top=top, estimators=["itau", "mine"], replications=4, **keys)
    fits = fits.query("interval != 'multiplier'").sort_values(["epsilon", "interval", "replicate"])
    itau, mine = (fits.query(q)[["estimate", "low"]] for q in ("estimator == 'itau'", "shift == 0"))
    assert mine.to_numpy() == pytest.approx(itau.to_numpy())
    assert "multiplier" not in set(table.query("how == 'fast'")["interval"])
    plot = study.plots["x"].model_copy(update={"x": "shift", "y": "bias"})
    assert "Shift" in drawn_texts(draw_curves(table, plot, Labels.of(study.config)))


def test_parameters_come_back_in_a_dict(folder):
    _, table, _ = run(folder, top=own("student"), family="student", estimators="mine", epsilon=0)
    found = table.iloc[0][["bias", "parameter2_bias", "parameter2_mse", "rmse"]]
    assert found.tolist() == pytest.approx([1 / 3 - 0.5, 2, 4, 1 / 6])
    _, table, _ = run(folder, top=own("kendall"), family="student", estimators="mine")
    assert table["failures"].sum() == table["parameter2_mse"].count() == 0


def test_failures_are_counted_and_the_first_is_shown(folder, capsys):
    _, table, fits = run(folder, top=own("flaky"), estimators="mine", epsilon=0, replications=200)
    assert table["failures"].item() == fits["estimate"].isna().sum() == pytest.approx(100, abs=25)
    assert capsys.readouterr().out.count("ZeroDivisionError") == 1


def test_a_small_experiment_is_shared_among_processes(folder):
    keys = {"estimators": "mine", "epsilon": 0, "replications": 60}
    study, _, fits = run(folder, threads=2, top=own("pid"), **keys)
    assert fits["estimate"].nunique() == 2
    assert [job.threads(16) for job in plan(study.experiments["x"])] == [16]


@pytest.mark.parametrize(
    ("top", "message"),
    [
        (own("absent"), "mine.function: 'own:absent' failed for clayton: AttributeError"),
        (own("kendall", shfit=1), "unexpected keyword argument 'shfit'"),
        (own("wordy"), "could not convert"),
        (own("kendall", shift=3), "give other parameters in a dict"),
        (own("kendall", n=3), "'n' is taken"),
    ],
)
def test_a_function_is_tried_before_any_job(folder, top, message):
    with pytest.raises(ConfigError, match=message):
        run(folder, top=top, estimators="mine")


def test_adding_or_editing_a_function_fits_only_it(folder):
    def experiment(*more):
        keys = {"families": {"estimators": ["cml", "itau", "mmd_identity", "mmd_probit", *more]}}
        top = own("kendall", shift=0) | {"only": "families", "experiments": keys}
        return study_with(folder, top).experiments["families"]

    def jobs(*more):
        return {job.key: job.job.is_batched for job in plan(experiment(*more))}

    before, added = jobs(), jobs("mine")
    (folder / "own.py").write_text(MODULE + "# edited\n")
    assert (
        before.keys() == {key for key in added if added[key]} == added.keys() & jobs("mine").keys()
    )
    assert is_the_papers(experiment("mine"))


@pytest.mark.parametrize("name", ["gaussian", "clayton", "gumbel_90"])
@pytest.mark.parametrize("rival", [rivals.blomqvist, rivals.cramer_von_mises, rivals.density_power])
def test_rivals_recover_tau(rival, name):
    u = oracle.pseudo_observations(member(name).rvs(4000, rng=0))
    assert rival(u, name) == pytest.approx(member(name).tau, abs=0.03)


def test_two_rivals_reduce_to_cml():
    u = oracle.pseudo_observations(contaminated(member("frank"), 500))
    cml = mmdcop.fit(u, "frank", method="cml")
    assert rivals.vinecopulib(u, "frank") == pytest.approx(cml.params, rel=1e-3)
    assert rivals.density_power(u, "frank", 1e-3) == pytest.approx(cml.tau, abs=1e-3)


def test_the_wrong_family(tmp_path):
    keys = {"fitted_family": ["same", "student", "marshall_olkin"], "estimators": "mmd_probit"}
    study, table, _ = run(tmp_path, solver="exact", epsilon=0, replications=1, **keys)
    x, _ = study.replicate(0, family="clayton", tau=0.5, n=100)
    assert table["parameter_mse"].notna().tolist() == [True, False, False]
    for row in table.itertuples():
        with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
            fit = mmdcop.fit(x, row.fitted_family, transform="probit")
        assert row.bias == pytest.approx(fit.tau - 0.5)
        direct = mmdcop.mmd_distance(fit, member("clayton"), gamma=0.25)
        assert row.distance == pytest.approx(direct, rel=2e-3)


def test_a_series_has_the_exact_copula():
    model = member("clayton")
    x = model.rvs(100_000, rng=0, serial=0.8)
    assert np.corrcoef(*stats.norm.ppf([x[1:, 0], x[:-1, 0]]))[0, 1] == pytest.approx(0.8, abs=0.01)
    for point in ([0.1, 0.1], [0.5, 0.8], [1, 0.3]):
        assert (x <= point).all(axis=1).mean() == pytest.approx(model.cdf(point), abs=0.01)
    independent = np.median([block_length(model.rvs(1000, rng=seed)) for seed in range(9)])
    assert independent < 8 < 16 < block_length(x[:1000])


def test_blocks_give_the_spread_of_a_series(tmp_path):
    keys = {"intervals": {"method": ["sandwich", "block"], "n_resamples": 40}, "solver": "exact"}
    keys |= {"estimators": "mmd_identity", "serial": 0.8, "epsilon": 0, "n": 1000}
    _, table, _ = run(tmp_path, replications=150, **keys)
    sandwich, block = table["standard_error"] / table["empirical_se"]
    assert sandwich < 0.7 < 0.82 < block < 1.15
    fit = mmdcop.fit(member("frank").rvs(200, rng=0, serial=0.5), "frank")
    assert fit.uncertainty("block", block_length=7, n_resamples=9).block_length == 7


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


@pytest.fixture
def awkward(tmp_path):
    labels = {"cml": {"label": "a|b_$5% & {x}\\ ~^#"}, "itau": {"label": "[é] Größe τ 漢"}}
    top = {"estimators": labels, "outliers": {"top_left": {"label": "[*]"}}}
    study, table, _ = run(tmp_path, top=top, outliers=["top_left", "uniform"])
    return table, compact(table, study.plots["x"], Labels.of(study.config))


def test_the_compact_table_holds_the_numbers(awkward):
    table, small = awkward
    row = table.query("outliers == 'uniform' and epsilon > 0 and solver == 'exact'").iloc[-1]
    value, error = pd.to_numeric(small.rows[-1][-1].strip(")").split(" ("))
    assert (small.rows[-1][:2], small.header[-1]) == (["Uniform", "0.05"], "MMD probit")
    assert "× 1,000" in small.caption
    assert [value, error] == pytest.approx([1e3 * row["mse"], 1e3 * row["mse_se"]], rel=0.05)
    assert r"a\|b\_\$5%" in small.as_markdown()
    assert small.as_latex().isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(awkward, tmp_path):
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{start}\n{awkward[1].as_latex()}\\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
