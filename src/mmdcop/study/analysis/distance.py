"""The MMD from each fitted copula to the true one, which is what the paper's Theorem 1 bounds.

One kernel serves every estimator and family, so that distances compare: the Gaussian one on the
identity scale, with γ = 0.25.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Copula, Family
from mmdcop.mmd import quadrature
from mmdcop.mmd.kernels import make_kernel
from mmdcop.mmd.table import FeatureTable
from mmdcop.study.fitting.experiment import Experiment

# The paper's default, and the same for every estimator.
KERNEL = make_kernel(FAMILIES["gaussian"], "gaussian", "identity", 0.25)


class Distances:
    def __init__(self, experiment: Experiment) -> None:
        pairs = [
            _pair(population.source.truth, procedure.method.family)
            for population, procedure in experiment.members()
        ]
        numbers = {pair: number for number, pair in enumerate(dict.fromkeys(pairs))}
        self.pairs = list(numbers)
        self.pair_of_cell = np.array([numbers[pair] for pair in pairs])

    def __call__(self, fits: pd.DataFrame) -> pd.Series:
        """Give the distance of each fit from the truth, or NaN where a parameter is unknown."""
        params = fits[["estimate_parameter", "estimate_parameter2"]].to_numpy()
        pair = self.pair_of_cell[fits["cell"]]
        distances = np.empty(len(fits))
        for number in np.flatnonzero(np.bincount(pair)):
            rows = pair == number
            known = self.pairs[number]
            distances[rows] = _distances(*known, params[rows]) if known else np.nan
        return pd.Series(distances)


def farthest_member(truth: Any) -> float:
    """Give the greatest distance from a copula to any member of its own family."""
    family = truth.family
    grid = np.meshgrid(*(np.linspace(low, high, 41) for low, high in family.bounds))
    params = np.column_stack(family.params_at(*(each.ravel() for each in grid)))
    return float(_distances(truth, family.name, params).max())


def _pair(truth: Any, fitted: Family | None) -> tuple[Copula, str] | None:
    """Give the true copula and the fitted family, if there are two columns and one family."""
    return (truth, fitted.name) if fitted and isinstance(truth, Copula) else None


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
