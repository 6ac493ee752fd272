"""A Gaussian or Student copula of d columns."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Annotated, Any

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.types import Array
from mmdcop.study.fields import Checked, KeyFault, Sweep, blaming, expand_grid, number, whole
from mmdcop.study.models import from_correlation
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import Role, Setting
from mmdcop.study.storage.files import digest

MAX_D = 500  # a fit by `elliptical` then takes half a minute, and its stored matrix 2 MB
USUAL_DF = 4.0  # as for two columns


def banded(d: int, r: float) -> Array:
    """Make a matrix in which columns i and j have the correlation r^|i − j|."""
    return r ** np.abs(np.subtract.outer(range(d), range(d)))


def equal(d: int, r: float) -> Array:
    return r + (1 - r) * np.eye(d)


def factors(d: int, k: float) -> Array:
    """Make the correlation matrix of a factor model.

    The first factor loads from 0.4 to 0.8. The others share a variance of 0.16, in waves of signs
    that grow longer, so that the second one splits the columns into odd and even.
    """
    if k != int(k) or not 1 <= k < d:
        raise ValueError(f"factors must be a whole number from 1 to d − 1 = {d - 1}, not {k:g}")
    signs = [(-1.0) ** (np.arange(d) // length) for length in range(1, int(k))]
    loadings = np.array([np.linspace(0.4, 0.8, d), *(0.4 * s / np.sqrt(k - 1) for s in signs)])
    shared = loadings.T @ loadings
    return shared + np.diag(1 - np.diag(shared))


PATTERNS = {"banded": banded, "equal": equal, "factors": factors}
EXPLANATIONS = {
    "banded": "In the matrix “banded r”, the entry (i, j) is r to the power |i − j|.",
    "equal": "In the matrix “equal r”, every pair of columns has the correlation r.",
    "factors": "In the matrix “factors k”, the columns depend through k common factors.",
}


def _correlations(given: Any) -> tuple[tuple[str, Any], ...]:
    """Read each correlation as a pattern with its number, or as "matrix" with its rows."""
    if _is_matrix(given):
        return (("matrix", tuple(tuple(map(number, row)) for row in given)),)
    if isinstance(given, list | tuple) and given:
        return tuple(dict.fromkeys(each for item in given for each in _correlations(item)))
    if not (isinstance(given, dict) and len(given) == 1):
        raise ValueError(
            f"expected {{banded: r}}, {{equal: r}}, {{factors: k}} or a matrix, not {given!r:.60}"
        )
    ((pattern, values),) = given.items()
    pattern = choose(pattern, PATTERNS, "pattern of correlation")
    return tuple((pattern, number(value)) for value in expand_grid(values))


def _is_matrix(given: Any) -> bool:
    if not (isinstance(given, list | tuple) and given):
        return False
    if not all(isinstance(row, list | tuple) and row and np.isscalar(row[0]) for row in given):
        return False
    if {len(row) for row in given} != {len(given)}:
        raise ValueError(f"a matrix of {len(given)} rows needs {len(given)} numbers in each")
    return True


@dataclass(frozen=True)
class Matrices(Source):
    width: int
    pattern: str
    value: Any
    df: float | None  # None for the Gaussian family

    keys = {
        "d": (Sweep[Annotated[int, whole(2, MAX_D)]] | None, None),
        "correlation": (
            Annotated[Any, Checked(_correlations, {"type": ["object", "array"]})],
            None,
        ),
    }
    also_reads = ("family", "tau", "params")
    declares = (
        Setting("d", Role.SAMPLE, "Number of columns, d", holds=int),
        Setting(
            "correlation",
            Role.SAMPLE,
            "Correlation matrix",
            "correlation matrix",
            str,
            phrase="{value}",
            in_sentence="the correlation matrix “{value}”",
        ),
    )

    @classmethod
    def expand(cls, block: Any) -> list[Source]:
        found = []
        for df, (pattern, value) in product(_degrees(block), _patterns(block)):
            widths = block.d or [len(value) if pattern == "matrix" else None]
            if None in widths:
                raise KeyFault("correlation", "give the number of columns too, as in d: 10")
            if pattern == "matrix" and ({*widths} != {len(value)} or len(value) > MAX_D):
                raise KeyFault(
                    "correlation", f"it has {len(value)} rows, which must be d ≤ {MAX_D}"
                )
            found += [cls(d, pattern, value, df) for d in widths]
        with blaming("correlation" if block.correlation else "tau"):
            return [source for source in found if source.truth]

    def draw(self, n: int, seed: int) -> tuple[Array, Any]:
        return self.truth.rvs(n, rng=seed), self.truth

    def settings(self) -> dict[str, Any]:
        name = digest(self.value)[:4] if self.pattern == "matrix" else f"{self.value:.6g}"
        return {
            "family": "gaussian" if self.df is None else "student",
            "parameter2": self.df,
            "d": self.width,
            "correlation": f"{self.pattern} {name}",
        }

    @property
    def d(self) -> int:
        return self.width

    @property
    def explanation(self) -> str:
        return EXPLANATIONS.get(self.pattern, "")

    @cached_property
    def truth(self) -> Any:
        is_given = self.pattern == "matrix"
        matrix = self.value if is_given else PATTERNS[self.pattern](self.width, self.value)
        return from_correlation(matrix, self.df).copula


def _degrees(block: Any) -> list[float | None]:
    if not block.family or set(block.family) - {"gaussian", "student"}:
        raise KeyFault("family", "with d or correlation, the family is gaussian or student")
    dfs = block.params.get("df", (USUAL_DF,))
    if block.params.keys() - {"df"} or (block.params and "student" not in block.family):
        raise KeyFault("params", "with d or correlation, the only parameter is Student's df")
    if min(dfs) < 1:
        raise KeyFault("params", f"df must be 1 or more, not {min(dfs):g}")
    return [df for family in block.family for df in (dfs if family == "student" else [None])]


def _patterns(block: Any) -> list[tuple[str, Any]]:
    """List the patterns of correlation, among which a τ stands for equal correlations."""
    if bool(block.correlation) == bool(block.tau):
        key = "tau" if block.tau else "d"
        raise KeyFault(key, "give either a correlation, or one tau for every pair of columns")
    if block.tau and max(map(abs, block.tau)) >= 1:
        raise KeyFault("tau", "it must lie between -1 and 1")
    return list(block.correlation or [("equal", float(np.sin(np.pi / 2 * t))) for t in block.tau])
