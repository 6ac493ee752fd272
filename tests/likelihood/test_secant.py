from itertools import product

import numpy as np
import pytest

import mmdcop
from mmdcop.data.ranks import Samples
from mmdcop.likelihood.maximum import maximise_likelihood, mean_at
from mmdcop.likelihood.secant import zero_of_score
from tests.helpers import contaminated, member

FAMILIES = ["clayton", "gumbel_90", "frank", "joe"]


@pytest.mark.parametrize("name", FAMILIES)
def test_it_needs_no_scan_for_the_papers_samples(name):
    data = np.array([contaminated(member(name), 300, 0.01 * k, rng=k) for k in range(6)])
    assert np.isfinite(zero_of_score(Samples.rank(data), mmdcop.FAMILIES[name])).all()


@pytest.mark.parametrize("name", FAMILIES)
def test_no_point_of_a_fine_grid_has_a_higher_likelihood_even_in_a_mixture(name):
    family, rng, data = mmdcop.FAMILIES[name], np.random.default_rng(11), []
    for strength, mirrored in product([0.1, 0.6, 0.9], [0, 6, 24, 30]):
        x = member(name, strength).rvs(60, rng=rng)
        x[:mirrored, 0] = 1 - x[:mirrored, 0]
        data.append(x)
    samples = Samples.rank(np.array(data))
    mean = family.log_likelihood(samples.u, samples.v, samples.weights)
    found = mean_at(mean, family.params_at(*maximise_likelihood(samples, family).T))
    grid = family.params_at(np.linspace(*family.bounds[0], 400)[None])
    assert (found >= mean(np.arange(len(data)), *grid).max(axis=1) - 1e-9).all()
