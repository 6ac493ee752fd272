"""How rare a row is under a fitted copula."""

import numpy as np
import pytest

from mmdcop.data.ranks import Samples
from mmdcop.screening import rarity
from tests.helpers import member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.mark.parametrize("name", ["gaussian", "student", "clayton", "frank"])
def test_rarity_is_uniform_under_the_model(name):
    model = member(name)
    u, v = model.rvs(200_000, rng=0).T[:, None]
    at = np.array([model.family.coordinates(*model.values)])
    found = rarity.of_rows(Samples(u, v, np.ones_like(u), np.argsort(u)), model.family, at)
    assert [np.mean(found <= cut) for cut in (0.001, 0.01)] == pytest.approx(
        [0.001, 0.01], rel=0.25
    )
