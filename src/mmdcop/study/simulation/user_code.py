"""An estimator that a config names as `module:function`."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array
from mmdcop.copulas import copula
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.study.simulation import workers
from mmdcop.study.simulation.messages import Failure, Request
from mmdcop.study.simulation.snapshot import Snapshot

RETURNED_NAN = "it returned NaN"


@dataclass(frozen=True)
class UserEstimator(Estimator):
    """function(u, family, **options), with `rng` if it takes one, gives τ or the parameters."""

    code: Snapshot
    options: tuple[tuple[str, Any], ...]
    timeout: float | None  # seconds for one call
    # What a call takes decides no result, so it is in no key.
    seconds: float | None = field(default=None, repr=False, compare=False)  # as the config says
    measured: float = field(default=0.0, repr=False, compare=False)

    method, description, takes_weights = "function", "A user's function", False

    def search(self, batch: Batch) -> Array:
        """It needs `Workers.recording`, which also gathers why any call failed."""
        found = np.full((len(batch.samples), self.family.parameter_count), np.nan)
        for row, seed in enumerate(batch.seeds):
            u = batch.samples[row : row + 1].as_given()
            request = Request((u, self.family.name), dict(self.options), child_generator(seed))
            call = workers.call(self.code, request, self.timeout, self._coordinates)
            if not call.failure:
                found[row] = call.value
        return found

    def _coordinates(self, values: dict[str, float]) -> Array | Failure:
        """As for `itau`, a τ beyond the family's range goes to its end."""
        family = self.family
        if np.isnan(list(values.values())).any():
            return Failure(RETURNED_NAN)
        if values.keys() != {"tau"}:
            first, *others = family.coordinates(*copula(family.name, **values).values)
            return np.array([np.clip(first, *family.bounds[0]), *others])
        if abs(values["tau"]) > 1:
            raise ValueError(f"it returned τ = {values['tau']:g}; give other parameters in a dict")
        first = family.nearest(values["tau"])
        # τ leaves a second parameter unknown, but stands for α = β in Marshall–Olkin.
        return np.array([first, np.nan if family.has_density else first])[: family.parameter_count]


def timeout_of(estimator: Estimator) -> float | None:
    return estimator.timeout if isinstance(estimator, UserEstimator) else None


def without_timeout(estimator: Estimator) -> Estimator:
    return replace(estimator, timeout=None) if isinstance(estimator, UserEstimator) else estimator
