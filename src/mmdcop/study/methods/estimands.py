"""What is estimated: a number that follows from the copula. Many columns have one for each pair."""

import atexit
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.copulas import FAMILIES, Copula
from mmdcop.inference.functions import value_of
from mmdcop.study.methods.result import Result
from mmdcop.study.models import (
    TRUE_DECIMALS,
    Model,
    above_diagonal,
    family_of,
    is_model,
    pair_copulas,
    spearmans_of,
    taus_of,
)
from mmdcop.study.own.messages import Failed, Failure
from mmdcop.study.own.snapshot import Snapshot

UNKNOWN = np.array([np.nan])
PARAMETERS = tuple(dict.fromkeys(name for each in FAMILIES.values() for name in each.param_ranges))
ELLIPTICAL = {"gaussian", "student"}  # ρ means the same in both


def _tails(corner: str, model: Model) -> Array:
    pairs = pair_copulas(model)
    return np.array([getattr(pair.tail_dependence, corner) for pair in pairs]) if pairs else UNKNOWN


BUILT_IN: dict[str, Callable[[Model], Array]] = {
    "tau": taus_of,
    "spearman_rho": spearmans_of,
    "lower_tail": partial(_tails, "lower"),
    "upper_tail": partial(_tails, "upper"),
}


@dataclass(frozen=True)
class Estimand:
    name: str
    code: Snapshot | None = None  # of a user's function of the copula

    @property
    def is_parameter(self) -> bool:
        return self.name in PARAMETERS and not self.code

    def of(self, model: Model) -> Array:
        """NaN where the model has none."""
        if self.code:
            try:
                value = value_of(self.code.function(), model)
            except (Exception, SystemExit) as error:  # the user's own code may raise anything
                raise Failed(Failure.of(error).of_part(self.name)) from None
            return np.array([value])
        if self.is_parameter:
            pairs = pair_copulas(model) or []
            return np.array([pair.params.get(self.name, np.nan) for pair in pairs] or UNKNOWN)
        return BUILT_IN[self.name](model)

    def true_values(self, truth: Any) -> Array:
        if isinstance(truth, Mapping):
            return _by_pair(truth.get(self.name, np.nan))
        return _remembered(self, truth) if is_model(truth) else UNKNOWN

    def estimates(self, result: Result, truth: Any) -> Array:
        """A parameter of one family is no estimate of its namesake in another."""
        families = {result.family, family_of(truth)} - {None}
        if self.is_parameter and len(families) > 1 and families != ELLIPTICAL:
            return UNKNOWN
        if self.name in result.extras:
            return _by_pair(result.extras[self.name])
        if self == TAU and isinstance(result.copula, Copula | None):
            return np.array([result.tau])  # as estimated; the copula's has gone to θ and back
        if result.copula is None:
            return UNKNOWN
        values = self.of(result.copula)
        if self.code and np.isnan(values).any():
            raise Failed(Failure("it returned NaN").of_part(self.name))
        return values


TAU = Estimand("tau")


@lru_cache(maxsize=64)
def _remembered(estimand: Estimand, truth: Model) -> Array:
    values = estimand.of(truth)
    # Fits in a batch are judged against the τ of the table's row, so all others must be too.
    return values.round(TRUE_DECIMALS) if estimand == TAU else values


atexit.register(_remembered.cache_clear)  # as for `taus_of`


def _by_pair(given: Any) -> Array:
    """From a number, or from a matrix."""
    values = np.asarray(given, dtype=float)
    return above_diagonal(values) if values.ndim == 2 and len(values) > 1 else values.ravel()
