"""`mmdcop.fit` as users meet it, awkward data included."""

import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop import FitWarning
from mmdcop.estimators.registry import METHODS
from mmdcop.mmd.table import forget_tables
from tests import oracle
from tests.helpers import contaminated, member

X = member("clayton").rvs(400, rng=0)
CASES = [
    (name, method)
    for name, family in mmdcop.FAMILIES.items()
    for method in ("mmd", "cml", "itau")
    if not METHODS[method].obstacle(family)
]
UNEQUAL = mmdcop.copula("marshall_olkin_2", alpha=0.3, beta=0.7)


@pytest.mark.parametrize(("name", "method"), CASES)
def test_every_family_is_recovered(name, method):
    model = UNEQUAL if name == UNEQUAL.name else member(name)
    fit = mmdcop.fit(model.rvs(20_000, rng=1), name, method=method)
    assert fit.status == "ok"
    assert fit.tau == pytest.approx(model.tau, abs=0.015)
    assert fit.params == pytest.approx(model.params, rel=0.2 if name == "student" else 0.08)
    assert fit.copula.tau == pytest.approx(fit.tau)


@pytest.mark.parametrize("name", mmdcop.FAMILIES)
def test_mmd_resists_outliers(name):
    model = UNEQUAL if name == UNEQUAL.name else member(name)
    x = contaminated(model, 10_000, 0.03)
    fit = mmdcop.fit(x, name, transform="probit")
    # Tawn has mass in one of the corners against its dependence, so it leans to outliers there.
    assert fit.tau == pytest.approx(model.tau, abs=0.06 if "tawn" in name else 0.04)
    bias_of_itau = abs(mmdcop.fit(x, "gaussian", method="itau").tau - model.tau)
    assert abs(fit.tau - model.tau) < bias_of_itau * (2 / 3 if "tawn" in name else 1 / 2)
    if len(model.values) == 2:
        assert fit.params == pytest.approx(model.params, rel=0.5 if name == "student" else 0.2)


@pytest.mark.parametrize("name", ["gaussian", "clayton", "gumbel", "joe_180"])
def test_cml_maximises_the_likelihood_of_pyvinecopulib(name):
    x = contaminated(member(name))
    u, family = oracle.pseudo_observations(x), mmdcop.FAMILIES[name]
    best = oracle.global_minimum(
        lambda t: -oracle.bicop(name, *family.params_at(t)).loglik(u), 0.01, 0.85
    )
    assert mmdcop.fit(x, name, method="cml").tau == pytest.approx(best, abs=1e-6)


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
@pytest.mark.parametrize("options", [{}, {"solver": "sgd"}, {"method": "cml"}, {"method": "itau"}])
def test_only_ranks_matter_even_with_ties(options):
    tied = np.round(X, 1)
    changed = pd.DataFrame(np.random.default_rng(0).permutation(np.exp(5 * tied)))
    first, second = (mmdcop.fit(x, "frank", rng=0, **options) for x in (tied, changed))
    assert first.tau == second.tau


def test_heavy_ties_warn_and_light_ones_do_not():
    with pytest.warns(FitWarning, match="Heavy ties in b: 11 distinct"):
        mmdcop.fit(pd.DataFrame({"a": X[:, 0], "b": np.round(X[:, 1], 1)}), "clayton")
    assert mmdcop.fit(np.round(X, 3), "clayton").notes == []


def with_gap(value):
    x = X.astype(object)
    x[7, 1] = value
    return x


@pytest.mark.parametrize(
    "x",
    [
        with_gap(np.nan).astype(float),
        with_gap(-np.inf).astype(float),
        with_gap(None).tolist(),
        pd.DataFrame(with_gap(None), dtype="Float64"),
        np.ma.masked_equal(with_gap(-999).astype(float), -999),
    ],
)
def test_missing_values_are_refused_or_dropped(x):
    with pytest.raises(ValueError, match=r"1 of 400 rows .* position 7"):
        mmdcop.fit(x, "clayton")
    fit = mmdcop.fit(x, "clayton", missing="drop")
    assert (fit.n, fit.dropped) == (399, 1)
    assert fit.tau == mmdcop.fit(np.delete(X, 7, axis=0), "clayton").tau


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X.T, {}, "transpose it"),
        (X[:, 0], {}, r"shape \(n, 2\)"),
        (X[:3], {}, "at least 5"),
        (X * [1, 0], {}, "column 2 is constant"),
        (X + 1j, {}, "real numbers"),
        ([["a", "b"]] * 9, {}, "real numbers"),
        (pd.DataFrame({"d": pd.date_range("2020", periods=400), "x": X[:, 0]}), {}, "dates"),
        (X, {"kernel": "gausian"}, "Did you mean 'gaussian'"),
        (X, {"kernel": lambda a, b: a}, "largest at"),
        (X, {"gamma": 0}, "gamma = 0 is outside"),
        (X, {"start": -0.5, "solver": "sgd"}, "outside the range"),
        (X, {"family": "marshall_olkin", "method": "cml"}, "no density"),
        (X, {"family": "student", "solver": "descent"}, "use 'exact'"),
    ],
)
def test_bad_input_names_its_cause(x, options, message):
    with pytest.raises(ValueError, match=message):
        mmdcop.fit(x, **{"family": "clayton"} | options)


