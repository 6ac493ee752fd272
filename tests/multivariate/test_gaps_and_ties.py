"""Missing and tied cells in a matrix, against the truth, SciPy, and the fits of two columns."""

import numpy as np
import pytest
from scipy import stats

import mmdcop
from mmdcop import fit_elliptical
from mmdcop.multivariate.elliptical import em
from mmdcop.multivariate.elliptical.boxes import log_mean_densities
from mmdcop.multivariate.elliptical.polychoric import rough_correlation
from mmdcop.multivariate.elliptical.scores import RankedTable
from tests.helpers import banded, equicorrelated

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

CUTS = [-1.2, -0.4, 0.4, 1.2]
MARGINS = {
    "continuous": np.exp,
    "binary": lambda z: 1.0 * (z > 1.28),
    "rated": lambda z: 1.0 * np.digitize(z, CUTS),
    "zero-inflated": lambda z: np.maximum(z - 0.5, 0),
}


def pairs(fit):
    return fit.correlation[np.triu_indices(len(fit.columns), 1)]


@pytest.mark.parametrize("method", ["reweighted", "cml"])
@pytest.mark.parametrize("margin", ["continuous", "rated"])
def test_cells_that_are_missing_where_another_column_is_high(method, margin):
    z = equicorrelated(8000, 3, 0.7)
    x = np.column_stack([z[:, 0], MARGINS[margin](z[:, 1:])])
    x[z[:, 0] > 0, 1] = np.nan
    fit = fit_elliptical(x, method=method, missing="keep")
    assert fit.status == "ok" and pairs(fit) == pytest.approx([0.7] * 3, abs=0.035)
    assert not any("corner" in note for note in fit.notes)


def test_an_expected_value_is_on_the_scale_of_the_data():
    x = equicorrelated(4000, 3, 0.8)
    x[x[:, 0] > 0, 1], x[0] = np.nan, [-1, 2.5, -1]
    (cell,) = [c for c in fit_elliptical(x, missing="keep").cell_table if c.position == 0]
    assert cell.expected == pytest.approx(-2 * 0.8 / 1.8, abs=0.1)


def test_a_column_that_is_constant_wherever_another_is_seen():
    x = equicorrelated(300, 2, 0.6)
    x[x[:, 0] > 0, 1] = np.nan
    x[:, 0] = np.where(x[:, 0] > 0, 9 + x[:, 0], 0)
    said = fit_elliptical(x, missing="keep").summary()
    assert "column 1 wherever column 2 is seen" in said and "give no estimate" in said


def test_what_the_data_cannot_support_is_said(monkeypatch):
    x = equicorrelated(1000, 3, 0.7)
    x[:495, 1], x[505:, 2] = np.nan, np.nan
    assert "say little of its correlation: column 2 with column 3" in (
        fit_elliptical(x, missing="keep").summary()
    )
    x = equicorrelated(3000, 3, 0.8)
    x[x[:, 0] > -0.8, 1] = np.nan
    said = fit_elliptical(x, missing="keep").summary()
    assert "Most entries are missing in column 2 (79 %)" in said and "rows that have both" in said
    assert "This method is biased" in fit_elliptical(x, method="itau", missing="keep").summary()
    monkeypatch.setattr(em, "MOST_STEPS", 2)
    stopped = fit_elliptical(x, missing="keep")
    assert stopped.status == "failed" and "did not converge" in stopped.summary()


@pytest.mark.parametrize("method", ["reweighted", "cml", "pairwise", "mmd"])
@pytest.mark.parametrize("margin", ["binary", "rated", "zero-inflated"])
def test_ties_do_not_bias_a_correlation(method, margin):
    x = equicorrelated(3000, 5, 0.6)
    x[:, :3] = MARGINS[margin](x[:, :3])
    fit = fit_elliptical(x, method=method)
    assert fit.status == "ok" and pairs(fit).mean() == pytest.approx(0.6, abs=0.03)
    assert np.abs(pairs(fit) - 0.6).max() < 0.1


def test_student_with_ratings():
    u = mmdcop.EllipticalCopula(banded(4), 4).rvs(2000, rng=0)
    u[:, :2] = np.ceil(5 * u[:, :2])
    fit = fit_elliptical(u, "student", "cml")
    assert 2.5 < fit.df < 7 and np.abs(fit.correlation - banded(4)).max() < 0.06
    assert fit.bic < fit_elliptical(u, "gaussian", "cml").bic


@pytest.mark.parametrize("margin", ["binary", "rated", "zero-inflated"])
def test_two_tied_columns_give_the_fit_of_a_pair(margin):
    x = MARGINS[margin](equicorrelated(2000, 2, 0.7))
    pair, matrix = mmdcop.fit(x, "gaussian", method="cml"), fit_elliptical(x, "gaussian", "cml")
    assert matrix.correlation[0, 1] == pytest.approx(pair.params["rho"], abs=0.025)
    assert matrix.bic == pytest.approx(pair.bic, abs=3)
    start = rough_correlation(RankedTable(x, (True, True)))[0, 1]
    assert start == pytest.approx(pair.params["rho"], abs=1e-3 if margin == "binary" else 0.02)


@pytest.mark.parametrize("df", [None, 4])
def test_the_mass_of_a_box_is_scipys(df):
    low, high = np.array([[-np.inf, -0.4, 0.2, -np.inf], [0.3, 0.4, 1.2, np.inf]])
    a, b = (stats.t(df or 1e9).ppf(stats.norm.cdf(end[:3])) for end in (low, high))
    law = stats.multivariate_t(shape=banded(3), df=df or 1e4, seed=0)
    volume = np.prod(stats.norm.cdf(high) - stats.norm.cdf(low))
    theirs = np.log(law.cdf(b, lower_limit=np.maximum(a, -1e3), maxpts=10**5) / volume)
    assert log_mean_densities(low[None], high[None], banded(4), df) == pytest.approx(
        theirs, abs=0.05
    )
    u = np.array([[0.2, 0.5, 0.9, 0.7]])
    point, model = stats.norm.ppf(u), mmdcop.EllipticalCopula(banded(4), df)
    assert log_mean_densities(point, point, banded(4), df) == pytest.approx(
        model.logpdf(u), abs=1e-3
    )


def test_the_masses_of_all_boxes_add_up_to_one():
    edges = np.array([-np.inf, *CUTS, np.inf])
    cells = np.indices((5, 5, 5)).reshape(3, -1).T
    low, high = edges[cells], edges[cells + 1]
    volumes = np.prod(stats.norm.cdf(high) - stats.norm.cdf(low), axis=1)
    assert volumes @ np.exp(log_mean_densities(low, high, banded(3), None)) == pytest.approx(1)


def test_a_vine_and_a_matrix_count_ties_alike():
    x = MARGINS["rated"](equicorrelated(1000, 5, 0.5))
    vine, matrix = mmdcop.fit_vine(x, families=["gaussian"]), fit_elliptical(x)
    assert vine.n - len(vine.outliers) >= 998 and vine.bic == pytest.approx(matrix.bic, abs=15)
