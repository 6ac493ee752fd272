"""Put draws from a copula on the scale of the data."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array
from mmdcop.data.prepared import Data

Margins: TypeAlias = str | Sequence[Any] | Mapping[str, Any]


class Scales:
    """The margin of each column: a sorted sample, or a distribution of SciPy's."""

    def __init__(self, data: Data, kept_cells: Array, margins: Margins) -> None:
        self.data, self.margins = data, []
        for k, margin in enumerate(_by_column(margins, data.columns)):
            if isinstance(margin, str):
                is_all = choose(margin, ("all", "kept"), "choice for margins") == "all"
                column = data.values[~data.coded_cells[:, k] if is_all else kept_cells[:, k], k]
                margin = np.sort(column[np.isfinite(column)])
            elif not (hasattr(margin, "ppf") or hasattr(margin, "icdf")):
                raise ValueError(
                    f"the margin of {data.columns[k]} must be 'all', 'kept' or a SciPy "
                    f"distribution, not {margin!r:.60}"
                )
            self.margins.append(margin)

    def quantiles(self, u: Array) -> Array:
        """For each column of u. The array holds objects if some ordered levels are not numbers."""
        columns, levels = [], self.data.levels or [()] * len(self.margins)
        for margin, names, level in zip(self.margins, levels, u.T, strict=True):
            if not isinstance(margin, np.ndarray):
                columns.append((margin.ppf if hasattr(margin, "ppf") else margin.icdf)(level))
                continue
            drawn = margin[np.minimum((level * len(margin)).astype(np.intp), len(margin) - 1)]
            kind = float if all(isinstance(name, Real) for name in names) else object
            columns.append(np.array(names, dtype=kind)[drawn.astype(int)] if names else drawn)
        return np.column_stack(columns)


def _by_column(margins: Any, columns: Sequence[str]) -> list[Any]:
    if isinstance(margins, Mapping):
        named = {choose(str(name), columns, "column"): each for name, each in margins.items()}
        return [named.get(name, "all") for name in columns]
    if isinstance(margins, str) or not hasattr(margins, "__len__"):
        return [margins] * len(columns)
    if len(margins) != len(columns):
        raise ValueError(f"margins has {len(margins)} entries, and the data {len(columns)} columns")
    return list(margins)
