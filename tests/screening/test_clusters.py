import numpy as np
import pytest
from scipy import stats

import mmdcop
from mmdcop.data.ranks import Samples
from mmdcop.screening.clusters import CORNERS, find_clusters
from tests.helpers import LOGNORMAL, TIES, clustered, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_a_wrong_unit_is_named_as_a_cluster():
    x = LOGNORMAL.copy()
    x[:30] *= 1000
    with pytest.warns(mmdcop.FitWarning, match="30 rows form a cluster at the top of column 1"):
        fit = mmdcop.select(x).best
    assert (fit.copula.name, fit.tau) == ("gaussian", pytest.approx(0.4, abs=0.02))
    assert [r.position for r in fit.outlier_table if r.reason == "cluster"] == list(range(30))
    low, high = fit.confint(n_resamples=99, rng=0)
    assert low < 0.4 < high < 0.46


@pytest.mark.parametrize("share", [0.1, 0.25])
@pytest.mark.parametrize("corner", CORNERS)
def test_a_large_cluster_does_not_pass_for_the_model(corner, share):
    x = clustered(member("gaussian", 0.2), share, corner)
    fit, count = mmdcop.select(x, families=["gaussian", "joe", "joe_90"]).best, int(1000 * share)
    assert set(range(count)) <= set(fit.outliers)
    assert fit.tau == pytest.approx(mmdcop.fit(x[count:], "gaussian", method="cml").tau, abs=0.01)


@pytest.mark.parametrize("name", ["clayton", "joe", "bb1", "student"])
def test_a_heavy_tail_is_seldom_a_cluster(name):
    samples = [member(name, t).rvs(1000, rng=k) for t in (0.2, 0.8) for k in range(25)]
    assert sum(bool(find_clusters(Samples.rank(x[None]))) for x in samples) <= 1


@pytest.mark.parametrize("ties", TIES)
def test_ties_are_no_cluster(ties):
    x = TIES[ties](member("clayton", 0.7).rvs(2000, rng=0)).astype(float)
    assert find_clusters(Samples.rank(x[None], is_tied=True)) == []


def test_a_vine_finds_a_cluster_in_two_of_its_columns():
    x = np.exp(stats.multivariate_normal(cov=0.5 + 0.5 * np.eye(4)).rvs(800, random_state=0))
    x[:40, [1, 3]] *= 1000
    vine = mmdcop.fit_vine(x, families=["gaussian", "gumbel"])
    assert [r.position for r in vine.outlier_table if r.reason == "cluster"] == list(range(40))
    assert {pair.copula.name for pair in vine.pairs if pair.tree == 1} == {"gaussian"}


def test_zeros_that_both_columns_share_are_data():
    x = LOGNORMAL.copy()
    x[:200] = 0
    assert mmdcop.select(x).best.outliers.min(initial=200) >= 200
