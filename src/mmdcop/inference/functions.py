"""A function of the copula, such as a joint risk, over the members of a family."""

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

import numpy as np

from mmdcop._utils.types import Array, Interval
from mmdcop.copulas import Copula, Family

Function: TypeAlias = Callable[[Copula], float]

# In each search coordinate, for one parameter and for two. A function need not be monotone, so
# the ends alone would not do.
POINTS = (65, 9)


def values_at(function: Function, family: Family, coordinates: Array) -> Array:
    """Evaluate the function at the member in each row of search coordinates."""
    count = family.parameter_count
    members = np.column_stack(family.params_at(*coordinates.T)) if count else coordinates[:, :0]
    with np.errstate(all="ignore"):  # at the far ends of a family
        return np.array([value_of(function, Copula(family.name, (*m,))) for m in members.tolist()])


def value_of(function: Function, model: object) -> float:
    value = function(model)  # type: ignore[arg-type]
    if value is None or isinstance(value, str) or np.size(value) != 1:
        raise ValueError(f"a function of the copula must return one number, not {value!r:.60}")
    return float(np.ravel(value)[0])


def range_over(function: Function, family: Family, ends: Array) -> Interval:
    """Give values that span a function's range over a box of search coordinates.

    Each coordinate runs between its own ends, which are a column of `ends`.
    """
    values = values_at(function, family, _lattice(ends))
    return float(np.nanmin(values)), float(np.nanmax(values))


def limits_of(function: Function, family: Family) -> Interval:
    """Give the limits that a function cannot pass within the family.

    Only an extreme in a corner is a known limit.
    """
    bounds = np.transpose(family.bounds)
    lattice = _lattice(bounds)
    values = values_at(function, family, lattice)
    is_corner = ((lattice == bounds[0]) | (lattice == bounds[1])).all(axis=1)
    low, high = np.nanmin(values), np.nanmax(values)
    return (
        low if low in values[is_corner] else -np.inf,
        high if high in values[is_corner] else np.inf,
    )


def _lattice(ends: Array) -> Array:
    axes = [np.linspace(low, high, POINTS[ends.shape[1] - 1]) for low, high in ends.T]
    return np.array(list(product(*axes)))
