import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import mmdcop
from tests import oracle
from tests.helpers import WITH_DENSITY, member

ALL = list(mmdcop.FAMILIES)
POINTS = np.random.default_rng(0).uniform(0.01, 0.99, (200, 2))


@pytest.mark.parametrize("strength", [0.05, 0.4, 0.75])
@pytest.mark.parametrize("name", WITH_DENSITY)
def test_formulas_match_pyvinecopulib(name, strength):
    ours = member(name, strength)
    theirs = oracle.bicop(name, *ours.values)
    assert ours.tau == pytest.approx(theirs.tau, abs=1e-6)
    assert ours.pdf(POINTS) == pytest.approx(theirs.pdf(POINTS), rel=1e-6)
    assert ours.cdf(POINTS) == pytest.approx(theirs.cdf(POINTS), abs=1e-8)
    conditional = ours.family.conditional_cdf(*POINTS.T, *ours.values)
    assert conditional == pytest.approx(theirs.hfunc1(POINTS), abs=1e-8)


@pytest.mark.parametrize("name", ["gaussian", "student", "clayton", "gumbel", "frank"])
def test_statsmodels_equivalent_has_the_same_density(name):
    ours = member(name)
    assert ours.to_statsmodels().pdf(POINTS) == pytest.approx(ours.pdf(POINTS), rel=1e-7)


@pytest.mark.parametrize("strength", [1e-3, 0.3, 0.9, 0.999])
@pytest.mark.parametrize("name", WITH_DENSITY)
def test_conditional_quantile_inverts_the_conditional_cdf(name, strength):
    model = member(name, strength)
    u, w = np.meshgrid(*[[1e-6, 0.01, 0.3, 0.7, 0.99, 1 - 1e-6]] * 2)
    v = model.family.conditional_ppf(u, w, *model.values)
    assert model.family.conditional_cdf(u, v, *model.values) == pytest.approx(w, abs=1e-5)


@pytest.mark.parametrize("strength", [0, 1e-6, 0.5, 0.999])
@pytest.mark.parametrize("name", ALL)
def test_samples_follow_the_copula(name, strength):
    model = member(name, strength)
    x = model.rvs(20_000, rng=1)
    assert abs(model.tau) == pytest.approx(strength, abs=1e-9)
    assert stats.kendalltau(*x.T).statistic == pytest.approx(model.tau, abs=0.02)
    below = (x[:, None] <= POINTS[:20]).all(axis=2).mean(axis=0)
    assert below == pytest.approx(model.cdf(POINTS[:20]), abs=0.015)
    corners = [[0, 0], [0, 1], [1, 1], [1e-300, 0.5], [0.5, 1 - 1e-16]]
    assert np.isfinite(model.logpdf(np.vstack([x, corners]))).all()
    assert model.cdf(corners) == pytest.approx([0, 0, 1, 0, 0.5])


@pytest.mark.parametrize("strength", [0.01, 0.5, 0.9])
@pytest.mark.parametrize("name", [name for name in ALL if len(member(name).values) == 1])
def test_score_is_the_slope_of_the_log_density(name, strength):
    model = member(name, strength)
    family, x = model.family, model.rvs(300, rng=2)
    (at,) = family.coordinates_from_tau(model.tau)
    above, below = (family.logpdf(*x.T, *family.params_at(at + h)) for h in (1e-5, -1e-5))
    assert model.score(x) == pytest.approx((above - below) / 2e-5, rel=1e-4, abs=1e-4)


CDFS = {
    "frank": lambda t, u, v: -mp.log(1 + mp.expm1(-t * u) * mp.expm1(-t * v) / mp.expm1(-t)) / t,
    "gumbel": lambda t, u, v: mp.exp(-(((-mp.log(u)) ** t + (-mp.log(v)) ** t) ** (1 / t))),
    "clayton": lambda t, u, v: (u**-t + v**-t - 1) ** (-1 / t),
    "joe": lambda t, u, v: 1 - ((1 - u) ** t + (1 - v) ** t - ((1 - u) * (1 - v)) ** t) ** (1 / t),
}
EXTREMES = [("frank", 1e-5), ("frank", 80), ("frank", -80), ("gumbel", 60), ("clayton", 1e-6)]


@pytest.mark.parametrize(("name", "theta"), [*EXTREMES, ("clayton", 150), ("joe", 60)])
@pytest.mark.parametrize("point", [(1e-8, 1.02e-8), (0.3, 0.31), (1 - 1e-8, 1 - 1.02e-8)])
def test_extreme_parameters_match_high_precision(name, theta, point):
    model = mmdcop.copula(name, theta=theta)
    with mp.workdps(150):
        at = [mp.mpf(x) for x in point]
        cdf = CDFS[name](mp.mpf(theta), *at)
        density = mp.diff(lambda u, v: CDFS[name](mp.mpf(theta), u, v), at, (1, 1))
    assert model.logpdf(point) == pytest.approx(float(mp.log(density)), abs=1e-6)
    assert model.cdf(point) == pytest.approx(float(cdf), rel=1e-6, abs=1e-15)


@pytest.mark.parametrize("theta", [1e-5, 0.29, 0.31, 5, 80, 700])
def test_frank_tau_matches_the_debye_integral(theta):
    with mp.workdps(50):
        t = mp.mpf(theta)
        tau = float(1 - 4 / t + 4 * mp.quad(lambda x: x / mp.expm1(x), [0, min(t, 1), t]) / t**2)
    assert mmdcop.copula("frank", theta=theta).tau == pytest.approx(tau, rel=1e-9)
    assert mmdcop.copula("frank", tau=tau).params["theta"] == pytest.approx(theta, rel=1e-7)


def test_marshall_olkin_puts_mass_tau_on_the_diagonal():
    u, v = mmdcop.copula("marshall_olkin", alpha=0.5).rvs(50_000, rng=3).T
    assert np.mean(u == v) == pytest.approx(1 / 3, abs=0.01)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("claytn", {"tau": 0.5}, "Did you mean 'clayton'"),
        ("clayton", {"tau": -0.2}, r"outside the range of clayton, \[0, 1\)"),
        ("gaussian", {"rho": 1}, "outside the range"),
        ("gaussian", {"tau": np.nan}, "outside the range"),
        ("gumbel", {"rho": 0.2}, "unknown gumbel parameter"),
        ("gumbel", {"tau": 0.5, "theta": 3}, "conflicts"),
        ("student", {"rho": 0.5}, "needs tau, or else rho and df"),
    ],
)
def test_bad_copulas_are_refused(name, options, message):
    with pytest.raises(ValueError, match=message):
        mmdcop.copula(name, **options)


@pytest.mark.parametrize(("tau", "broken"), [(-0.5, "rvs will"), (0.9, "pdf"), (0.96, "cdf")])
def test_statsmodels_limits_are_named(tau, broken):
    with pytest.warns(mmdcop.FitWarning, match=broken):
        mmdcop.copula("frank", tau=tau).to_statsmodels()


@pytest.mark.parametrize("name", ["frank", "clayton", "gumbel"])
def test_statsmodels_at_independence(name):
    assert mmdcop.copula(name, tau=0).to_statsmodels().cdf(POINTS) == pytest.approx(POINTS.prod(1))
