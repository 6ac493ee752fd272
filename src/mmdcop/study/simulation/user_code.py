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

from mmdcop.copulas import Family, copula
from mmdcop.estimation.batch import Batch
from mmdcop.estimation.estimator import Estimator
from mmdcop.estimation.methods import Method
from mmdcop.seeds import child_generator
from mmdcop.types import Array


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
class UserMethod(Method):
    """function(u, family, **options), with `rng` if it takes one, gives τ or the parameters."""

    reference: str
    options: tuple[tuple[str, Any], ...]

    name, description = "function", "A user's function"
    takes_weights = is_batched = False

    def fit(self, batch: Batch, estimator: Estimator) -> Array:
        found = np.full((len(batch.samples), len(estimator.family.bounds)), np.nan)
        for row, seed in enumerate(batch.seeds):
            u = batch.samples[row : row + 1].as_given()
            try:
                found[row] = self.call(u, estimator.family, child_generator(seed))
            except Exception:  # the user's own code may raise anything
                batch.first_error = batch.first_error or traceback.format_exc()
        return found

    def milliseconds(self, estimator: Estimator) -> float:
        return 2.0

    def call(self, u: Array, family: Family, rng: np.random.Generator) -> Array:
        """Search coordinates. As for `itau`, a τ beyond the family's range goes to its end."""
        function, options = load(self.reference), dict(self.options)
        if "rng" in inspect.signature(function).parameters:
            options["rng"] = rng
        result = function(u, family.name, **options)
        named = dict(result) if isinstance(result, Mapping) else {"tau": result}
        if any(value is None or np.size(value) != 1 for value in named.values()):
            raise TypeError(f"it must return τ, or a dict of parameters, not {result!r:.60}")
        values = {name: float(np.ravel(value)[0]) for name, value in named.items()}

        if np.isnan(list(values.values())).any():
            return np.full(len(family.bounds), np.nan)
        if values.keys() != {"tau"}:
            first, *others = family.coordinates(*copula(family.name, **values).values)
            return np.array([np.clip(first, *family.bounds[0]), *others])
        if abs(values["tau"]) > 1:
            raise ValueError(f"it returned τ = {values['tau']:g}; give other parameters in a dict")
        first = family.nearest(values["tau"])
        # τ leaves Student's df unknown, and stands for α = β in Marshall–Olkin.
        return np.array([first, np.nan if family.has_density else first])[: len(family.bounds)]
