"""The promise on data with no errors: few rows are set aside, and the estimate does not suffer."""

import numpy as np
import pandas as pd
import pytest

import mmdcop
from mmdcop.examples import populations
from tests.helpers import TIES, contaminated, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

KINDS = ["none", "rounded", "floor", "cap", "zeros"]
MOST_SET_ASIDE = 0.005
MOST_FAILED = 0.002
MOST_MSE_RATIO = 1.25  # to that of the plain fit


def trial(n, ties, rng, with_interval):
    x, truth = populations.any_clean_pair(n, rng, ties)
    fit, plain = (mmdcop.fit(x, truth.name, method=name) for name in ("reweighted", "cml"))
    interval = fit.confint(n_resamples=19, rng=0) if with_interval else None
    scale = n / (1 - abs(truth.tau)) ** 2  # so that every sample counts about as much
    return {
        "n": n,
        "ties": ties,
        "family": truth.family.unrotated.name,
        "tau": abs(truth.tau),
        "set_aside": len(fit.outliers) / n,
        "square": scale * (fit.tau - truth.tau) ** 2,
        "plain_square": scale * (plain.tau - truth.tau) ** 2,
        "holds": interval is None or interval[0] <= fit.tau <= interval[1],
        "failed": fit.status == "failed",
        "plain_failed": plain.status == "failed",
    }


def assert_promise(trials):
    assert (trials.groupby("ties")["set_aside"].mean() <= MOST_SET_ASIDE).all()
    assert trials[~trials["holds"]].empty
    # Heavy ties can leave the likelihood of two parameters flat, and then CML fails too.
    assert trials[trials["failed"] & ~trials["plain_failed"]].empty
    assert trials["failed"].mean() <= MOST_FAILED
    with_truth = trials[trials["ties"] != "zeros"]
    assert with_truth["square"].mean() <= MOST_MSE_RATIO * with_truth["plain_square"].mean()


def trials_of(counts, seed):
    rng = np.random.default_rng(seed)
    cases = [(n, ties, k) for n in counts for ties in KINDS for k in range(counts[n])]
    return pd.DataFrame(trial(n, ties, rng, n == 300 and k % 8 == 0) for n, ties, k in cases)


def test_clean_data_stay_whole():
    assert_promise(trials_of({100: 6, 300: 6, 1000: 6, 10_000: 2}, seed=1))


@pytest.mark.accuracy
def test_clean_data_stay_whole_in_many_samples():
    trials = trials_of({100: 120, 300: 100, 1000: 100, 10_000: 30, 100_000: 8}, seed=5)
    for key in ("ties", "n", "family", pd.cut(trials["tau"], [0, 0.5, 0.8, 0.95])):
        print(100 * trials.groupby(key, observed=True)["set_aside"].agg(["mean", "max"]))
    print(trials[trials["ties"] != "zeros"].groupby("ties")[["square", "plain_square"]].mean())
    print(trials[["failed", "plain_failed"]].sum())
    assert_promise(trials)


@pytest.mark.parametrize(
    "population", ["common_shock", "two_regimes", "skewed_t", "counts", "ratings", "claims"]
)
def test_populations_outside_our_families_stay_whole(population):
    drawn = getattr(populations, population)(2000, np.random.default_rng(3))
    x = drawn[0] if isinstance(drawn, tuple) else drawn
    assert len(mmdcop.select(x).best.outliers) <= MOST_SET_ASIDE * len(x)


@pytest.mark.parametrize("tie", [lambda v: v.clip(0.2), lambda v: np.ceil(50 * v)])
def test_strong_dependence_with_ties(tie):
    x = mmdcop.copula("frank", tau=0.93).rvs(50_000, rng=0)
    x[:, 1] = tie(x[:, 1])
    found = mmdcop.analyse(x, "frank", method="reweighted")
    low, high = found.uncertainty.intervals["tau"]
    assert len(found.fit.outliers) <= 5 and low < found.fit.tau < high
    assert found.fit.tau == pytest.approx(0.93, abs=0.001)
    assert any("subsamples of 3000 rows" in note for note in found.notes)  # which keeps it quick


@pytest.mark.parametrize("tau", [0.8, 0.9])
def test_tawns_own_tail_stays_and_a_cluster_in_it_goes(tau):
    x = member("tawn2", tau).rvs(2000, rng=0)
    assert len(mmdcop.fit(x, "tawn2", method="reweighted").outliers) <= 6
    assert len(mmdcop.select(x).outliers) <= 6
    ratings = TIES["5-point scales"](contaminated(member("tawn2", tau), 2000))
    assert set(range(100)) <= set(mmdcop.fit(ratings, "tawn2", method="reweighted").outliers)


def test_claims_stay_and_their_shared_zeros_are_named():
    x = populations.claims(5000, np.random.default_rng(0))
    x[:1000] = 0  # so that the claims are few enough to pass for a cluster
    fit = mmdcop.select(x).best
    (note,) = [note for note in fit.notes if "zero together" in note]
    others = x[x[:, 0] > 0]
    assert not len(fit.doubtful)
    assert len(fit.outliers) <= 5 and f"in {len(x) - len(others)} of 5000 rows" in note
    assert f"tau is {pd.DataFrame(others).corr('kendall').iloc[0, 1]:z.2f}" in note
    assert "Fit the other rows by themselves" in note


def test_zeros_in_the_middle_of_both_columns_cost_no_other_row():
    returns = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], 2000)
    returns[:500] = 0  # holidays
    assert len(mmdcop.fit(returns, "gaussian", method="reweighted").outliers) <= 5


def test_outliers_are_still_found_beside_a_shared_block():
    x = TIES["60 % zeros"](contaminated(member("frank", 0.9), epsilon=0.02))
    outliers = mmdcop.fit(x, "frank", method="reweighted").outliers
    assert set(range(20)) <= set(outliers) and len(outliers) < 25


def test_zeros_that_the_family_explains_get_no_such_note():
    x = TIES["60 % zeros"](member("gumbel").rvs(2000, rng=0))
    assert not [note for note in mmdcop.fit(x, "gumbel").notes if "together" in note]


def test_an_interval_is_stretched_to_hold_its_estimate():
    """Small subsamples are far more biased than the whole sample."""
    fit = mmdcop.fit(member("gaussian", 0.93).rvs(5000, rng=0), "gaussian", method="cml")
    found = fit.uncertainty(subsample_size=30, confidence_level=0.1, rng=0)
    assert fit.tau in found.intervals["tau"]
    assert any("stretched" in note for note in found.notes)
