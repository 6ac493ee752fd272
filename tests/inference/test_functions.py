"""Intervals for a function of the copula."""

import numpy as np
import pytest

import mmdcop
from tests.helpers import member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def lower_tail(model):
    return model.tail_dependence.lower


@pytest.mark.parametrize("method", ["sandwich", "bootstrap", "inversion"])
def test_with_one_parameter_it_is_the_image_of_that_parameters_interval(method):
    fit = mmdcop.fit(member("clayton").rvs(300, rng=0), "clayton")
    theta = np.array(fit.confint(method, parameter="theta", n_resamples=99, rng=1))
    found = fit.confint(method, parameter=lower_tail, n_resamples=99, rng=1)
    assert found == pytest.approx(2 ** (-1 / theta))


@pytest.mark.parametrize("family", ["gaussian", "student"])
def test_a_function_need_not_be_monotone(family):
    fit = mmdcop.fit(member(family).rvs(500, rng=0), family)
    low, high = fit.confint(parameter=lambda model: abs(model.tau - fit.tau))
    assert low < 1e-3 and high == pytest.approx(np.ptp(fit.confint()) / 2, rel=0.3)


@pytest.mark.parametrize(
    "options", [{}, {"method": "bootstrap"}, {"method": "bootstrap", "contamination": 0.01}]
)
def test_with_two_parameters_tau_as_a_function_has_the_interval_of_tau(options):
    fit = mmdcop.fit(member("bb1").rvs(400, rng=0), "bb1")
    functions = {"same": lambda model: model.tau, "tail": lower_tail}
    found = fit.uncertainty(**options, n_resamples=49, functions=functions, rng=0).intervals
    assert found["same"] == pytest.approx(found["tau"], abs=0.003)
    assert found["tau"] == fit.confint(**options, n_resamples=49, rng=0)
    assert 0 <= found["tail"][0] < lower_tail(fit.copula) < found["tail"][1] <= 1


def test_students_tail_dependence_is_covered():
    truth = member("student")
    fits = (mmdcop.fit(truth.rvs(500, rng=seed), "student") for seed in range(40))
    ends = np.array([fit.confint(parameter=lower_tail) for fit in fits])
    assert np.mean((ends[:, 0] <= lower_tail(truth)) & (lower_tail(truth) <= ends[:, 1])) >= 0.85


@pytest.mark.parametrize(("value", "message"), [([1, 2], "one number"), (np.nan, "gives nan")])
def test_a_bad_function_is_named(value, message):
    with pytest.raises(ValueError, match=message):
        mmdcop.fit(member("frank").rvs(100, rng=0), "frank").confint(parameter=lambda _: value)
