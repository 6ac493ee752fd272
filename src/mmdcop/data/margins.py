"""Put draws from a copula on the scale of the data."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import scipy

from mmdcop._utils.names import choose, column_at
from mmdcop._utils.types import Array, Interval
from mmdcop.data import remarks
from mmdcop.data.prepared import Data
from mmdcop.data.ties import LEAST_BLOCK

Margins: TypeAlias = str | Sequence[Any] | Mapping[str, Any]


class Scales:
    """The margin of each column: a sorted sample, or a distribution of SciPy's."""

    def __init__(self, data: Data, kept_cells: Array, margins: Margins) -> None:
        self.data = data
        self.margins = []
        for k, margin in enumerate(_by_column(margins, data.columns)):
            if isinstance(margin, str):
                is_all = choose(margin, ("all", "kept"), "choice for margins") == "all"
                column = data.values[~data.coded_cells[:, k] if is_all else kept_cells[:, k], k]
                margin = np.sort(column[np.isfinite(column)])
            else:
                _check_distribution(margin, data.columns[k])
            self.margins.append(margin)

    def number(self, k: int, value: Any) -> Any:
        """Check a value of column k, and put it on the scale on which the data hold that column.

        An ordered level is its number from 0, and a number between two levels lies between theirs.
        """
        name = self.data.columns[k]
        levels = self.data.levels[k] if self.data.levels else ()
        if value in levels:
            return levels.index(value)
        if not (isinstance(value, Real) and np.isfinite(float(value))):
            raise ValueError(
                f"the given value of {name} must be a number or a level, not {value!r}"
            )
        if not (levels and all(isinstance(level, Real) for level in levels)):
            return value
        if list(levels) != sorted(levels):
            raise ValueError(f"{value!r} is no level of {name}, whose levels do not rise")
        return int(np.searchsorted(levels, float(value))) - 0.5

    def share_up_to(self, k: int, value: Any) -> tuple[float, str]:
        """Give the chance that column k is at most this value, and any note on that."""
        margin = self.margins[k]
        number = self._on_margin(k, value)
        if not isinstance(margin, np.ndarray):
            return _cdf(margin, number), ""
        share = int(np.searchsorted(margin, number, "right")) / len(margin)
        if 0 < share < 1:
            return share, ""
        return share, remarks.on_level_beyond(self.data.columns[k], value, is_above=share == 1)

    def levels(self, k: int, value: Any) -> tuple[Interval, str]:
        """Give the levels, from 0 to 1, that a value of column k stands for, and any note on that.

        They are a single point, unless the value is tied or has a chance of its own.
        """
        margin = self.margins[k]
        name = self.data.columns[k]
        number = self._on_margin(k, value)
        if not isinstance(margin, np.ndarray):
            high = _cdf(margin, number)
            is_discrete = _is_discrete(margin)
            mass = float(margin.pmf(number)) if hasattr(margin, "pmf") else 0.0
            if not mass and (is_discrete or not 0 < high < 1):
                raise ValueError(f"{name} = {value} is impossible under its margin")
            return (max(high - mass, 0.0), high), ""
        n = len(margin)
        below, up_to = (int(np.searchsorted(margin, number, s)) for s in ("left", "right"))
        if up_to - below > max(1, LEAST_BLOCK * n):
            return (below / n, up_to / n), ""
        level = (below + up_to + 1) / (2 * n + 2)
        is_beyond = up_to == 0 or below == n
        return (level, level), remarks.on_given_beyond(name, value) if is_beyond else ""

    def quantiles(self, u: Array) -> Array:
        """Put each column of u on the scale of the data.

        The array holds objects if some ordered levels are not numbers.
        """
        columns = list(self.numbers(u).T)
        for k, names in enumerate(self.data.levels):
            if names and isinstance(self.margins[k], np.ndarray):
                kind = float if all(isinstance(name, Real) for name in names) else object
                columns[k] = np.array(names, dtype=kind)[columns[k].astype(int)]
        return np.column_stack(columns)

    def numbers(self, u: Array) -> Array:
        """Give the `quantiles`, with ordered levels as their numbers from 0."""
        return np.column_stack([*map(_quantiles, self.margins, u.T)])

    def _on_margin(self, k: int, value: Any) -> float:
        """A distribution is on the scale of the levels themselves, if those are numbers."""
        number = self.number(k, value)
        is_own = isinstance(value, Real) and not isinstance(self.margins[k], np.ndarray)
        return float(value if is_own else number)


def _is_discrete(margin: Any) -> bool:
    """SciPy's newer distributions have both a `pdf` and a `pmf`, of which one is 0."""
    median = _quantiles(margin, np.array([0.5]))[0]
    return not hasattr(margin, "pdf") or (hasattr(margin, "pmf") and margin.pmf(median) > 0)


def _cdf(margin: Any, value: float) -> float:
    """SciPy's newer distributions of counts interpolate between the whole numbers."""
    is_of_counts = not hasattr(margin, "ppf") and _is_discrete(margin)
    return float(margin.cdf(np.floor(value) if is_of_counts else value))


def _check_distribution(margin: Any, column: str) -> None:
    whose = f"the margin of {column}"
    if not (hasattr(margin, "ppf") or hasattr(margin, "icdf")):
        raise ValueError(
            f"{whose} must be 'all', 'kept' or a SciPy distribution, not {margin!r:.60}"
        )
    name = str(getattr(margin, "__name__" if isinstance(margin, type) else "name", ""))
    if isinstance(margin, type) or getattr(scipy.stats, name, None) is margin:
        raise ValueError(
            f"{whose} is the whole family {name}; call it with its parameters to get one "
            "distribution, as in stats.norm(100, 15)"
        )
    if np.isnan(_quantiles(margin, np.array([0.5]))).any():
        raise ValueError(
            f"{whose} has invalid parameters, so it has no quantiles; check its shapes"
        )


def _quantiles(margin: Any, u: Array) -> Array:
    if isinstance(margin, np.ndarray):
        return margin[np.minimum((u * len(margin)).astype(np.intp), len(margin) - 1)]
    return margin.ppf(u) if hasattr(margin, "ppf") else margin.icdf(u)


def _by_column(margins: Any, columns: Sequence[str]) -> list[Any]:
    if isinstance(margins, Mapping):
        named = {column_at(key, columns): each for key, each in margins.items()}
        return [named.get(k, "all") for k in range(len(columns))]
    if isinstance(margins, str) or not hasattr(margins, "__len__"):
        return [margins] * len(columns)
    if len(margins) != len(columns):
        raise ValueError(f"margins has {len(margins)} entries, and the data {len(columns)} columns")
    return list(margins)
