"""What users ask of one copula."""

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import stats

import mmdcop
from tests.helpers import WITH_DENSITY, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.mark.parametrize("name", WITH_DENSITY)
def test_uses_of_a_copula_match_pyvinecopulib(name):
    x = member(name).rvs(300, rng=0)
    fit = mmdcop.fit(x, name)
    model, theirs, (u, v) = fit.copula, fit.to_pyvinecopulib(), x.T
    assert np.allclose(model.conditional_cdf(v, u=u), theirs.hfunc1(x))
    assert np.allclose(model.conditional_cdf(u, v=v), theirs.hfunc2(x))
    assert np.allclose(model.conditional_ppf(v, u=u), theirs.hinv1(x), atol=1e-6)
    assert np.allclose(model.conditional_ppf(u, v=v), theirs.hinv2(x), atol=1e-6)
    assert np.allclose(model.tail_dependence, theirs.taildep[[0, 1, 0, 1], [0, 1, 1, 0]])
    ranks = pv.to_pseudo_obs(x)
    spare = theirs.npars - len(fit.params)  # its Tawn counts the ψ that is fixed at 1
    criteria = theirs.aic(ranks) - 2 * spare, theirs.bic(ranks) - np.log(len(x)) * spare
    expected = theirs.loglik(ranks), *criteria
    assert (fit.loglik, fit.aic, fit.bic) == pytest.approx(expected, rel=1e-6)
    draws = theirs.sample(2**13, qrng=True, seeds=[0])
    assert model.spearman_rho == pytest.approx(stats.spearmanr(draws)[0], abs=0.003)
    drawn = np.column_stack([model.conditional_rvs(v=v, rng=1), v])
    assert stats.kstest(theirs.hfunc2(drawn), "uniform").pvalue > 0.01
    assert mmdcop.from_json(fit.to_json()) == model


def test_closed_forms():
    assert mmdcop.copula("gaussian", rho=0.9).spearman_rho == pytest.approx(
        6 / np.pi * np.arcsin(0.45)
    )
    model = mmdcop.copula("marshall_olkin_2", alpha=0.3, beta=0.8)
    assert model.spearman_rho == pytest.approx(3 * 0.24 / (0.6 + 1.6 - 0.24), abs=1e-5)
    assert model.tail_dependence == (0, 0.3, 0, 0)
    with pytest.raises(ValueError, match="range"):
        mmdcop.copula("clayton", theta=40).to_pyvinecopulib()
