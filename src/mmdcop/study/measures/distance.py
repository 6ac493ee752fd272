"""The MMD from each fitted copula to the true one, which is what the paper's Theorem 1 bounds.

One kernel serves every estimator and family, so that distances compare: the Gaussian one on the
identity scale, with γ = 0.25.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Copula
from mmdcop.mmd import quadrature
from mmdcop.mmd.kernels import make_kernel
from mmdcop.mmd.table import FeatureTable
from mmdcop.study.measures.fits import Fits
from mmdcop.study.measures.measure import Best, Measure
from mmdcop.study.settings import Scale

# The paper's default, and the same for every estimator.
KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "identity", 0.25)


class Distance(Measure):
    name = "distance"
    label = "MMD to the true copula"
    best = Best.LEAST
    scale = Scale.LOG

    def of_fits(self, fits: Fits) -> Array:
        columns = ("estimate_parameter", "estimate_parameter2")
        params = np.column_stack([fits.stored(column) for column in columns])
        distances = np.full(len(params), np.nan)
        for truth, fitted, rows in fits.by_model():
            distances[rows] = _distances(truth, fitted.name, params[rows])
        return distances


def farthest_member(truth: Any) -> float:
    """Give the greatest distance from a copula to any member of its own family."""
    family = truth.family
    grid = np.meshgrid(*(np.linspace(low, high, 41) for low, high in family.bounds))
    params = np.column_stack(family.params_at(*(each.ravel() for each in grid)))
    return float(_distances(truth, family.name, params).max())


def _distances(truth: Copula, fitted: str, params: Array) -> Array:
    """Give ‖M(θ) − M_true‖, in the notation of `mmd/features.py`."""
    family = FAMILIES[fitted]
    first, *others = _table(fitted).axes
    series, constant = _squared_distance(truth, fitted)
    at_first, *at_others = family.coordinates(*params.T[: family.parameter_count])
    squares = first.evaluate(series, np.clip(at_first, *first.bounds))
    for axis, at in zip(others, at_others, strict=True):
        squares = squares * axis.basis(np.clip(at, *axis.bounds)).T
    return np.sqrt(np.maximum(squares.sum(axis=0) + constant, 0))


@lru_cache(maxsize=256)
def _squared_distance(truth: Copula, fitted: str) -> tuple[Array, float]:
    """Give the squared distance as a series, with a row for each first term, and a constant."""
    table = _table(fitted)
    true = quadrature.moments(truth.family, np.array([truth.values]), table.features)
    series = table.self_term - 2 * true.reshape(1, -1) @ table.embedding
    return series.reshape(table.axes[0].terms, -1), float(np.sum(true**2))


@lru_cache
def _table(family: str) -> FeatureTable:
    return FeatureTable(FAMILIES[family], KERNEL)
