import numpy as np
import pytest
from scipy import stats

from mmdcop.data.kendall import kendall_tau
from mmdcop.data.ranks import Samples
from tests import oracle


def in_order(points):
    return points[np.lexsort(points.T[::-1])]


@pytest.mark.parametrize("levels", [None, 7])
@pytest.mark.parametrize("n", [5, 64, 333, 40_000])
def test_ranks_and_tau_match_scipy(n, levels):
    data = np.random.default_rng(n).random((3, n, 2))
    data = data if levels is None else np.floor(levels * data)
    samples = Samples.rank(data)
    for row, (x, tau) in enumerate(zip(data, kendall_tau(samples), strict=True)):
        assert np.array_equal(
            samples[row : row + 1].points(), in_order(oracle.pseudo_observations(x))
        )
        assert tau == pytest.approx(stats.kendalltau(*x.T).statistic)


def test_whole_weights_act_as_repeated_rows():
    rng = np.random.default_rng(0)
    sample = Samples.rank(np.round(rng.random((1, 60, 2)), 2))
    counts = rng.multinomial(60, np.full(60, 1 / 60))
    repeated = np.repeat(sample.points(), counts, axis=0)
    weighted = sample.reweighted(counts[None])
    assert np.repeat(weighted.points(), counts, axis=0) == pytest.approx(
        oracle.pseudo_observations(repeated)
    )
    assert kendall_tau(weighted)[0] == pytest.approx(stats.kendalltau(*repeated.T).statistic)


@pytest.mark.parametrize("seed", range(4))
def test_values_that_differ_only_in_their_last_bits_are_ranked_as_scipy_ranks_them(seed):
    rng = np.random.default_rng(seed)
    x = (
        rng.choice([-1.0, 0.0, -0.0, 1.0, 1e300], (3, 50, 2))
        * (1 + 2e-16 * rng.permutation(50))[:, None]
    )
    x[0] = rng.normal(size=(50, 2))
    for rows in (x, x[:1]):
        ranked = Samples.rank(rows)
        for k, sample in enumerate(rows):
            assert np.array_equal(ranked[k : k + 1].as_given(), stats.rankdata(sample, axis=0) / 51)
