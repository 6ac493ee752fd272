"""A vine and an elliptical copula are used alike."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from tests.helpers import banded

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

U = mmdcop.EllipticalCopula(banded(4), 4).rvs(1000, rng=0)
FRAME = pd.DataFrame(100 + stats.norm.ppf(U), columns=[*"abcd"])


@pytest.fixture(scope="module", params=["vine", "truncated vine", "elliptical"])
def model(request):
    if request.param == "elliptical":
        return mmdcop.fit_elliptical(FRAME)
    trees = 1 if request.param == "truncated vine" else None
    return mmdcop.fit_vine(FRAME, families=["gumbel", "clayton", "frank"], truncation=trees)


@pytest.mark.parametrize("given", [{1: 0.9}, {0: 0.85, 3: 0.3}])
def test_conditional_draws_match_the_draws_that_happen_to_be_near(model, given):
    draws = model.rvs(300_000, margins=stats.uniform(), rng=0)
    near = draws[(np.abs(draws[:, [*given]] - [*given.values()]) < 0.03).all(axis=1)]
    found = model.rvs(3000, given=given, margins=stats.uniform(), rng=1)
    assert (found[:, [*given]] == [*given.values()]).all()
    assert stats.ks_2samp(found[:, 2], near[:, 2]).pvalue > 0.001


def test_given_values_are_on_the_scale_of_the_data(model):
    assert np.median(model.rvs(2000, given={"b": 98.0}, rng=0)[:, 2]) == pytest.approx(
        98.6, abs=0.4
    )
    with pytest.warns(mmdcop.FitWarning, match="beyond the data"):
        model.rvs(1, given={"b": 0})
    with pytest.raises(ValueError, match="column"):
        model.rvs(1, given={"z": 100})


def test_bic_is_that_of_logpdf(model):
    kept = FRAME.drop(index=model.outliers)
    loglik = model.logpdf(kept.rank() / (len(kept) + 1)).sum()
    assert model.bic == pytest.approx(
        model.parameter_count * np.log(len(kept)) - 2 * loglik, rel=0.02
    )
    with pytest.raises(ValueError, match="unit cube"):
        model.logpdf(FRAME)


@pytest.mark.parametrize("fit_to", [mmdcop.fit_elliptical, mmdcop.fit_vine])
def test_labels_win_over_positions(fit_to):
    fit = fit_to(FRAME.iloc[:200, :3].set_axis([2, 0, 1], axis=1))
    for given in ({2: 100.5}, pd.Series({2: 100.5})):
        assert (fit.rvs(3, given=given, rng=0)[:, 0] == 100.5).all()
    with pytest.raises(ValueError, match="given must be a dict"):
        fit.rvs(3, given=[100.5])


def test_a_vine_says_when_a_given_value_is_too_extreme():
    vine = mmdcop.fit_vine(FRAME[:200], families=["gaussian"])
    with pytest.warns(mmdcop.FitWarning, match="value of a is too extreme for a vine"):
        vine.rvs(3, given={"a": 92}, margins=stats.norm(100), rng=0)
