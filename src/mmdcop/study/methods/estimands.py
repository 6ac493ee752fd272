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
from mmdcop.study.models import TRUE_DECIMALS, Model, above_diagonal, as_model, family_of, model_of
from mmdcop.study.populations.replicates import Sample
from mmdcop.study.storage.outcome import Failed, Failure, Outcome, attempt
from mmdcop.study.user_code.function import UserFunction

RETURNED_NAN = "it returned NaN"
TRUTH_SEED = 0  # a function that draws numbers has one true value, in every cell and replicate
UNKNOWN = np.array([np.nan])
PARAMETERS = tuple(dict.fromkeys(name for each in FAMILIES.values() for name in each.param_ranges))
ELLIPTICAL = {"gaussian", "student"}  # ρ means the same in both


def _tails(corner: str, model: Model) -> Array:
    return np.array([getattr(pair.tail_dependence, corner) for pair in model.pairs()] or UNKNOWN)


BUILT_IN: dict[str, Callable[[Model], Array]] = {
    "tau": lambda model: model.taus(),
    "spearman_rho": lambda model: model.spearmans(),
    "lower_tail": partial(_tails, "lower"),
    "upper_tail": partial(_tails, "upper"),
}


@dataclass(frozen=True)
class Estimand:
    """One of our own numbers, a parameter, or a user's function of the copula."""

    name: str
    function: UserFunction | None = None

    @property
    def is_parameter(self) -> bool:
        return self.name in PARAMETERS and not self.function

    def of(self, copula: Any, seed: int, is_kept: bool = True) -> Array:
        """Compute it, or give NaN if the copula has none. A function's call may be stored."""
        if self.function:
            rng = np.random.default_rng(seed)
            value = self.function.call(
                copula, rng=rng, read=_read, part=self.name, is_always_kept=is_kept
            )
            return np.array([value])
        model = as_model(copula)
        if self.is_parameter:
            return np.array(
                [each.params.get(self.name, np.nan) for each in model.pairs()] or UNKNOWN
            )
        return BUILT_IN[self.name](model)

    def true_values(self, truth: Any) -> Array:
        if isinstance(truth, Mapping):
            return _by_pair(truth.get(self.name, np.nan))
        if not model_of(truth):
            return UNKNOWN
        outcome = _of_truth(self, truth)
        if outcome.failure:
            raise Failed(outcome.failure)
        return outcome.value

    def is_comparable(self, result: Result, truth: Any) -> bool:
        """Say whether it has an error. One family's parameter does not estimate another's."""
        if not self.is_parameter:
            return True
        families = {result.family, family_of(truth)} - {None}
        return len(families) < 2 or families == ELLIPTICAL

    def estimates(self, result: Result, sample: Sample) -> Array:
        """Read it off a fit."""
        if self.name in result.extras:
            return _by_pair(result.extras[self.name])
        if self == TAU and isinstance(result.copula, Copula | None):
            return np.array([result.tau])  # as estimated; the copula's has gone to θ and back
        if result.copula is None:
            return UNKNOWN
        values = self.of(result.copula, sample.seeds["estimands"])
        if self.function and np.isnan(values).any():
            raise Failed(Failure(RETURNED_NAN).blamed_on(self.name))
        return values


TAU = Estimand("tau")


@lru_cache(maxsize=64)
def _of_truth(estimand: Estimand, truth: Any) -> Outcome:
    """Compute a true value once, apart from the warnings and the time of any one fit."""
    outcome = attempt(lambda: estimand.of(truth, TRUTH_SEED, is_kept=False))
    # Fits in a batch are judged against the τ of the table's row, so all others must be too.
    return Outcome(outcome.value.round(TRUE_DECIMALS)) if estimand == TAU else outcome


atexit.register(_of_truth.cache_clear)  # pyvinecopulib complains of a vine that outlives Python


def _read(answer: Any) -> float:
    return value_of(lambda _: answer, None)


def _by_pair(given: Any) -> Array:
    """Read a value for each two columns from a number, or from a matrix."""
    values = np.asarray(given, dtype=float)
    return above_diagonal(values) if values.ndim == 2 and len(values) > 1 else values.ravel()
