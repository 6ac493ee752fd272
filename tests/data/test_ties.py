"""Data with heavy ties, against the truth, pyvinecopulib and direct computations."""

import numpy as np
import pytest
from scipy import stats

import mmdcop
from mmdcop.plots import plot_fit
from tests import oracle
from tests.helpers import TIES, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def tied(name, ties, n=1000, rng=0, strength=0.5):
    return TIES[ties](member(name, strength).rvs(n, rng=rng)).astype(float)


@pytest.mark.parametrize("method", ["mmd", "cml"])
@pytest.mark.parametrize("name", ["gaussian", "clayton", "gumbel", "joe_270"])
@pytest.mark.parametrize("ties", TIES)
def test_ties_leave_no_bias(ties, name, method):
    fit = mmdcop.fit(tied(name, ties, 20_000), name, method=method)
    assert fit.tau == pytest.approx(member(name).tau, abs=0.02)


def test_the_summary_says_how_ties_were_treated():
    x = tied("gumbel", "60 % zeros")
    plain, itau = mmdcop.fit(x, "gumbel", ties="average"), mmdcop.fit(x, "gumbel", method="itau")
    assert "treated as an interval of ranks" in mmdcop.fit(x, "gumbel").summary()
    assert plain.tau > 0.8
    assert "average ranks, which can bias" in plain.summary()
    assert "itau cannot allow for ties" in itau.notes[-1]


@pytest.mark.parametrize("name", ["gaussian", "frank", "clayton_90", "gumbel_270"])
@pytest.mark.parametrize("ties", TIES)
def test_cml_is_pyvinecopulibs_discrete_fit(ties, name):
    x, family = tied(name, ties, strength=0.3), mmdcop.FAMILIES[name]
    kinds = ["d" if len(set(column)) < len(x) else "c" for column in x.T]
    high, low = stats.rankdata(x, "max", axis=0), stats.rankdata(x, "min", axis=0) - 1
    u = np.hstack([high, low]) / len(x)
    if kinds[1] == "c":
        u[:, 1] = u[:, 3] = high[:, 1] / (len(x) + 1)

    def loss(tau):
        theirs = oracle.bicop(name, *family.params_at(tau))
        theirs.var_types = kinds
        return -theirs.loglik(u)

    # An untied row is an interval of width 1/n there, and its rank/(n + 1) here.
    best = oracle.global_minimum(loss, *sorted(np.sign(member(name).tau) * np.array([0.1, 0.6])), 6)
    assert mmdcop.fit(x, name, method="cml").tau == pytest.approx(best, abs=5e-3)


def test_cml_feels_a_row_that_is_all_but_impossible():
    x = tied("gaussian", "5-point scales", strength=0.92)
    x[0] = [0, 4]
    edges = [stats.norm.ppf(np.cumsum([0, *np.bincount(c.astype(int))]) / len(x)) for c in x.T]
    cells, counts = np.unique(x.astype(int), axis=0, return_counts=True)

    def loss(tau):
        rho, total = np.sin(np.pi / 2 * tau), 0
        for (i, j), count in zip(cells, counts, strict=True):
            z = np.linspace(*np.clip(edges[0][i : i + 2], -8, 8), 4001)
            beyond = stats.norm.sf(edges[1][j : j + 2, None], rho * z, np.sqrt(1 - rho**2))
            total -= count * np.log(np.trapezoid(stats.norm.pdf(z) * (beyond[0] - beyond[1]), z))
        return total

    best = oracle.global_minimum(loss, 0.8, 0.93, 4)
    assert mmdcop.fit(x, "gaussian", method="cml").tau == pytest.approx(best, abs=2e-4)
    assert best < mmdcop.fit(x, "gaussian").tau - 0.03


@pytest.mark.parametrize("transform", ["identity", "probit"])
@pytest.mark.parametrize("kernel", ["gaussian", "exp_l2", "inv_l1"])
def test_mmd_compares_the_two_tables(kernel, transform):
    x = tied("clayton", "5-point scales")
    shares = stats.contingency.crosstab(*x.T).count / len(x)
    u, v = (np.cumsum([0, *shares.sum(axis=axis)]).clip(1e-12, 1 - 1e-12) for axis in (1, 0))
    h = stats.norm.ppf if transform == "probit" else np.asarray
    a, b = (
        m.ravel() for m in np.meshgrid(*(h((e[1:] + e[:-1]) / 2) for e in (u, v)), indexing="ij")
    )
    gram = oracle.KERNELS[kernel]((a[:, None] - a) / 0.4, (b[:, None] - b) / 0.4)

    def square(tau):
        below = oracle.cdf("clayton", [2 * tau / (1 - tau)], u[:, None], v)
        gap = (np.diff(np.diff(below, axis=0), axis=1) - shares).ravel()
        return gap @ gram @ gap

    options = {"kernel": kernel, "transform": transform, "gamma": 0.4}
    fit = mmdcop.fit(x, "clayton", **options)
    assert fit.tau == pytest.approx(oracle.global_minimum(square, 0.05, 0.9), abs=1e-4)
    assert mmdcop.mmd_distance(fit, x, **options) == pytest.approx(square(fit.tau) ** 0.5, rel=1e-3)


@pytest.mark.parametrize("solver", ["descent", "sgd"])
def test_every_solver_allows_for_ties(solver):
    x = tied("gumbel", "60 % zeros")
    found = mmdcop.fit(x, "gumbel", solver=solver, start=0.3, gamma=0.25, rng=0).tau
    assert found == pytest.approx(mmdcop.fit(x, "gumbel", gamma=0.25).tau, abs=0.03)


@pytest.mark.parametrize(
    ("method", "interval"),
    [("mmd", "sandwich"), ("mmd", "parametric"), ("mmd", "subsampling"), ("cml", "bootstrap")],
)
@pytest.mark.parametrize("ties", ["60 % zeros", "binary", "one tied column"])
def test_standard_errors_match_the_spread_over_fresh_samples(ties, method, interval):
    fits = [mmdcop.fit(tied("frank", ties, 500, k), "frank", method=method) for k in range(100)]
    errors = [fit.uncertainty(interval, n_resamples=60, rng=0).standard_error for fit in fits[:4]]
    assert np.mean(errors) == pytest.approx(np.std([fit.tau for fit in fits]), rel=0.25)


@pytest.mark.parametrize("method", ["mmd", "cml"])
def test_an_empty_cell_bounds_tau_on_one_side_only(method):
    fit = mmdcop.fit(
        member("gaussian", 0.8).rvs(200, rng=0) > [0.2, 0.7], "gaussian", method=method
    )
    low, high = fit.confint(rng=0)
    assert fit.status == "boundary"
    assert 0.1 < low < 0.6
    assert high == 0.999


def test_the_plot_spreads_tied_points():
    (_, ax, *_) = plot_fit(mmdcop.fit(tied("gumbel", "binary", 300), "gumbel")).axes
    assert len(np.unique(ax.collections[-1].get_offsets(), axis=0)) == 300
    assert len(ax.lines) == 2


@pytest.mark.parametrize("floor", [0.01, 0.13])
def test_a_floor_counts_as_an_interval_however_low(floor):
    x = np.maximum(member("clayton").rvs(2000, rng=0), floor)
    fit = mmdcop.fit(x, "clayton")
    assert fit.tau == mmdcop.fit(x, "clayton", ties="intervals").tau
    assert fit.gof(n_resamples=99, rng=0).pvalue > 0.01
