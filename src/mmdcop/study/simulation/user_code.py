"""Functions that a config names as `module:function`. The module may lie in the working folder."""

import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mmdcop._utils.seeds import child_generator
from mmdcop._utils.types import Array
from mmdcop.copulas import copula
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.estimator import Estimator


def load(reference: str) -> Callable[..., Any]:
    module, _, name = reference.partition(":")
    if not name:
        raise ValueError("write it as module:function")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return getattr(importlib.import_module(module), name)


def source(reference: str) -> str:
    """Of the whole module, since the function may call its neighbours."""
    load(reference)
    return inspect.getsource(sys.modules[reference.partition(":")[0]])


@dataclass(frozen=True)
class UserEstimator(Estimator):
    """function(u, family, **options), with `rng` if it takes one, gives τ or the parameters."""

    reference: str
    options: tuple[tuple[str, Any], ...]

    method, description, takes_weights = "function", "A user's function", False

    def search(self, batch: Batch) -> Array:
        found = np.full((len(batch.samples), self.family.parameter_count), np.nan)
        for row, seed in enumerate(batch.seeds):
            u = batch.samples[row : row + 1].as_given()
            try:
                found[row] = self.call(u, child_generator(seed))
            except Exception:  # the user's own code may raise anything
                batch.first_error = batch.first_error or traceback.format_exc()
        return found

    def call(self, u: Array, rng: np.random.Generator) -> Array:
        """Search coordinates. As for `itau`, a τ beyond the family's range goes to its end."""
        function, options, family = load(self.reference), dict(self.options), self.family
        if "rng" in inspect.signature(function).parameters:
            options["rng"] = rng
        result = function(u, family.name, **options)
        named = dict(result) if isinstance(result, Mapping) else {"tau": result}
        if any(value is None or np.size(value) != 1 for value in named.values()):
            raise TypeError(f"it must return τ, or a dict of parameters, not {result!r:.60}")
        values = {name: float(np.ravel(value)[0]) for name, value in named.items()}

        if np.isnan(list(values.values())).any():
            return np.full(family.parameter_count, np.nan)
        if values.keys() != {"tau"}:
            first, *others = family.coordinates(*copula(family.name, **values).values)
            return np.array([np.clip(first, *family.bounds[0]), *others])
        if abs(values["tau"]) > 1:
            raise ValueError(f"it returned τ = {values['tau']:g}; give other parameters in a dict")
        first = family.nearest(values["tau"])
        # τ leaves a second parameter unknown, but stands for α = β in Marshall–Olkin.
        return np.array([first, np.nan if family.has_density else first])[: family.parameter_count]
