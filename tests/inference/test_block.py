"""Intervals for time series."""

import numpy as np
import pytest
from scipy import stats

import mmdcop
from mmdcop.inference.intervals.block import block_length
from tests.helpers import member
from tests.study.helpers import run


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
