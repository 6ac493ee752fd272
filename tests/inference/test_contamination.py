import numpy as np
import pytest

import mmdcop
from tests.helpers import TIES, contaminated, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.mark.parametrize("name", ["gaussian", "clayton_90", "bb1"])
def test_outliers_that_cannot_be_seen_are_allowed_for(name):
    model = member(name)
    x = model.rvs(1000, rng=0)
    x[:50, 1] = x[:50, 0] if model.tau > 0 else 1 - x[:50, 0]
    fit = mmdcop.fit(x, name, method="reweighted")
    found = fit.uncertainty(contamination=0.05, n_resamples=49, rng=0).intervals
    usual = fit.uncertainty(n_resamples=49, rng=0).intervals
    for key, value in {"tau": model.tau, **model.params}.items():
        assert found[key][0] < min(value, usual[key][0]) < max(value, usual[key][1]) < found[key][1]


def test_it_spans_the_estimate_without_the_most_discordant_rows():
    x = member("frank").rvs(400, rng=0)
    trimmed = x[np.argsort(abs(x[:, 0] - x[:, 1]))[:380]]
    low, high = mmdcop.fit(x, "frank").confint(contamination=0.05, confidence_level=0.01)
    assert 0 < high - mmdcop.fit(trimmed, "frank", method="cml").tau + 0.002 < 0.02
    assert low < mmdcop.fit(x, "frank", method="cml").tau - 0.02


def test_outliers_that_were_found_count_towards_the_share():
    fit = mmdcop.fit(contaminated(member("gumbel")), "gumbel", method="reweighted")
    usual, allowing = (np.ptp(fit.confint(contamination=e, rng=0)) for e in (None, 0.05))
    assert usual <= allowing < 1.3 * usual
    with pytest.warns(mmdcop.FitWarning, match="more than contamination = 0.01 allows"):
        fit.confint(contamination=0.01, n_resamples=20)


def test_ties_and_refusals():
    x = TIES["5-point scales"](member("frank").rvs(500, rng=0))
    fit = mmdcop.fit(x, "frank")
    assert np.ptp(fit.confint(contamination=0.05)) > 1.5 * np.ptp(fit.confint())
    with pytest.raises(ValueError, match="a share from 0 to"):
        fit.confint(contamination=5)
    with pytest.raises(ValueError, match="needs a density"):
        mmdcop.fit(x, "marshall_olkin").confint(contamination=0.05)
