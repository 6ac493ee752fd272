"""The likelihood of tied data."""

import numpy as np
import pytest
from scipy import stats

import mmdcop
from tests.helpers import TIES, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_the_likelihood_of_ties_is_pyvinecopulibs():
    x = TIES["5-point scales"](member("gumbel").rvs(500, rng=0))
    fit = mmdcop.fit(x, "gumbel", method="cml")
    ends = [(stats.rankdata(x, how, axis=0) - less) / 500 for how, less in (("max", 0), ("min", 1))]
    theirs = fit.to_pyvinecopulib().with_var_types(["d", "d"])
    assert fit.loglik == pytest.approx(theirs.loglik(np.hstack(ends)), rel=1e-5)
