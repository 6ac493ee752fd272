"""A level means the same for every kind of column and of margin."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

U = mmdcop.copula("gaussian", tau=0.4).rvs(400, rng=0)
STARS = pd.DataFrame({"stars": 2 * np.ceil(5 * U[:, 0]).astype(int) - 1, "size": U[:, 1]})
LEVELS = [3, 7, *np.random.default_rng(0).uniform(1, 9, 4)]
COUNTS = [stats.binom(12, 0.4)]
if hasattr(stats, "Binomial"):  # from SciPy 1.16 on
    COUNTS.append(stats.Binomial(n=12, p=0.4))


@pytest.mark.parametrize(
    ("fit", "error"),  # a vine's chance is simulated
    [
        (partial(mmdcop.fit, family="gaussian"), 1e-6),
        (mmdcop.fit_elliptical, 1e-6),
        (mmdcop.fit_vine, 0.01),
    ],
)
def test_numbers_ordered_categories_and_distributions_agree(fit, error):
    ordered = STARS.assign(stars=pd.Categorical(STARS["stars"], ordered=True))
    for model in (fit(STARS), fit(ordered)):
        for level in LEVELS:
            chance = model.exceedance({"stars": level})
            assert chance == pytest.approx((STARS["stars"] > level).mean(), abs=error)
            for margin in COUNTS:
                chance = model.exceedance({"stars": level}, margins={"stars": margin})
                assert chance == pytest.approx(stats.binom.sf(level, 12, 0.4), abs=error)


def test_a_given_value_has_the_same_draws_for_every_kind():
    ordered = STARS.assign(stars=pd.Categorical(STARS["stars"], ordered=True))
    plain, as_levels = map(mmdcop.fit_elliptical, (STARS, ordered))

    def sizes(model, level, **margins):
        draws = model.rvs(50, given={"stars": level}, margins=margins, rng=0)
        return np.asarray(draws)[:, 1].astype(float)

    for level in LEVELS:
        assert sizes(as_levels, level) == pytest.approx(sizes(plain, level))
    for margin in COUNTS:
        assert sizes(as_levels, 3, stars=margin) == pytest.approx(sizes(plain, 3, stars=COUNTS[0]))
        with pytest.raises(ValueError, match="impossible"):
            sizes(plain, 2.5, stars=margin)
