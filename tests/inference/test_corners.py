import pytest
from scipy import stats

import mmdcop
from mmdcop.screening.clusters import CORNERS
from tests.helpers import TIES, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_the_table_agrees_with_direct_counts():
    x = member("clayton").rvs(1000, rng=0)
    fit = mmdcop.fit(x, "clayton")
    ranks, draws = (stats.rankdata(x, axis=0) - 0.5) / 1000, fit.copula.rvs(400_000, rng=1)
    assert len(fit.corners) == 16 and "corner" not in fit.summary()
    for row in fit.corners:
        seen, drawn = ((abs(u - CORNERS[row.corner]) < row.share).all(1) for u in (ranks, draws))
        assert (row.seen, row.expected) == (seen.sum(), pytest.approx(1000 * drawn.mean(), abs=2))


@pytest.mark.parametrize("ties", TIES)
def test_ties_alone_give_no_note(ties):
    fit = mmdcop.fit(TIES[ties](member("gumbel").rvs(3000, rng=0)), "gumbel")
    assert "corner" not in fit.summary()


def test_a_missed_tail_is_noted():
    with pytest.warns(mmdcop.FitWarning, match="understates a corner.*bottom"):
        mmdcop.fit(member("clayton").rvs(2000, rng=0), "frank", method="reweighted")
