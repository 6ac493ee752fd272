"""The chance that some columns are all above their levels, on the scale of the data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from mmdcop._utils.names import column_at
from mmdcop._utils.types import Array, Seed
from mmdcop.data.margins import Scales
from mmdcop.inference import remarks

ROUGH = 0.2  # a Monte Carlo error beyond this share of the chance gets a note

# From a point of the unit cube and a seed, the chance of being above it, and its standard error.
Survival: TypeAlias = Callable[[Array, Seed], tuple[float, float]]


class Chance(float):
    """A probability, with the Monte Carlo `standard_error` of any simulation that found it."""

    standard_error: float

    def __new__(cls, value: float, standard_error: float = 0.0) -> Self:
        chance = super().__new__(cls, value)
        chance.standard_error = standard_error
        return chance


@dataclass(frozen=True)
class Exceedance:
    """The model's chance, beside the count of the data's rows that are above the same levels."""

    chance: Chance
    rows_above: int
    rows: int  # that have a value in each of those columns
    notes: list[str]


def exceedance_of(
    scales: Scales, levels: Mapping[Any, Any], survival: Survival, rng: Seed
) -> Exceedance:
    """Put the levels into the unit cube by their margins, and ask the copula."""
    if not (hasattr(levels, "items") and len(levels)):
        raise ValueError(f"levels must be a dict of values by column, not {levels!r:.60}")
    data = scales.data
    values = {column_at(key, data.columns): value for key, value in levels.items()}
    if len(values) < len(levels):
        raise ValueError("levels names one column twice")

    point = np.zeros(len(data.columns))
    notes = []
    for k, value in values.items():
        point[k], note = scales.share_up_to(k, value)
        notes += [note] if note else []
    chance = Chance(*survival(point, rng))
    if chance.standard_error > ROUGH * chance:
        notes.append(remarks.on_rough_chance(chance, chance.standard_error))

    chosen = np.where(data.coded_cells, np.nan, data.values)[:, [*values]]
    known = chosen[~np.isnan(chosen).any(axis=1)]
    is_above = known > [scales.number(k, value) for k, value in values.items()]
    return Exceedance(chance, int(is_above.all(axis=1).sum()), len(known), notes)
