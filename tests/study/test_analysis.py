"""From fits to tables."""

import warnings

import numpy as np
import pytest
from statsmodels.stats.proportion import proportion_confint

import mmdcop
from mmdcop.study.analysis.bandwidths import best_gamma
from mmdcop.study.measures.statistics import wilson
from tests.helpers import member
from tests.study.helpers import run, show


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


def test_best_gamma_is_the_minimax(tmp_path):
    shown = show(tmp_path, tau=[0.2, 0.7, 0.9], gamma=[0.1, 0.3, 1], estimators="mmd_identity")
    rows = shown.table.query("epsilon == 0.05 and solver == 'exact' and tau < 0.85")
    worst = rows.groupby("gamma")["mse"].max()
    best = best_gamma([shown.read["x"].table]).set_index("solver").loc["exact"]
    assert (best["best_gamma"], best["mse"], best["mse_at_paper_gamma"]) == (
        worst.idxmin(),
        worst.min(),
        worst[0.1],
    )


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


def test_wilsons_interval_is_that_of_statsmodels():
    hits, trials = np.array([0, 3, 95, 100]), np.array([7, 10, 100, 100])
    theirs = proportion_confint(hits, trials, method="wilson")
    assert np.array(wilson(hits, trials)) == pytest.approx(np.array(theirs))
