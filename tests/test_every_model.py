"""What every model and method must do alike."""

import pickle
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mmdcop
from mmdcop.estimators.registry import METHODS as PAIR_METHODS
from mmdcop.multivariate.elliptical.methods import METHODS as MATRIX_METHODS
from mmdcop.multivariate.vines.fit import VINE_METHODS
from tests.helpers import banded

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

FAMILIES = ["gaussian", "frank"]  # a column of either can be negated
MODELS = {
    **{f"pair {m}": (2, partial(mmdcop.fit, family="gaussian", method=m)) for m in PAIR_METHODS},
    "select": (2, lambda x, **options: mmdcop.select(x, families=FAMILIES, **options).best),
    **{
        f"vine {m}": (4, partial(mmdcop.fit_vine, families=FAMILIES, method=m))
        for m in VINE_METHODS
    },
    **{f"matrix {m}": (4, partial(mmdcop.fit_elliptical, method=m)) for m in MATRIX_METHODS},
}
CLEAN = stats.multivariate_normal(cov=banded(4)).rvs(600, random_state=0)
SPOILT = np.exp(CLEAN / 2)
SPOILT[:20] *= 1000
SPOILT[20:30, 1], SPOILT[30] = -200, [9, 0.1, 9, 0.1]
DATA = {"clean": CLEAN, "spoilt": SPOILT, "binary": 1.0 * (CLEAN > 0.8), "rated": CLEAN.round()}
POINTS = np.random.default_rng(0).uniform(0.1, 0.9, (20, 4))

each_model = pytest.mark.parametrize("model", MODELS)
each_kind = pytest.mark.parametrize("kind", ["spoilt", "binary", "rated"])


@cache
def fitted(model, kind):
    d, fit_to = MODELS[model]
    return fit_to(DATA[kind][:, :d])


@each_kind
@each_model
def test_the_order_of_the_rows_does_not_matter(model, kind):
    (d, fit_to), order = MODELS[model], np.random.default_rng(1).permutation(600)
    fit, other = fitted(model, kind), fit_to(DATA[kind][order, :d])
    assert other.logpdf(POINTS[:, :d]) == pytest.approx(fit.logpdf(POINTS[:, :d]), abs=1e-4)
    assert other.rarity == pytest.approx(fit.rarity[order], abs=1e-4)
    assert sorted(order[other.outliers]) == fit.outliers.tolist()


@each_kind
@each_model
def test_the_order_and_the_signs_of_the_columns_do_not_matter(model, kind):
    d, fit_to = MODELS[model]
    order, signs = (
        ([1, 0], np.array([-1, 1])) if d == 2 else ([2, 0, 3, 1], np.array([1, -1, -1, 1]))
    )
    fit, other = fitted(model, kind), fit_to(DATA[kind][:, order] * signs)
    points = 0.5 + (POINTS[:, order] - 0.5) * signs
    # A vine's residuals depend on the end from which it is read, so a borderline row may differ.
    rows, accuracy = (2, 0.1) if model == "vine reweighted" else (0, 2e-3)
    assert other.logpdf(points) == pytest.approx(fit.logpdf(POINTS[:, :d]), abs=accuracy)
    assert len(set(other.outliers) ^ set(fit.outliers)) <= rows


@each_model
def test_saving_and_loading(model):
    fit, points = fitted(model, "spoilt"), POINTS[:, : MODELS[model][0]]
    copy = pickle.loads(pickle.dumps(fit))
    for each in (fit.copula, mmdcop.from_json(fit.to_json()), copy):
        assert each.logpdf(np.asfortranarray(points)) == pytest.approx(fit.logpdf(points))
    assert (copy.notes, copy.bic, copy.corners) == (fit.notes, fit.bic, fit.corners)


@each_model
def test_clean_data_have_uniform_rarities_and_no_notes(model):
    fit = fitted(model, "clean")
    assert stats.kstest(fit.rarity, "uniform").statistic < 0.05
    assert fit.notes == [] and len(fit.doubtful) == 0 and len(fit.outliers) <= 3


@each_model
def test_the_likelihood_has_one_meaning(model):
    fit = fitted(model, "clean")
    kept = np.delete(CLEAN[:, : len(fit.columns)], fit.outliers, axis=0)
    loglik = fit.logpdf(stats.rankdata(kept, axis=0) / (len(kept) + 1)).sum()
    assert fit.loglik == pytest.approx(loglik, rel=0.02)
    assert fit.aic == pytest.approx(2 * fit.parameter_count - 2 * fit.loglik)
    assert fit.bic - fit.aic == pytest.approx(fit.parameter_count * (np.log(len(kept)) - 2))
    assert len(fit.corners) == 16 * (len(fit.columns) - 1)


@each_model
@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"a": 1}, {}, "a is constant"),
        ({"a": "text"}, {}, "column 'a' must hold real numbers"),
        ({"a": np.r_[np.nan, 1:600]}, {}, "the first at position 0, in a"),
        ({}, {"doubtful": "ask"}, "unknown choice for doubtful"),
        ({}, {"na_values": {"z": 1}}, "unknown column 'z'"),
    ],
)
def test_bad_input_names_its_cause(model, change, options, cause):
    d, fit_to = MODELS[model]
    with pytest.raises(ValueError, match=cause):
        fit_to(pd.DataFrame(CLEAN[:, :d], columns=[*"abcd"[:d]]).assign(**change), **options)


@pytest.mark.parametrize("model", ["select", "vine mmd", "matrix cml"])
def test_a_margin_must_be_one_valid_distribution(model):
    fit = fitted(model, "clean")
    for margin in (stats.norm, stats.poisson, stats.Normal):
        with pytest.raises(ValueError, match="call it with its parameters"):
            fit.rvs(3, margins=margin)
    with pytest.raises(ValueError, match="column 2 has invalid parameters"):
        fit.rvs(3, margins={"column 2": stats.gamma(-1)})
    histogram = stats.rv_histogram(([1, 2], [5, 6, 7]), density=False)
    assert fit.rvs(3, margins=histogram, rng=0).min() > 5
