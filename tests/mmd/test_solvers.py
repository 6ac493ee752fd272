"""The criterion and its solvers, against direct computations."""

import numpy as np
import pytest
from scipy import optimize
from scipy.stats import qmc

import mmdcop
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import make_estimator
from mmdcop.mmd.points import halton, sobol
from mmdcop.mmd.table import forget_tables
from tests import oracle
from tests.helpers import PAPER_FAMILIES, contaminated, member


@pytest.mark.parametrize(
    ("gamma", "tolerance"), [(0.8, 2e-5), (0.05, 1e-3), (0.18, 1e-3), (2, 1e-4)]
)
@pytest.mark.parametrize("tau", [-0.9, -0.3, 0, 0.5, 0.9])
def test_exact_is_the_global_minimum_of_the_gaussian_closed_form(tau, gamma, tolerance):
    x = contaminated(mmdcop.copula("gaussian", tau=tau))
    criterion = oracle.gaussian_criterion(x, gamma)
    direct = oracle.global_minimum(lambda t: criterion(np.sin(np.pi / 2 * t)), -0.999, 0.999, 200)
    fit = mmdcop.fit(x, "gaussian", transform="probit", gamma=gamma)
    assert fit.tau == pytest.approx(direct, abs=tolerance)
    assert fit.criterion([0.4]).values == pytest.approx(criterion(np.sin(0.2 * np.pi)), abs=1e-5)


@pytest.mark.parametrize("transform", ["identity", "probit"])
@pytest.mark.parametrize("strength", [0.2, 0.9])
@pytest.mark.parametrize("name", [*PAPER_FAMILIES, "joe", "gumbel_90"])
def test_exact_matches_a_direct_minimisation_at_the_default_gamma(name, strength, transform):
    x = contaminated(member(name, strength))
    fit = mmdcop.fit(x, name, transform=transform)
    coarse, fine = (oracle.direct_tau(fit, x, cells) for cells in (200, 400))
    assert fit.tau == pytest.approx((4 * fine - coarse) / 3, abs=1e-4)  # its error is O(1/cells²)


@pytest.mark.parametrize("gamma", [0.05, 0.3, 2])
@pytest.mark.parametrize("transform", ["identity", "probit"])
@pytest.mark.parametrize("kernel", oracle.KERNELS)
def test_exact_matches_a_direct_minimisation_for_every_kernel(kernel, transform, gamma):
    x = contaminated(member("clayton", 0.6))
    fit = mmdcop.fit(x, "clayton", kernel=kernel, transform=transform, gamma=gamma)
    assert fit.tau == pytest.approx(oracle.direct_tau(fit, x, 500), abs=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        mmdcop.copula("marshall_olkin_2", alpha=0.3, beta=0.7),
        mmdcop.copula("student", rho=0.6, df=4),
    ],
)
def test_two_parameters_match_a_direct_minimisation(model):
    x = model.rvs(2000, rng=0)
    fit = mmdcop.fit(x, model.name)
    criterion, gamma = oracle.criterion(x, model.name, cells=100), fit.estimator.kernel.gamma
    at = list(fit.params.values())
    direct = optimize.minimize_scalar(
        lambda first: criterion([first, at[1]], gamma), bounds=(at[0] - 0.1, at[0] + 0.1)
    )
    # pyvinecopulib interpolates Student's cdf between whole degrees of freedom.
    assert at[0] == pytest.approx(direct.x, abs=1e-3)
    neighbours = [criterion([at[0], at[1] * factor], gamma) for factor in (0.75, 1.3)]
    assert criterion(at, gamma) < min(neighbours)


def test_exact_takes_the_deeper_of_two_minima():
    x = np.vstack(
        [mmdcop.copula("gaussian", tau=t).rvs(n, rng=n) for t, n in [(0.95, 450), (-0.95, 550)]]
    )
    curve = mmdcop.criterion(x, "gaussian", gamma=0.05)
    dips = curve.tau[1:-1][np.diff(np.sign(np.diff(curve.values))) > 0]
    assert dips.min() < -0.5 < 0.5 < dips.max()
    assert mmdcop.fit(x, "gaussian", gamma=0.05).tau == pytest.approx(dips.min(), abs=0.01)
    assert mmdcop.fit(x, "gaussian", gamma=0.05, solver="descent", start=0.9).tau > 0.5


