"""An estimator that a config names as `module:function`."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array
from mmdcop.copulas import copula
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator
from mmdcop.study.files import digest
from mmdcop.study.simulation import workers
from mmdcop.study.simulation.snapshot import Snapshot
from mmdcop.study.simulation.workers import Failure

RETURNED_NAN = "it returned NaN"


@dataclass(frozen=True)
class UserEstimator(Estimator):
    """function(u, family, **options), with `rng` if it takes one, gives τ or the parameters."""

    code: Snapshot
    options: tuple[tuple[str, Any], ...]
    timeout: float | None  # seconds for one call

    method, description, takes_weights = "function", "A user's function", False

    def search(self, batch: Batch) -> Array:
        """It needs an open `workers.Pool`."""
        self.code.function()  # so that the workers inherit it, and no import counts as its time
        samples = (batch.samples[row : row + 1].as_given() for row in range(len(batch.samples)))
        rngs = map(child_generator, batch.seeds)
        calls = [partial(self._call, *each) for each in zip(samples, rngs, strict=True)]
        answers = workers.current.get().run(calls, self.code.reference, self.timeout)
        batch.failures = {k: each for k, each in enumerate(answers) if isinstance(each, Failure)}
        nothing = np.full(self.family.parameter_count, np.nan)
        return np.array([nothing if k in batch.failures else x for k, x in enumerate(answers)])

    def _call(self, u: Array, rng: np.random.Generator) -> Array | Failure:
        """Search coordinates. As for `itau`, a τ beyond the family's range goes to its end."""
        function, options, family = self.code.function(), dict(self.options), self.family
        if "rng" in inspect.signature(function).parameters:
            options["rng"] = rng
        with workers.global_seeds(int(digest(rng.bit_generator.state), 16)):
            result = function(u, family.name, **options)
        named = dict(result) if isinstance(result, Mapping) else {"tau": result}
        if any(value is None or np.size(value) != 1 for value in named.values()):
            raise TypeError(f"it must return τ, or a dict of parameters, not {result!r:.60}")
        values = {name: float(np.ravel(value)[0]) for name, value in named.items()}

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
