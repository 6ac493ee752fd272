"""A test for each erratum in docs/differences.md."""

import numpy as np
import pytest
from scipy import integrate

import mmdcop
from mmdcop.mmd.kernels import make_kernel
from tests import oracle


def test_printed_curvature_of_the_gaussian_criterion_is_half_too_large():
    gamma, rho, step = 0.8, 0.6, 0.01
    base = (2 + gamma**2 / 2) ** 2
    printed = 3 * gamma**2 * (base + 8 * rho**2) / (2 * (base - 4 * rho**2) ** 2.5)

    overlap = [oracle.gaussian_overlap(rho + h, gamma) for h in (-1e-4, 0, 1e-4)]
    closed_form = np.diff(overlap, 2)[0] / 1e-8 / 2
    # The squared MMD from the truth is B·step²/2.
    truth, *others = (mmdcop.copula("gaussian", rho=rho + h) for h in (0, -step, step))
    measured = (
        sum(mmdcop.mmd_distance(truth, other, transform="probit") ** 2 for other in others)
        / step**2
    )

    assert (printed, closed_form) == pytest.approx((0.25703, 0.17135), abs=1e-5)
    assert measured == pytest.approx(closed_form, rel=2e-3)


def test_printed_singular_part_of_marshall_olkin_has_the_wrong_mass():
    a, b = 0.3, 0.7
    turn = (b / a) ** (b / (a - b))
    printed = integrate.quad(lambda u: b * u ** (1 - a), 0, turn)[0]
    printed += integrate.quad(lambda u: a * u ** (a / b - a), turn, 1)[0]

    model = mmdcop.copula("marshall_olkin_2", alpha=a, beta=b)
    ours = integrate.quad(lambda u: model.family.atom(np.array(u), a, b)[1], 0, 1)[0]
    # The shock model: a point is on the curve when the common shock comes first for both.
    shocks = np.random.default_rng(0).exponential(
        [1 / (1 / a - 1), 1 / (1 / b - 1), 1], (200_000, 3)
    )
    assert (printed, ours) == pytest.approx((0.2491, 0.2658), abs=1e-4)
    assert np.mean(shocks.argmin(axis=1) == 2) == pytest.approx(ours, abs=0.003)


def test_the_r_packages_marshall_olkin_score_does_not_have_mean_zero():
    model = mmdcop.copula("marshall_olkin", alpha=0.5)
    x = model.rvs(400_000, rng=0)
    packaged = np.where(x[:, 0] == x[:, 1], model.score(x), np.log(x.max(axis=1)) - 0.5 / (1 - 0.5))
    assert model.score(x).mean() == pytest.approx(0, abs=0.01)
    assert packaged.mean() == pytest.approx(-0.22, abs=0.01)


def test_theorem_one_gives_no_bound_under_probit():
    def curvature(transform, u):
        kernel = make_kernel(mmdcop.FAMILIES["gaussian"], transform=transform, gamma=0.8)
        h = kernel.transform.forward(u * np.array([0.999, 1, 1.001]))
        return -np.diff(kernel(h - h[1], 0), 2)[0] / (0.001 * u) ** 2

    assert curvature("identity", 0.01) == pytest.approx(2 / 0.8**2, rel=1e-3)
    assert curvature("probit", 1e-6) > 1e3 * curvature("probit", 1e-4) > 1e9
    assert mmdcop.error_bound(1000, gamma=0.8, transform="probit") == np.inf


def test_published_subsampling_is_too_long_by_the_missing_factor():
    fit = mmdcop.fit(mmdcop.copula("gaussian", tau=0.5).rvs(1000, rng=0), "gaussian")
    with pytest.warns(mmdcop.FitWarning, match="too long"):
        published = np.diff(fit.confint("published", rng=0))
    expected = np.sqrt(1000 / 144) / np.sqrt(1 - 144 / 1000)
    assert published / np.diff(fit.confint("sandwich")) == pytest.approx(expected, rel=0.12)


def test_ranks_over_n_have_an_infinite_probit():
    x = mmdcop.copula("gaussian", tau=0.5).rvs(50, rng=0)
    fit = mmdcop.fit(x, "gaussian", transform="probit")
    probit, u = fit.estimator.kernel.transform.forward, fit.data.sample.u
    assert np.isfinite(probit(u)).all()
    assert np.isinf(probit(np.rint(u * 51) / 50)).any()


def test_theorem_one_holds_with_its_printed_constant():
    """Moving a point by s in each coordinate moves its feature by at most d·√‖d²K‖∞·s."""
    gamma, d = 0.25, 2
    steps = np.geomspace(1e-4, 1, 200)
    kernel = make_kernel(mmdcop.FAMILIES["gaussian"], gamma=gamma)
    squared_move = 2 - 2 * kernel(steps, steps)
    assert (squared_move <= d**2 * (2 / gamma**2) * steps**2).all()

    # With s² = ln(2d/ν)/(2n), and twice that distance, this is the theorem's last term.
    n, level = 1000, 0.025
    move = np.sqrt(d**2 * (2 / gamma**2) * np.log(2 * d / level) / (2 * n))
    sampling = np.sqrt(8 / n) * (1 + np.sqrt(-np.log(level)))
    assert mmdcop.error_bound(n, gamma=gamma) == pytest.approx(sampling + 2 * move)


def test_printed_convexity_of_the_gaussian_criterion_is_four_times_too_small():
    gamma = 0.8
    printed = gamma**2 / 2 / (2 + gamma**2 / 2) ** 3
    true = np.diff([oracle.gaussian_overlap(h, gamma) for h in (-1e-3, 0, 1e-3)], 2)[0] / 1e-6
    assert (printed, true) == pytest.approx((0.0256, 0.1025), abs=1e-4)

    near = (mmdcop.copula("gaussian", rho=rho) for rho in (-0.01, 0.01))
    sharp = 0.02 / mmdcop.mmd_distance(*near, transform="probit")
    assert (4 + gamma**2) ** 1.5 / gamma == pytest.approx(2 * sharp, rel=2e-3)
