"""The choice of a family."""

import numpy as np
import pytest

import mmdcop
from tests.helpers import WITH_DENSITY, contaminated, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


@pytest.mark.parametrize("name", ["gaussian", "student", "frank", "gumbel_90"])
def test_select_finds_the_family_under_outliers(name):
    x = contaminated(member(name))
    chosen = mmdcop.select(x)
    assert chosen.best.copula.name == chosen.leaders[0] == name
    assert chosen.best.tau == mmdcop.fit(x, name, method="reweighted").tau
    assert len(chosen.table) == len(WITH_DENSITY) + 1


@pytest.mark.parametrize("seed", range(3))
def test_students_tails_take_no_outliers_in_when_dependence_is_weak(seed):
    x = contaminated(member("student", 0.2), 1000, 0.05, seed)
    assert set(range(50)) <= set(mmdcop.fit(x, "student", method="reweighted").outliers)
    x = contaminated(member("clayton", 0.2), 1000, 0.05, seed)
    assert mmdcop.select(x, families=["clayton", "student"]).leaders[0] == "clayton"


def test_select_knows_independence_and_a_close_call():
    chosen = mmdcop.select(np.random.default_rng(1).random((400, 2)))
    assert (chosen.best.copula, chosen.best.params) == (mmdcop.copula("independence"), {})
    assert "Too close to tell apart" in chosen.summary()
    assert "fixes tau at 0" in chosen.best.summary()
    assert chosen.best.gof(n_resamples=99, rng=0).pvalue > 0.05
    assert mmdcop.fit(member("frank").rvs(400, rng=0), "independence").gof(rng=0).pvalue == 0.001
    for families, cause in [
        ([], "empty"),
        (["marshall_olkin"], "no density"),
        ("gumble", "gumbel"),
    ]:
        with pytest.raises(ValueError, match=cause):
            mmdcop.select(member("frank").rvs(50, rng=0), families=families)


@pytest.mark.parametrize(
    "model",
    [
        mmdcop.copula("bb1", theta=0.8, delta=1.5),
        mmdcop.copula("tawn", theta=4, psi=0.6),
        mmdcop.copula("tawn2_90", theta=3, psi=0.5),
    ],
    ids=repr,
)
def test_a_flexible_family_is_named_on_its_own_data_and_keeps_its_rows(model):
    chosen = mmdcop.select(contaminated(model, 3000, 0.02))
    assert chosen.best.copula.name == model.name
    assert chosen.best.params == pytest.approx(model.params, rel=0.15)
    assert set(range(60)) <= set(chosen.best.outliers) and len(chosen.best.outliers) < 68
