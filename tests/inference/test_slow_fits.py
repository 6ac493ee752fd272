"""The default intervals of fits that are too slow to repeat a thousand times."""

import numpy as np
import pytest

import mmdcop
from mmdcop.estimators.cml import Cml

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_the_influence_gives_the_closed_form_of_the_gaussian_family():
    # At the ranks, n·var(ρ) = (1 − ρ²)².
    fit = mmdcop.fit(mmdcop.copula("gaussian", rho=0.6).rvs(20000, rng=0), "gaussian", method="cml")
    low, high = fit.confint("influence", parameter="rho")
    assert (high - low) / 3.92 == pytest.approx(0.64 / 20000**0.5, rel=0.04)


def test_the_influence_on_kendalls_tau_gives_its_closed_form_under_independence():
    fit = mmdcop.fit(np.random.default_rng(0).random((3000, 2)), "frank", method="itau")
    error = fit.uncertainty("influence").standard_error
    assert error == pytest.approx((4 / 9 / 3000) ** 0.5, rel=0.03)


@pytest.mark.parametrize("method", ["cml", "itau"])
@pytest.mark.parametrize(
    "ties",
    [lambda x: np.floor(4 * x), lambda x: np.maximum(x, 0.4), lambda x: np.maximum(x, [0, 0.5])],
)
def test_the_influence_agrees_with_the_bootstrap_under_ties(method, ties):
    x = ties(mmdcop.copula("clayton", tau=0.5).rvs(600, rng=1))
    fit = mmdcop.fit(x, "clayton", method=method)
    bootstrap = fit.uncertainty("bootstrap", n_resamples=500, rng=0).standard_error
    assert fit.uncertainty("influence").standard_error == pytest.approx(bootstrap, rel=0.1)


@pytest.mark.parametrize("method", ["cml", "itau"])
def test_the_influence_matches_the_spread_of_both_parameters(method):
    model = mmdcop.copula("bb1", theta=1, delta=1.5)
    fits = [mmdcop.fit(model.rvs(800, rng=k), "bb1", method=method) for k in range(120)]
    spreads = [fit.uncertainty() for fit in fits[:15]]
    assert {each.method for each in spreads} == {"influence"}
    for name in ("theta", "delta"):
        length = np.mean([np.ptp(each.intervals[name]) for each in spreads])
        assert length / 3.92 == pytest.approx(np.std([f.params[name] for f in fits]), rel=0.2)


def test_mmd_has_the_sandwich_instead():
    fit = mmdcop.fit(mmdcop.copula("frank", tau=0.5).rvs(100, rng=0), "frank")
    with pytest.raises(ValueError, match="is for cml, reweighted and itau"):
        fit.confint("influence")


@pytest.mark.parametrize("tau", [0.5, 0.97])
def test_the_default_interval_of_a_tied_student_fit_searches_no_likelihood(tau, monkeypatch):
    x = np.floor(50 * mmdcop.copula("student", tau=tau, df=4).rvs(1000, rng=1))
    fit = mmdcop.fit(x, "student", method="reweighted")
    for kind in (Cml, type(fit.estimator)):
        monkeypatch.setattr(kind, "search", lambda *_: pytest.fail("a resample was fitted"))
    low, high = fit.confint(n_resamples=101, rng=0)
    assert low < tau < high < low + (1 - tau) / 2


def test_the_interval_spans_the_estimate_with_a_few_mild_rows_but_not_with_a_gross_one():
    x = np.floor(5 * mmdcop.copula("student", tau=0.9).rvs(1000, rng=0))
    fit, of_all = (mmdcop.fit(x, "student", method=method) for method in ("reweighted", "cml"))
    reach = 1.96 * fit.standard_error
    assert len(fit.outliers) == 3
    assert fit.confint() == pytest.approx((of_all.tau - reach, fit.tau + reach), abs=1e-4)

    x = np.maximum(mmdcop.copula("clayton", tau=0.8).rvs(1000, rng=1), 0.05)
    x[0] = 0.05, 1
    fit = mmdcop.fit(x, "clayton", method="reweighted")
    assert 0 in fit.outliers and np.ptp(fit.confint()) < 5 * fit.standard_error


def test_a_few_resamples_keep_the_bootstrap_and_a_boundary_has_inversion():
    x = mmdcop.copula("frank", tau=-0.3).rvs(60, rng=0)
    fit = mmdcop.fit(x, "tawn_90", method="cml")
    methods = [fit.uncertainty(n_resamples=count, rng=0).method for count in (100, 101)]
    assert methods == ["bootstrap", "influence"]
    found = mmdcop.fit(x, "tawn", method="cml").uncertainty(n_resamples=101, rng=0)
    assert found.method == "inversion" and found.intervals["tau"][1] > 0.05
