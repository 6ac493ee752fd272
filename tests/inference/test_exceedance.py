"""The chance that several columns are above their levels, for every kind of model."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop.cli.main import main
from tests.helpers import banded

NAMES = ["rain", "surge", "wind"]
DATA = pd.DataFrame(
    stats.expon.ppf(mmdcop.EllipticalCopula(banded(3)).rvs(500, rng=0)), columns=NAMES
)


@pytest.fixture(scope="module", params=["pair", "matrix", "vine"])
def fit(request):
    if request.param == "pair":
        return mmdcop.fit(DATA[NAMES[:2]], "gumbel")
    return (mmdcop.fit_elliptical if request.param == "matrix" else mmdcop.fit_vine)(DATA)


@pytest.mark.parametrize("margins", ["all", stats.expon(0, 2), stats.poisson(2)])
def test_it_is_the_share_of_the_models_own_draws(fit, margins):
    chance = fit.exceedance(dict.fromkeys(fit.columns, 2), margins=margins)
    share = (fit.rvs(100_000, margins=margins, rng=1) > 2).all(axis=1).mean()
    assert abs(chance - share) < 4 * np.hypot(chance.standard_error, np.sqrt(share / 100_000))
    assert chance == fit.exceedance(dict.fromkeys(fit.columns, 2), margins=margins)
    assert pickle.loads(pickle.dumps(chance)).standard_error == chance.standard_error


def test_one_column_gives_its_margin(fit):
    assert fit.exceedance({"surge": 1}) == pytest.approx((DATA["surge"] > 1).mean())


def test_bad_levels_are_explained(fit):
    with pytest.warns(mmdcop.FitWarning, match=r"beyond the data: no value of rain.*margins"):
        assert fit.exceedance({"rain": 99, "surge": 1}) == 0
    with pytest.raises(ValueError, match=r"unknown column 'snow'.*rain, surge"):
        fit.exceedance({"snow": 1})
    for levels in ({}, [1, 2], {"rain": np.nan}, {"rain": 1, 0: 2}):
        with pytest.raises(ValueError, match="level"):
            fit.exceedance(levels)


def test_a_vine_owns_up_to_a_chance_that_it_cannot_simulate():
    with pytest.warns(mmdcop.FitWarning, match="too small for the simulation"):
        chance = mmdcop.fit_vine(DATA).exceedance({0: 20, 2: 20}, margins=stats.expon())
    assert chance.standard_error > 0


@pytest.mark.parametrize("df", [None, 4])
def test_a_matrix_agrees_with_scipy(df):
    model, u = mmdcop.EllipticalCopula(banded(5), df), np.array([0.9, 0.3, 1, 0.6, 0.8])
    kept = u < 1
    matrix = banded(5)[np.ix_(kept, kept)]
    if df is None:
        wanted = stats.multivariate_normal(cov=matrix).cdf(stats.norm.ppf(u[kept]))
    else:
        law = stats.multivariate_t(shape=matrix, df=df, seed=0)
        wanted = law.cdf(stats.t.ppf(u[kept], df), maxpts=100_000)
    chance, error = model.cdf(u, return_error=True)
    assert chance == pytest.approx(wanted, abs=1e-4) and 0 < error < 1e-4
    assert model.sf([1 - u] * 2) == pytest.approx([chance] * 2, abs=1e-4)


def test_a_matrix_keeps_its_digits_in_the_tail():
    # With equal correlations, the columns are independent given one common factor.
    factor, step = np.linspace(-3, 12, 3001, retstep=True)
    given = stats.norm.sf((stats.norm.isf(1e-5) - factor * 0.5**0.5) / 0.5**0.5)
    wanted = np.sum(stats.norm.pdf(factor) * given**10) * step
    model = mmdcop.EllipticalCopula(0.5 + 0.5 * np.eye(10))
    chance, error = model.sf(np.full(10, 1 - 1e-5), return_error=True)
    assert wanted < 1e-10 and abs(chance - wanted) < 4 * error < 0.5 * wanted


@pytest.mark.parametrize(
    "command",
    [["fit", "--family", "frank", "--columns", "rain", "surge"], ["elliptical"], ["vine"]],
)
def test_the_commands_print_it_beside_the_data(tmp_path, capsys, command):
    DATA.to_csv(tmp_path / "x.csv", index=False)
    arguments = [command[0], str(tmp_path / "x.csv"), *command[1:], "--exceed", "Rain=2"]
    count = ((DATA["rain"] > 2) & (DATA["surge"] > 1.5)).sum()
    assert main([*arguments, "surge=1.5"]) == 0
    out = capsys.readouterr().out
    assert "Chance that rain > 2 and surge > 1.5" in out and f"({count} of 500 rows)" in out
    assert main([*arguments, "surge=1.5", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["exceedance"]
    assert found["chance"] == pytest.approx(count / 500, abs=0.02)
    for wrong, message in {
        "snow=1": "rain, surge",
        "surge": "COLUMN=LEVEL",
        "surge=x": "'x'",
    }.items():
        assert main([*arguments, wrong]) == 1 and message in capsys.readouterr().err
