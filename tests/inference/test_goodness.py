"""The test of fit."""

import numpy as np
import pytest
from scipy import stats

import mmdcop
from mmdcop.inference import goodness
from tests.helpers import TIES, contaminated, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.mark.parametrize("name", ["clayton", "student", "marshall_olkin"])
def test_the_statistic_is_n_times_the_squared_mmd(name):
    x = contaminated(member(name), 400)
    fit = mmdcop.fit(x, name)
    direct = mmdcop.mmd_distance(fit, x, transform="probit", gamma=goodness.KERNEL.gamma)
    assert fit.gof(n_resamples=1).statistic == pytest.approx(400 * direct**2, rel=0.01)


@pytest.mark.parametrize(
    ("method", "ties"), [("mmd", None), ("reweighted", None), ("mmd", "a cap")]
)
def test_p_values_are_uniform_under_the_model(method, ties):
    pvalues = []
    for seed in range(60):
        x = TIES.get(ties, np.asarray)(member("clayton").rvs(150, rng=seed))
        pvalues.append(mmdcop.fit(x, "clayton", method=method).gof(n_resamples=19, rng=99 + seed))
    assert stats.kstest([test.pvalue - 0.025 for test in pvalues], "uniform").pvalue > 0.01


def test_only_a_test_of_all_rows_rejects_for_outliers():
    x = contaminated(member("frank"))
    of_all, of_kept = (
        mmdcop.fit(x, "frank", method=method).gof(n_resamples=99, rng=0)
        for method in ("mmd", "reweighted")
    )
    assert of_all.pvalue == 0.01 < 0.05 < of_kept.pvalue
    assert of_kept.n < 951
