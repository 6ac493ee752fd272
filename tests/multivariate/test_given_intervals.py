"""A tied or discrete given value stands for its whole interval of levels, in every model."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import mmdcop
from tests.helpers import banded

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

MODELS = {
    "gaussian": partial(mmdcop.fit_elliptical, family="gaussian"),
    "student": partial(mmdcop.fit_elliptical, df=3),
    "vine": partial(mmdcop.fit_vine, families=["clayton"], method="mmd"),
}
MARGINS = [stats.poisson(0.5), stats.norm(), stats.bernoulli(0.3), stats.norm()]
DATA = stats.multivariate_normal(cov=banded(4)).rvs(600, random_state=0)


@pytest.mark.parametrize("given", [{0: 0}, {2: 1}, {0: 0, 2: 1}, {0: 1, 1: 0.5}])
@pytest.mark.parametrize("kind", MODELS)
def test_draws_given_a_discrete_value_are_the_joint_draws_that_have_it(kind, given):
    fit = MODELS[kind](DATA)
    joint = fit.rvs(150_000, margins=MARGINS, rng=0)
    matching = joint[(np.abs(joint[:, [*given]] - [*given.values()]) < 0.1).all(axis=1)]
    drawn = fit.rvs(4000, given=given, margins=MARGINS, rng=1)
    for k in {1, 3} - set(given):
        assert stats.ks_2samp(drawn[:, k], matching[:, k]).statistic < 0.05


def test_a_tied_value_of_the_data_stands_for_its_ranks():
    x = DATA.copy()
    x[:, 0] = x[:, 0].clip(0.5)
    drawn = mmdcop.fit_elliptical(x).rvs(20_000, given={0: 0.5}, rng=0)[:, 1]
    seen = x[x[:, 0] == 0.5, 1]
    assert (drawn.mean(), drawn.std()) == pytest.approx((seen.mean(), seen.std()), abs=0.05)


def test_a_value_with_no_chance_is_refused():
    with pytest.raises(ValueError, match="impossible under its margin"):
        mmdcop.fit_elliptical(DATA).rvs(5, given={0: 0.5}, margins=MARGINS)
