"""The rival estimators."""

import pytest

import mmdcop
from mmdcop.examples import rivals
from tests import oracle
from tests.helpers import contaminated, member


@pytest.mark.parametrize("name", ["gaussian", "clayton", "gumbel_90"])
@pytest.mark.parametrize("rival", [rivals.blomqvist, rivals.cramer_von_mises, rivals.density_power])
def test_rivals_recover_tau(rival, name):
    u = oracle.pseudo_observations(member(name).rvs(4000, rng=0))
    assert rival(u, name) == pytest.approx(member(name).tau, abs=0.03)


def test_two_rivals_reduce_to_cml():
    u = oracle.pseudo_observations(contaminated(member("frank"), 500))
    cml = mmdcop.fit(u, "frank", method="cml")
    assert rivals.vinecopulib(u, "frank") == pytest.approx(cml.params, rel=1e-3)
    assert rivals.density_power(u, "frank", 1e-3) == pytest.approx(cml.tau, abs=1e-3)
