import numpy as np
import pytest

import mmdcop
from tests.helpers import member

SERIES = member("gaussian").rvs(1000, rng=0, serial=0.8)
INDEPENDENT = member("gaussian").rvs(1000, rng=0)


@pytest.mark.parametrize("x", [SERIES, (INDEPENDENT - 0.5).cumsum(axis=0)], ids=["AR(1)", "walk"])
@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
def test_a_time_series_is_noted_unless_the_interval_allows_for_it(x):
    fit = mmdcop.fit(x, "gaussian")
    assert "assume independent rows" in fit.uncertainty().notes[-1]
    with pytest.warns(mmdcop.FitWarning, match="assume independent rows"):
        fit.gof(n_resamples=9, rng=0)
    assert not any("independent" in n for n in fit.uncertainty("block", n_resamples=20).notes)


@pytest.mark.parametrize("weights", [(0, 0), (1, 0), (0, -1), (1, 1)])
def test_a_sorted_file_is_not(weights):
    x = INDEPENDENT[np.argsort(INDEPENDENT @ weights, kind="stable")]
    assert mmdcop.fit(x, "gaussian").uncertainty().notes == []
