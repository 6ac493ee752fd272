"""The checks of the paper's theory, against closed forms and other packages."""

import numpy as np
import pytest
from scipy import stats

import mmdcop
from mmdcop.study.config.errors import ConfigError
from mmdcop.study.measures.minima import has_several_minima
from tests.helpers import study_with
from tests.study.helpers import Shown

BLOCK = {"family": "gaussian", "tau": 0.5, "estimators": "mmd_identity", "solver": "exact"}


@pytest.fixture
def shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda **keys: Shown(
        study_with(tmp_path, {"only": "x", "experiments": {"x": BLOCK | keys}})
    )


def test_the_bound_is_set_against_the_distances_of_the_fits(shown):
    keys = {"outliers": "top_left", "epsilon": [0.05, 0.2], "n": 100, "replications": 10}
    found = shown(**keys, plot={"check": "bound"})
    truth = mmdcop.copula("gaussian", tau=0.5)

    def distance(tau):
        return mmdcop.mmd_distance(truth, mmdcop.copula("gaussian", tau=tau), gamma=0.25)

    row = found.rows.iloc[0]
    distances = [*map(distance, found.fits.query("cell == 0")["estimate"])]
    assert row["distance_quantile"] == pytest.approx(np.quantile(distances, 0.95), rel=1e-3)
    assert row["bound"] == pytest.approx(0.2 + mmdcop.error_bound(100, gamma=0.25))
    assert row["farthest"] == pytest.approx(distance(-0.999), rel=1e-2)
    at_first = 0.2 + mmdcop.error_bound(row["informs_from_n"], gamma=0.25)
    assert at_first == pytest.approx(row["farthest"], rel=1e-4)
    assert "never informs" in found.caption + found.findings


def test_the_normal_limit_agrees_with_scipy_and_numpy(shown):
    keys = {"n": [50, 100, 400], "intervals": {"method": "sandwich"}, "replications": 60}
    found = shown(**keys, plot={"check": "normality"})
    rows, fits = found.rows, found.fits.query("cell == 2")
    weights = rows["mse"] / rows["mse_se"]
    (slope, _), spread = np.polyfit(
        np.log(rows["n"]), np.log(rows["mse"]), 1, w=weights, cov="unscaled"
    )
    last = rows.iloc[-1]
    assert last["slope"] == pytest.approx(slope)
    assert last["slope_high"] - slope == pytest.approx(1.96 * spread[0, 0] ** 0.5, rel=1e-3)
    standardised = (fits["estimate"] - 0.5) / fits["standard_error"]
    assert last["normality_pvalue"] == pytest.approx(stats.jarque_bera(standardised).pvalue)

    def ratio(errors, estimates):
        return errors.mean() / estimates.std(ddof=1)

    pairs = fits["standard_error"].to_numpy(), fits["estimate"].to_numpy()
    assert last["se_ratio"] == pytest.approx(ratio(*pairs))
    resampled = stats.bootstrap(pairs, ratio, paired=True, n_resamples=999, rng=0)
    assert last["se_ratio_se"] == pytest.approx(resampled.standard_error, rel=0.25)


def test_sgd_is_paired_with_descent(shown):
    found = shown(n=100, solver=["sgd", "descent"], replications=4, plot={"check": "sgd"})
    sgd, descent = (found.fits.query(f"cell == {k}")["estimate"].to_numpy() - 0.5 for k in (0, 1))
    expected = [np.mean(sgd - descent), stats.sem(sgd - descent), sgd @ sgd / (descent @ descent)]
    assert found.rows[["gap", "gap_se", "mse_ratio"]].iloc[0].tolist() == pytest.approx(expected)


def test_two_populations_give_the_criterion_two_minima(shown):
    keys = {"tau": 0.8, "outliers": "gaussian_neg", "epsilon": [0, 0.5], "n": 500, "gamma": 0.1}
    found = shown(**keys, estimators="mmd_probit", minima=True, replications=10)
    clean, mixed = found.table["several_minima"]
    assert clean == 0 and mixed > 0.7


def test_a_minimum_at_an_end_counts_and_a_ripple_does_not():
    x = np.linspace(-1, 1, 101)
    assert has_several_minima(-(x**2), 1e-6) and not has_several_minima(x**3, 1e-6)
    assert not has_several_minima(1e-7 * np.sin(40 * x), 1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"gamma": 0.5, "plot": {"check": "bound"}}, "gamma: 0.25"),
        ({"plot": {"check": "normality"}}, "method: sandwich"),
        ({"solver": "sgd", "plot": {"check": "sgd"}}, r"solver: \[sgd, descent\]"),
        ({"plot": {"check": "bound", "x": "n"}}, "its own figure"),
        ({"serial": 0.5, "plot": {"check": "bound"}}, "independent pairs"),
        ({"fitted_family": "frank", "plot": {"check": "bound"}}, "the true family"),
    ],
)
def test_a_check_that_does_not_suit_its_experiment_is_refused(shown, keys, message):
    with pytest.raises(ConfigError, match=message):
        shown(**keys)
