import numpy as np
import pytest
from scipy import integrate

import mmdcop
from tests import oracle
from tests.helpers import member

INDEPENDENT = mmdcop.copula("gaussian", rho=0)


@pytest.mark.parametrize("gamma", [0.2, 0.8, 2])
def test_mmd_between_gaussian_copulas(gamma):
    overlap = [oracle.gaussian_overlap(rho, gamma) for rho in (-0.3, 0.7, 0.2)]
    a, b = (mmdcop.copula("gaussian", rho=rho) for rho in (-0.3, 0.7))
    found = mmdcop.mmd_distance(a, b, transform="probit", gamma=gamma)
    assert found == pytest.approx(np.sqrt(overlap[0] + overlap[1] - 2 * overlap[2]), rel=1e-3)


@pytest.mark.parametrize("kernel", ["gaussian", "exp_l2", "inv_l1"])
def test_mmd_to_a_sample_and_between_samples(kernel):
    model = member("clayton")
    x, y = model.rvs(300, rng=0), member("frank", 0.2).rvs(200, rng=1)

    def mean_kernel(a, b):
        gaps = oracle.pseudo_observations(a)[:, None] - oracle.pseudo_observations(b)
        return oracle.KERNELS[kernel](*(gaps.T / 0.25)).mean()

    to_model = oracle.criterion(x, "clayton", kernel, cells=800)(model.values, 0.25) + mean_kernel(
        x, x
    )
    assert mmdcop.mmd_distance(model, x, kernel=kernel, gamma=0.25) == pytest.approx(
        to_model**0.5, rel=3e-3
    )
    between = mean_kernel(x, x) + mean_kernel(y, y) - 2 * mean_kernel(x, y)
    assert mmdcop.mmd_distance(x, y, kernel=kernel) == pytest.approx(between**0.5, rel=3e-3)
    assert mmdcop.mmd_distance(x, x, kernel=kernel) == 0


def test_lp_between_cdfs():
    # C ≥ uv here, so the L1 distance is Spearman's ρ over 12; the largest gap is at the centre.
    model = mmdcop.copula("gaussian", rho=0.6)
    assert mmdcop.lp_distance(model, INDEPENDENT, p=1) == pytest.approx(
        np.arcsin(0.3) / (2 * np.pi), rel=1e-3
    )
    assert mmdcop.lp_distance(model, INDEPENDENT, p=np.inf) == pytest.approx(
        np.arcsin(0.6) / (2 * np.pi), rel=1e-3
    )
    singular = mmdcop.copula("marshall_olkin", alpha=0.5)
    assert mmdcop.lp_distance(singular, INDEPENDENT, p=1) == pytest.approx(3 / 7 / 12, rel=1e-3)


def test_lp_between_densities():
    # ∫c² = 1/(1 − ρ²) for a Gaussian copula.
    found = mmdcop.lp_distance(mmdcop.copula("gaussian", rho=0.3), INDEPENDENT, of="pdf")
    assert found == pytest.approx(0.3 / np.sqrt(0.91), rel=1e-3)
    theirs = oracle.bicop("clayton", 2)
    square, _ = integrate.dblquad(
        lambda u, v: (theirs.pdf(np.array([[u, v]]))[0] - 1) ** 2, 0.1, 0.9, 0.1, 0.9
    )
    assert mmdcop.lp_distance(member("clayton"), INDEPENDENT, of="pdf", trim=0.1) == pytest.approx(
        square**0.5, rel=1e-3
    )
    with pytest.warns(mmdcop.FitWarning, match="may be infinite"):
        mmdcop.lp_distance(member("clayton"), INDEPENDENT, of="pdf")


def test_bound_of_theorem_one():
    # With δ = e⁻⁴ and ν = 4e⁻⁴ the logarithms are 4: 0.1·3 + √(8/800 · 8 · 4).
    bound = mmdcop.error_bound(800, gamma=0.5, delta=np.exp(-4), nu=4 * np.exp(-4))
    assert bound == pytest.approx(0.3 + 0.32**0.5)
    model = member("gumbel")
    assert (
        mmdcop.mmd_distance(
            mmdcop.fit(model.rvs(800, rng=0), "gumbel", gamma=0.5).copula, model, gamma=0.5
        )
        < bound
    )
    assert mmdcop.error_bound(800, gamma=0.5, kernel="exp_l1") == np.inf


def test_a_fit_stands_for_its_copula():
    x = member("frank").rvs(100, rng=0)
    fit = mmdcop.fit(x, "frank")
    assert mmdcop.mmd_distance(fit, x) == mmdcop.mmd_distance(fit.copula, x)
    assert mmdcop.lp_distance(INDEPENDENT, fit) == mmdcop.lp_distance(INDEPENDENT, fit.copula)