@pytest.mark.parametrize("method", ["mmd", "cml", "itau"])
@pytest.mark.parametrize("name", ["clayton", "gumbel"])
def test_negative_dependence_points_to_a_rotation(name, method):
    with pytest.warns(FitWarning) as caught:
        fit = mmdcop.fit(X * [1, -1], name, method=method)
    assert (fit.status, fit.tau) == ("boundary", pytest.approx(0.001))
    assert f"Try '{name}_90' or '{name}_270'" in str(caught[-1].message)


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
@pytest.mark.parametrize(("name", "method"), [case for case in CASES if not case[0].endswith("0")])
def test_perfect_dependence_with_exact_zero_and_one(name, method):
    u = np.linspace(0, 1, 200)
    fit = mmdcop.fit(np.column_stack([u, u]), name, method=method, transform="probit")
    assert 0.95 < fit.tau < 1
    assert np.isfinite([*fit.params.values(), *fit.confint(n_resamples=20, rng=0)]).all()


def test_summary_shows_the_estimates():
    fit = mmdcop.fit(X, "Clayton")
    for number in (fit.tau, fit.params["theta"], fit.standard_error, *fit.confint()):
        assert f"{number:.4f}" in fit.summary()


def test_the_core_loads_no_heavy_package():
    code = "import sys; from mmdcop.cli import elliptical, fit, init, main, run, vine; "
    code += "print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "yaml", "snakemake", "pandas", "pydantic"} & set(loaded)


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
@pytest.mark.parametrize("transform", ["identity", "probit"])
@pytest.mark.parametrize("name", ["gaussian", "student", "clayton", "joe_90", "marshall_olkin_2"])
@pytest.mark.parametrize("n", [50, 3000])
def test_a_minimum_at_the_end_has_the_status_boundary(name, transform, n):
    equal = np.outer(np.arange(n), [1, np.sign(member(name).tau)])
    for x in (equal, member(name, 0.9998).rvs(3000, rng=0)):
        fit = mmdcop.fit(x, name, transform=transform)
        assert (fit.status, abs(fit.tau)) == ("boundary", pytest.approx(0.999, abs=0.002))


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
def test_draws_can_have_the_margins_of_the_kept_rows():
    x = np.exp(5 * contaminated(member("clayton")))
    x[:50, 1] += 1e6
    draws = mmdcop.fit(x, "clayton", method="reweighted").rvs(5000, margins="kept", rng=0)
    assert stats.ks_2samp(draws[:, 1], x[50:, 1]).pvalue > 0.5 and draws.max() < 1e3
    assert stats.kendalltau(*draws.T)[0] == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize(
    "options", [{"method": "reweighted", "gamma": 2}, {"exponent": 2}, {"start": 0.3}]
)
def test_an_option_with_no_effect_is_named(options):
    with pytest.warns(mmdcop.FitWarning, match=f"{[*options][-1]} has no effect"):
        mmdcop.fit(member("frank").rvs(200, rng=0), "frank", **options)


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
def test_a_kernel_that_reads_a_variable_is_never_stale():
    @dataclass
    class Bell:
        width: float

        def __call__(self, a, b):
            return np.exp(-(a**2 + b**2) / self.width**2)

    x, bell = contaminated(member("frank"), 300), Bell(1)
    first = mmdcop.fit(x, "frank", kernel=bell)
    for bell.width in (0.5, 1, 2):
        expected = mmdcop.fit(x, "frank", gamma=0.25 * bell.width).tau
        assert mmdcop.fit(x, "frank", kernel=bell).tau == pytest.approx(expected, abs=1e-3)
    forget_tables()
    with pytest.raises(ValueError, match="has changed since the fit"):
        first.confint()
