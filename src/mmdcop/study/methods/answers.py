"""Read what a user's estimator returns: τ, or a dict."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from mmdcop._utils.names import unknown
from mmdcop._utils.types import Array
from mmdcop.copulas import Copula, Family, copula, get_family
from mmdcop.estimators.estimates import STATUSES, Estimates
from mmdcop.study.methods.estimands import BUILT_IN, PARAMETERS, RETURNED_NAN
from mmdcop.study.methods.result import Result
from mmdcop.study.models import Model, above_diagonal, as_model, from_correlation
from mmdcop.study.storage.outcome import Failed, Failure

KEYS = ("tau", "family", "correlation", "copula", "low", "high", "pvalue", "outliers")


def read_answer(answer: Any, family: Family | None, shape: tuple[int, ...]) -> Result:
    """Read an answer for a sample of this shape, to which `family` was to be fitted."""
    given = dict(answer) if isinstance(answer, Mapping) else {"tau": answer}
    if not given.keys() & {*KEYS, *PARAMETERS, *BUILT_IN}:
        raise ValueError(unknown(next(iter(given), ""), [*KEYS, *PARAMETERS], "key of its dict"))
    is_pair = shape[1] == 2
    numeric = {"low", "high", "pvalue", *PARAMETERS} | ({*BUILT_IN} if is_pair else set())
    numeric |= {name for name in given.keys() & BUILT_IN if np.ndim(given[name]) == 0}
    given |= {name: _number(given[name], answer) for name in given.keys() & numeric}
    if any(np.isnan(given[name]).any() for name in given.keys() & {*numeric, *BUILT_IN}):
        raise Failed(Failure(RETURNED_NAN))

    if "family" in given:
        family = get_family(given["family"])
    result = _estimate(given, family, is_pair)
    if result.copula is not None and (width := as_model(result.copula).width) != shape[1]:
        raise ValueError(f"its copula has {width} columns, the data {shape[1]}")
    result.is_family_chosen = bool({"family", "copula"} & given.keys())
    if "outliers" in given:
        result.outliers, result.outlying_cells = _set_aside(given["outliers"], shape)
    if "pvalue" in given and not 0 <= given["pvalue"] <= 1:
        raise ValueError(f"its pvalue is {given['pvalue']:g}")
    result.pvalue = given.get("pvalue", np.nan)
    if given.keys() & {"low", "high"} and not given.get("low", np.inf) <= given.get(
        "high", -np.inf
    ):
        raise ValueError("an interval needs both low and high, with low ≤ high")

    if isinstance(given.get("standard_error"), Real):
        result.standard_error = float(given["standard_error"])

    # A τ or a parameter that stands for a member of the family has been moved into its range.
    is_moved = is_pair and family and not {"copula", "correlation"} & given.keys()
    taken = {"family", "copula", "outliers", *(["tau", *result.params] if is_moved else [])}
    result.extras |= {name: value for name, value in given.items() if name not in taken}
    return result


def coordinates_of(result: Result, family: Family) -> Array:
    """Place a result within a family. As for `itau`, a τ beyond its range goes to the end."""
    if result.family == family.name and isinstance(result.copula, Copula):
        first, *others = family.coordinates(*result.copula.values)
        return np.array([np.clip(first, *family.bounds[0]), *others])
    first = family.nearest(result.tau)
    # τ leaves a second parameter unknown, but stands for α = β in Marshall–Olkin.
    return np.array([first, np.nan if family.has_density else first])[: family.parameter_count]


def _estimate(given: dict[str, Any], family: Family | None, is_pair: bool) -> Result:
    if "copula" in given:
        return _of_model(as_model(given["copula"]))
    if "correlation" in given:
        matrix = given["correlation"]
        if is_pair and np.size(matrix) == 1:
            matrix = np.where(np.eye(2), 1, np.ravel(matrix))
        return _of_model(from_correlation(matrix, given.get("df")))
    if np.abs(given.get("tau", 0)).max() > 1:
        largest = np.ravel(given["tau"])[np.argmax(np.abs(given["tau"]))]
        raise ValueError(f"it returned τ = {largest:g}; give other parameters in a dict")

    params = {name: given[name] for name in PARAMETERS if name in given}
    if not (is_pair and family and (params or "tau" in given)):
        tau = np.asarray(given.get("tau", np.nan), dtype=float)
        mean = float(np.mean(above_diagonal(tau) if tau.ndim == 2 else tau))
        return Result(tau=mean, params=params, family=family.name if family else None)
    if not family.parameter_count:
        return _of_model(as_model(Copula(family.name, ())))
    model = copula(family.name, tau=given.get("tau"), **params) if params else None
    as_given = Result(tau=given.get("tau", np.nan), family=family.name, copula=model)
    found = Estimates(family, coordinates_of(as_given, family)[None])
    values = {name: float(value[0]) for name, value in found.params.items()}
    is_whole = not any(map(math.isnan, values.values()))
    model = Copula(family.name, tuple(values.values())) if is_whole else None
    return Result(
        STATUSES[found.status_code[0]], float(found.tau[0]), values, family.name, copula=model
    )


def _of_model(model: Model) -> Result:
    params = getattr(model.copula, "params", {})
    return Result("ok", float(model.taus().mean()), params, model.family, copula=model.copula)


def _number(value: Any, answer: Any) -> float:
    if isinstance(value, float):
        return value
    if value is None or np.size(value) != 1 or np.asarray(value).dtype.kind in "bc":
        raise TypeError(f"it must return τ, or a dict of real numbers, not {answer!r:.60}")
    return float(np.ravel(value)[0])


def _set_aside(given: Any, shape: tuple[int, ...]) -> tuple[Array, Array | None]:
    """Read the rows and cells that are set aside, from positions or from Booleans."""
    marks = np.asarray(given)
    if marks.shape in (shape, shape[:1]) and np.isin(marks, (0, 1)).all():
        marks = marks.astype(bool)  # as positions, so many would repeat the first two rows
    if marks.dtype == bool and marks.shape == shape:
        return np.array([], dtype=int), marks
    if marks.dtype == bool and marks.shape == shape[:1]:
        return np.flatnonzero(marks), None
    if marks.dtype == bool or marks.ndim > 1 or not np.isin(marks, np.arange(shape[0])).all():
        raise ValueError(
            f"its outliers are {given!r:.60}, and must be positions of rows from 0, or a Boolean "
            f"for each of the {shape[0]} rows, or for each entry"
        )
    return np.unique(marks).astype(int), None
