"""What is usually done in place of our choice of family, our test, and our models of many columns.

Each is an estimator that returns a dict. `min_cov_det` and `graphical_lasso` need scikit-learn.
"""

import warnings
from typing import Any

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

import mmdcop

EIGHT = ["gaussian", "student", "clayton", "gumbel", "frank", "joe", "clayton_180", "gumbel_180"]


def plain_bic(u: np.ndarray, family: str | None) -> dict[str, Any]:
    """Choose, of eight families, the one with the least BIC on all the rows."""
    with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
        fits = [mmdcop.fit(u, name, method="cml") for name in EIGHT]
    return {"copula": min(fits, key=lambda fit: fit.bic).copula}


def cramer_test(
    u: np.ndarray, family: str, rng: np.random.Generator, n_resamples: int = 99
) -> dict[str, Any]:
    """Test the fit by Σ (Cₙ − C)² after CML, with the parametric bootstrap."""

    def fitted(ranks: np.ndarray) -> tuple[mmdcop.Copula, float]:
        with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
            model = mmdcop.fit(ranks, family, method="cml").copula
        first, second = ranks.T
        empirical = np.mean((first <= first[:, None]) & (second <= second[:, None]), axis=1)
        return model, np.sum((empirical - model.cdf(ranks)) ** 2)

    model, observed = fitted(u)
    draws = (model.rvs(len(u), rng=rng) for _ in range(n_resamples))
    simulated = np.array([fitted(rankdata(x, axis=0) / (len(x) + 1))[1] for x in draws])
    return {"tau": model.tau, "pvalue": (np.sum(simulated >= observed) + 1) / (n_resamples + 1)}


def normal_scores(u: np.ndarray, family: str | None) -> dict[str, Any]:
    """Give the correlation matrix of the normal scores."""
    return _as_correlation(np.cov(_scores(u).T))


def min_cov_det(u: np.ndarray, family: str | None) -> dict[str, Any]:
    """Give the minimum covariance determinant of the normal scores."""
    from sklearn.covariance import MinCovDet

    return _as_correlation(MinCovDet(random_state=0).fit(_scores(u)).covariance_)


def graphical_lasso(u: np.ndarray, family: str | None) -> dict[str, Any]:
    """Fit the graphical lasso to the normal scores, with a penalty from cross-validation."""
    from sklearn.covariance import GraphicalLassoCV

    return _as_correlation(GraphicalLassoCV().fit(_scores(u)).covariance_)


def default_vine(u: np.ndarray, family: str | None) -> dict[str, Any]:
    """Fit a vine by pyvinecopulib, with its default options."""
    import pyvinecopulib as pv

    return {"copula": pv.Vinecop.from_data(np.asfortranarray(u))}


def among_leaders(result: Any, truth: mmdcop.Copula) -> bool | None:
    """Measure whether `select` finds the true family too close to the best to rule out."""
    return truth.name in result.leaders if hasattr(result, "leaders") else None


def _scores(u: np.ndarray) -> np.ndarray:
    """Give the normal scores, with 0 for a missing one, as these methods need complete rows."""
    return np.nan_to_num(ndtri(u))


def _as_correlation(covariance: np.ndarray) -> dict[str, Any]:
    deviations = np.sqrt(np.diag(covariance))
    return {"correlation": covariance / np.outer(deviations, deviations)}
