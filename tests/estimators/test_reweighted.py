"""CML on the rows that an MMD pilot keeps."""

import pickle

import numpy as np
import pytest

import mmdcop
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import make_estimator
from tests.helpers import TIES, WITH_DENSITY, contaminated, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.mark.parametrize("name", WITH_DENSITY)
def test_reweighted_is_cml_on_the_kept_rows(name):
    x = contaminated(member(name))
    fit = mmdcop.fit(x, name, method="reweighted")
    assert set(range(50)) <= set(fit.outliers) and len(fit.outliers) < 58
    plain = mmdcop.fit(np.delete(x, fit.outliers, axis=0), name, method="cml")
    assert (fit.tau, fit.bic) == pytest.approx((plain.tau, plain.bic), rel=1e-5)


def test_the_cut_leaves_no_bias_in_a_large_sample():
    x = member("gaussian").rvs(50_000, rng=0)
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert abs(fit.tau - mmdcop.fit(x, "gaussian", method="cml").tau) < 5e-4


def test_a_batch_and_a_resample_agree_with_lone_fits():
    data = np.array([contaminated(member("gumbel"), 300, rng=seed) for seed in range(5)])
    estimator = make_estimator("gumbel", method="reweighted")
    together = estimator.fit(Batch(Samples.rank(data), [None] * 5)).tau
    assert together.tolist() == [mmdcop.fit(x, "gumbel", method="reweighted").tau for x in data]
    sample, counts = Samples.rank(data[:1]), np.tile([0, 1, 2], 100)
    weighted = estimator.fit(Batch(sample.reweighted(counts[None]), [None])).tau[0]
    repeated = np.repeat(sample.points(), counts, axis=0)
    assert weighted == pytest.approx(mmdcop.fit(repeated, "gumbel", method="reweighted").tau)


@pytest.mark.parametrize("ties", ["60 % zeros", "5-point scales", "a cap"])
def test_outliers_among_ties(ties):
    fit = mmdcop.fit(TIES[ties](contaminated(member("gumbel"))), "gumbel", method="reweighted")
    assert set(range(50)) <= set(fit.outliers)
    assert fit.tau == pytest.approx(0.5, abs=0.05)
    assert fit.gof(n_resamples=99, rng=0).pvalue > 0.01


def test_positions_are_those_before_rows_were_dropped():
    x = member("gaussian", 0.8).rvs(300, rng=0)
    x[[3, 5]], x[[10, 200]] = np.nan, [[0, 1], [1, 0]]
    fit = mmdcop.fit(x, "gaussian", method="reweighted", missing="drop")
    assert fit.outliers.tolist() == [10, 200] == pickle.loads(pickle.dumps(fit)).outliers.tolist()
    assert "2 of 298 rows, where the model expects about 0.3" in fit.summary()
    assert not len(mmdcop.fit(x, "gaussian", missing="drop").outliers)


def test_an_outlier_beside_perfect_dependence():
    x = [*([k, k] for k in range(60)), [-1, 99]]
    assert mmdcop.fit(x, "gaussian", method="reweighted").outliers.tolist() == [60]


def test_a_wrong_family_is_noted():
    with pytest.warns(mmdcop.FitWarning, match="pilot"):
        mmdcop.fit(member("gumbel").rvs(3000, rng=0), "clayton", method="reweighted")