@pytest.mark.parametrize("start", [-0.9, 0.1, 0.95])
@pytest.mark.parametrize("gamma", [0.3, 0.8])
def test_descent_follows_the_schedule_on_the_closed_form(gamma, start):
    x = contaminated(member("gaussian"))
    criterion, tau, path = oracle.gaussian_criterion(x, gamma), start, []
    for t in range(1, 201):
        above, below = (criterion(np.sin(np.pi / 2 * (tau + h))) for h in (1e-6, -1e-6))
        tau = np.clip(tau - (above - below) / 2e-6 / np.sqrt(t), -0.999, 0.999)
        path.append(tau)
    fit = mmdcop.fit(x, "gaussian", transform="probit", gamma=gamma, solver="descent", start=start)
    assert fit.tau == pytest.approx(np.mean(path[100:]), abs=3e-4)


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("gaussian", "halton"),
        ("frank", "random"),
        ("marshall_olkin", "sobol"),
        ("joe_270", "sobol"),
    ],
)
def test_sgd_scatters_around_descent(name, points):
    x, options = contaminated(member(name)), {"start": member(name, 0.2).tau, "kernel": "exp_l1"}
    runs = [
        mmdcop.fit(x, name, solver="sgd", points=points, rng=k, **options).tau for k in range(4)
    ]
    assert 0 < np.std(runs) < 0.02
    assert np.mean(runs) == pytest.approx(
        mmdcop.fit(x, name, solver="descent", **options).tau, abs=0.01
    )


@pytest.mark.parametrize("solver", ["exact", "sgd"])
def test_a_kernel_function_acts_as_the_named_kernel(solver):
    x, options = contaminated(member("frank"), 300), {"solver": solver, "rng": 0}
    custom = mmdcop.fit(x, "frank", kernel=lambda a, b: (1 + np.hypot(a, b)) ** -2, **options)
    assert custom.tau == pytest.approx(
        mmdcop.fit(x, "frank", kernel="inv_l2", exponent=2, **options).tau
    )


@pytest.mark.parametrize(
    "options", [{}, {"solver": "descent"}, {"method": "cml"}, {"method": "itau"}]
)
def test_a_batch_gives_the_same_bits_as_lone_fits(options):
    data = np.array([contaminated(member("gumbel"), 200, rng=k) for k in range(90)])
    batch = make_estimator("gumbel", **options).fit(Batch(Samples.rank(data), range(90)))
    for k in (0, 41, 89):
        assert batch.tau[k] == mmdcop.fit(data[k], "gumbel", rng=k, **options).tau


def test_quasi_random_points_are_scipys():
    assert np.allclose(halton(100).T, qmc.Halton(2, scramble=False).random(100))
    theirs = qmc.Sobol(2, scramble=False).random(256)  # the same points, in another order
    assert np.array_equal(np.unique(sobol(256).T, axis=0), np.unique(theirs, axis=0))


@pytest.mark.parametrize("name", ["gaussian", "frank"])
@pytest.mark.parametrize(("tau", "nodes"), [(-0.6, 48), (0.6, 48), (0.1, 47)])
def test_a_mirrored_table_is_the_table_built_in_full(name, tau, nodes, monkeypatch, request):
    monkeypatch.setattr(type(mmdcop.FAMILIES[name]), "nodes", (nodes,))
    forget_tables()
    request.addfinalizer(forget_tables)

    def exp_l1(d1, d2):  # a user's kernel need not be symmetric, so it is never mirrored
        return np.exp(-np.abs(d1) - np.abs(d2))

    x = contaminated(mmdcop.copula(name, tau=tau))
    mirrored, in_full = (mmdcop.fit(x, name, kernel=kernel) for kernel in ("exp_l1", exp_l1))
    assert mirrored.tau == pytest.approx(in_full.tau, abs=1e-6)


@pytest.mark.parametrize("solver", ["descent", "sgd"])
@pytest.mark.parametrize(("name", "cap"), [("clayton", 28), ("gumbel", 17), ("frank", 35)])
def test_a_run_that_starts_beyond_the_authors_cap_stays_there(name, cap, solver):
    x, edge = member(name).rvs(200, rng=0), mmdcop.copula(name, theta=cap).tau
    below, beyond = (
        mmdcop.fit(x, name, solver=solver, start=edge + gap, cap=True, rng=0).tau
        for gap in (-0.05, 0.005)
    )
    assert beyond == pytest.approx(edge + 0.005) and below < 0.7
