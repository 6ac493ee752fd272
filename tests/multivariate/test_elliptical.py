"""Against closed forms, SciPy, statsmodels, scikit-learn, and the fits of two columns."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.covariance import GraphicalLassoCV, graphical_lasso
from statsmodels.distributions.copula.api import GaussianCopula, StudentTCopula

import mmdcop
from mmdcop import EllipticalCopula, fit_elliptical
from mmdcop.cli.main import main
from mmdcop.multivariate.elliptical.joint import JointCriterion
from mmdcop.multivariate.elliptical.lasso import Lasso
from mmdcop.multivariate.elliptical.likelihood import Gaps
from mmdcop.screening.bad_cells import flag_cells
from tests.helpers import CELL_SPOILERS, banded, contaminated, gaussian_divergence, member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

TRUTH = banded(12)
CLEAN = EllipticalCopula(TRUTH).rvs(1000, rng=0)
METHODS = ["reweighted", "mmd", "pairwise", "cml", "itau"]


def spoilt(how, x=CLEAN):
    return CELL_SPOILERS[how](x, np.random.default_rng(1))


def scores(x):
    return stats.norm.ppf(stats.rankdata(x, axis=0) / (len(x) + 1))


@pytest.mark.parametrize("method", ["mmd", "pairwise"])
@pytest.mark.parametrize("tau", [0.5, 0.9])
def test_two_columns_give_the_papers_estimate(method, tau):
    x = contaminated(member("gaussian", tau))
    expected = mmdcop.fit(x, "gaussian", transform="probit").params["rho"]
    assert fit_elliptical(x, "gaussian", method).correlation[0, 1] == pytest.approx(
        expected, abs=1e-4
    )


def test_the_rivals_are_the_usual_ones():
    assert np.allclose(
        fit_elliptical(CLEAN, method="cml").correlation, np.corrcoef(scores(CLEAN).T)
    )
    for x in (CLEAN, spoilt("10 % missing")):
        by_kendall = np.sin(np.pi / 2 * pd.DataFrame(x).corr("kendall"))
        assert np.allclose(fit_elliptical(x, method="itau", missing="keep").correlation, by_kendall)


def test_the_joint_criterion_has_its_gradient():
    is_there = np.random.default_rng(0).random((50, 12)) > 0.1
    criterion, step = JointCriterion(scores(CLEAN[:50]), is_there), 1e-6 * (TRUTH - np.eye(12))
    units = criterion.log_self_terms(TRUTH)
    rise = criterion(TRUTH + step, units)[0] - criterion(TRUTH - step, units)[0]
    assert np.sum(criterion(TRUTH, units)[1] * step) == pytest.approx(rise / 2, rel=1e-5)


@pytest.mark.parametrize("df", [None, 4])
def test_density_and_gaps(df):
    model, u = EllipticalCopula(TRUTH, df), CLEAN[:20]
    theirs = StudentTCopula(TRUTH, df, 12) if df else GaussianCopula(TRUTH, 12)
    assert np.allclose(model.logpdf(u), theirs.logpdf(u))
    gaps = Gaps(TRUTH, is_there := np.random.default_rng(0).random(u.shape) > 0.3)
    margins = [
        EllipticalCopula(TRUTH[k][:, k], df).logpdf(r[k]) for r, k in zip(u, is_there, strict=True)
    ]
    assert np.allclose(gaps.log_densities(stats.norm.ppf(u), df), margins, atol=1e-5)


def test_a_cell_is_judged_given_the_cells_that_are_left():
    x, is_there = np.zeros((1, 12)), np.arange(12)[None] != 4
    x[0, [3, 9]] = 3.5, -6
    rarity = flag_cells(x, is_there, np.linalg.inv(TRUTH), None, 0.001)[0]
    left = np.delete(np.arange(12), [4, 9])
    variance = 1 / np.linalg.inv(TRUTH[left][:, left])[3, 3]
    assert np.flatnonzero(rarity > 0).tolist() == [3, 9]
    assert rarity[3] == pytest.approx(stats.chi2.sf(3.5**2 / variance, 1), rel=1e-3)


@pytest.mark.parametrize("how", CELL_SPOILERS)
def test_dirt_does_little_harm(how):
    x = spoilt(how)
    fit, best = fit_elliptical(x, missing="keep"), np.corrcoef(scores(CLEAN).T)
    assert (fit.family, fit.status) == ("gaussian", "ok")
    assert gaussian_divergence(TRUTH, fit.correlation) < 2 * gaussian_divergence(TRUTH, best)
    assert fit.outlying_cells[x == CLEAN].mean() < 0.01
    if "cells" in how:
        assert fit.outlying_cells[x != CLEAN].mean() > 0.6 and len(fit.outliers) < 20
    if "corner" in how:
        assert {row.reason for row in fit.outlier_table if row.position < 50} == {"cluster"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("how", ["clean", "10 % missing"])
def test_every_method_finds_the_matrix(method, how):
    fit = fit_elliptical(spoilt(how)[:600, :5], method=method, missing="keep")
    assert fit.status == "ok" and np.abs(fit.correlation - banded(5)).max() < 0.12


@pytest.mark.parametrize("method", ["reweighted", "pairwise", "cml", "itau"])
def test_student_is_chosen_on_its_own_data(method):
    x = EllipticalCopula(TRUTH, 4).rvs(1000, rng=0)
    fit = fit_elliptical(x, method=method)
    assert fit.df == pytest.approx(4, rel=0.25) and fit.outlying_cells.mean() < 0.003
    assert fit.bic < fit_elliptical(x, "gaussian", "cml").bic
    assert fit_elliptical(x, method=method, df=7).df == 7


SHORT = spoilt("2 % of cells", EllipticalCopula(banded(30)).rvs(150, rng=0))


@pytest.mark.parametrize("method", ["reweighted", "mmd", "pairwise"])
def test_a_penalty_gives_a_sparse_matrix_that_is_nearer_the_truth(method):
    fit, plain = (fit_elliptical(SHORT, "gaussian", method, penalty=p) for p in ("auto", None))
    ours, theirs = (gaussian_divergence(banded(30), each.correlation) for each in (fit, plain))
    assert fit.status == "ok" and ours < theirs / 2
    assert np.diag(fit.partial_correlation, 1).min() > 0 and 29 <= fit.parameter_count < 250


def test_with_bad_cells_the_default_beats_the_graphical_lasso():
    ours = fit_elliptical(SHORT, penalty="auto").correlation
    lasso = GraphicalLassoCV().fit(scores(SHORT)).covariance_
    assert gaussian_divergence(banded(30), ours) < gaussian_divergence(banded(30), lasso)


@pytest.mark.parametrize("method", METHODS)
def test_more_columns_than_rows(method):
    x = EllipticalCopula(banded(30)).rvs(20, rng=0)
    assert np.linalg.eigvalsh(fit_elliptical(x, method=method, penalty=0.3).correlation)[0] > 0.01
    assert np.linalg.eigvalsh(fit_elliptical(x, method=method, penalty=0.02).correlation)[0] > 0
    with pytest.raises(ValueError, match="30 columns need more than 20 rows, or else a penalty"):
        fit_elliptical(x, method=method)


@pytest.mark.parametrize("penalty", [0.05, 0.2])
def test_the_penalty_is_the_graphical_lassos_where_all_columns_are_alike(penalty):
    """Ours is on the partial correlations: the precisions over their diagonal, here a constant."""
    around = np.abs(np.subtract.outer(range(8), range(8)))
    matrix = 0.7 ** np.minimum(around, 8 - around) * 0.9 + 0.1 * np.eye(8)
    first = graphical_lasso(matrix, penalty, tol=1e-8, enet_tol=1e-8)[1]
    theirs = graphical_lasso(matrix, penalty / first[0, 0], tol=1e-8, enet_tol=1e-8)[0]
    assert Lasso(8)(matrix, penalty) == pytest.approx(theirs, abs=1e-3)
    assert np.abs(theirs - matrix).max() > 0.01


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[4, 1], [1, 4]],), "ones on its diagonal, not 4"),
        (([[1, 0.5], [0.2, 1]],), "symmetric, but has 0.5 at"),
        ((1.9 * np.eye(3) - 0.9,), "not positive definite"),
        (([[1, np.nan], [np.nan, 1]],), "no missing"),
        (([[1, 0.5, 0]],), "square"),
        ((np.eye(2), -1), "df must be a positive number"),
        ((np.eye(2), None, ["a"]), "1 names were given for 2 columns"),
    ],
)
def test_a_bad_copula_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        EllipticalCopula(*arguments)


def test_a_copula_comes_from_any_matrix_and_is_saved_exactly():
    frame = pd.DataFrame(CLEAN[:, :3], columns=[*"abc"])
    matrix = np.corrcoef(CLEAN.T)
    for model in (EllipticalCopula(matrix, np.int64(4)), EllipticalCopula(frame.corr())):
        assert {mmdcop.from_json(model.to_json()), model} == {model}
    assert EllipticalCopula(matrix.tolist()) == EllipticalCopula(matrix) != EllipticalCopula(TRUTH)
    assert model.columns == ("a", "b", "c") and model.rvs(1, given={"c": 0.9})[0, 2] == 0.9


def test_a_crash_that_the_model_misses_is_named():
    x = stats.norm.ppf(EllipticalCopula(0.4 + 0.6 * np.eye(12)).rvs(1500, rng=0))
    x[:25] = -2.2 + 0.2 * x[:25]
    said = fit_elliptical(x, "gaussian", "cml").summary()
    assert "understates a corner" in said and "of at least 11 of the 12 columns" in said


def test_codes_and_a_wrong_unit_cost_only_their_cells():
    x = np.exp(stats.norm.ppf(CLEAN))
    x[:60, [2, 9]] *= 1000
    x[100:130, 5] = -999
    fit = fit_elliptical(x)
    cells = pd.DataFrame(fit.cell_table).query("reason != 'rare'")
    counts = {("column 3", "cluster"): 60, ("column 10", "cluster"): 60, ("column 6", "code"): 30}
    assert cells.value_counts(["column", "reason"]).to_dict() == counts and len(fit.outliers) < 4
    coded = cells.query("reason == 'code'")
    assert stats.spearmanr(coded["expected"], CLEAN[100:130, 5])[0] > 0.6
    assert np.allclose(fit_elliptical(x, na_values=-999).correlation, fit.correlation)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"c": 1}, {}, "c is constant"),
        ({"c": -CLEAN[:, 0]}, {}, "a and c have the same ranks"),
        ({"c": np.nan}, {"missing": "keep"}, "c is empty"),
        ({"c": np.nan}, {}, "or 'keep' to use their other entries"),
        ({}, {"family": "student", "method": "mmd"}, "Gaussian family only"),
        ({}, {"family": "gaussian", "df": 4}, "for Student only"),
        ({}, {"penalty": -1}, "0 or more"),
    ],
)
def test_bad_input_names_its_cause(change, options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_elliptical(pd.DataFrame(CLEAN[:, :3], columns=[*"abc"]).assign(**change), **options)


def test_the_command(tmp_path, capsys):
    frame = pd.DataFrame(CLEAN[:300, :6], columns=["=a", *"bcdef"])
    frame.loc[7, ["=a", "b"]], frame.loc[9, "c"] = (0.99999, 0.05), np.nan
    frame.to_csv(path := tmp_path / "data.csv", index=False)
    outputs = ["--cells", str(tmp_path / "cells.csv"), "--plot", str(tmp_path / "plot.svg")]
    assert main(["elliptical", str(path), "--missing", "keep", "--json", *outputs]) == 0
    out, fit = capsys.readouterr().out, fit_elliptical(frame, missing="keep")
    assert (9, "=a") in [(cell["line"], cell["column"]) for cell in json.loads(out)["cells"]]
    assert "9,'=a,0.99999," in (tmp_path / "cells.csv").read_text()
    for copy in (mmdcop.from_json(out), pickle.loads(pickle.dumps(fit))):
        assert np.array_equal(copy.logpdf(CLEAN[:5, :6]), fit.logpdf(CLEAN[:5, :6]))
    with pytest.raises(ValueError, match="damaged"):
        mmdcop.from_json(fit.to_json().replace("1.0", "0.1"))
