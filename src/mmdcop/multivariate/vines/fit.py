"""Fit a vine to a user's data."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np

from mmdcop._utils.extras import require
from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array
from mmdcop.bivariate.selection import candidates_among
from mmdcop.data.frames import as_numbers
from mmdcop.data.prepared import Data
from mmdcop.multivariate.vines.result import VineFit

VINE_METHODS = ("reweighted", "mmd")
MAX_COLUMNS = 50


def fit_vine(
    x: Any,
    *,
    method: str = "reweighted",
    structure: Any = None,
    families: Iterable[str] | None = None,
    truncation: int | None = None,
    missing: str = "raise",
    ties: str = "auto",
) -> VineFit:
    """Fit a vine copula to two or more columns, in spite of outliers.

    The method is ours, and rests on simulation. It needs pyvinecopulib, in the ``vines`` extra.

    Parameters
    ----------
    x : array_like or data frame, of shape (n, d)
        On any scale, with d from 2 to 50.
    method : {"reweighted", "mmd"}
        "reweighted" sets aside the rows that a vine of MMD pairs finds implausible, and fits the
        rest by likelihood and BIC. "mmd" is that first vine, on all the rows.
    structure : pyvinecopulib.RVineStructure or sequence, optional
        A sequence of the columns' names, or positions from 0, gives the D-vine in that order. By
        default, each tree joins the most dependent pairs.
    families : iterable of str, optional
        As in `select`. Weak pairs become independence only if "independence" is among them.
        Under "mmd", BB1 and Tawn are candidates only if they are named.
    truncation : int, optional
        The number of trees to fit. Later pairs are independence.
    missing, ties
        As in `fit`.

    Returns
    -------
    VineFit

    Warns
    -----
    FitWarning
        Of heavy ties, columns that are perfectly dependent, and parameters on a boundary.

    Examples
    --------
    >>> import mmdcop
    >>> import numpy as np
    >>> x = np.random.default_rng(0).normal(size=(500, 4)).cumsum(axis=1)
    >>> x[7] = [4, -6, 7, -8]
    >>> vine = mmdcop.fit_vine(x)
    >>> vine.vinecop.dim, 7 in vine.outliers
    (4, True)
    """
    data = prepare_wide(*as_numbers(x), missing, ties)
    result = vine_of(data, method, structure, families, truncation)
    warn(result.notes)
    return result


def prepare_wide(values: Array, names: Sequence[str], missing: str, ties: str) -> Data:
    if values.ndim != 2 or not 2 <= values.shape[1] <= MAX_COLUMNS:
        hint = "; transpose it" if values.ndim == 2 and 1 < len(values) < values.shape[1] else ""
        shape = f"(n, d), with d from 2 to {MAX_COLUMNS}"
        raise ValueError(f"the data must have shape {shape}, not {values.shape}{hint}")
    return Data.of(values, names, missing, ties)


def vine_of(
    data: Data, method: str, structure: Any, families: Iterable[str] | None, truncation: int | None
) -> VineFit:
    """As `fit_vine`, with notes in place of warnings."""
    require("pyvinecopulib", "vines")
    from mmdcop.multivariate.vines import engine, pairs, screening

    method, candidates = choose(method, VINE_METHODS, "method"), candidates_among(families)
    trees, notes = (
        _tree_count(truncation, len(data.columns)),
        _duplicates(data.values, data.columns),
    )
    types = ["d" if is_tied else "c" for is_tied in data.is_tied]
    layout = engine.Layout(types, _structure(structure, data.columns, trees), trees)

    if method == "reweighted":
        is_kept, fit_tree = (
            screening.screen_vine(data.values, layout, candidates),
            pairs.by_likelihood,
        )
    else:
        is_kept, fit_tree = np.ones(data.n, dtype=bool), pairs.by_mmd_where_it_applies
        if families is None:  # with every row kept, these would fit the outliers
            candidates = [family for family in candidates if not family.needs_clear_lead]
        if any(data.is_tied) and trees > 1:
            notes += (
                "Past the first tree, tied pairs are fitted by likelihood, which is fragile.",
            )
    fitted = layout.fit(layout.ranks(data.values, is_kept)[is_kept], partial(fit_tree, candidates))
    vinecop = engine.assemble(fitted.structure, fitted.pair_copulas)
    return VineFit(vinecop, method, replace(data, notes=data.notes + notes), is_kept)


def _tree_count(truncation: int | None, d: int) -> int:
    if truncation is None:
        return d - 1
    if not (isinstance(truncation, Integral) and truncation >= 1):
        raise ValueError(f"truncation must be a whole number, 1 or more, not {truncation}")
    return min(int(truncation), d - 1)


def _structure(given: Any, columns: Sequence[str], trees: int) -> Any:
    if given is None:
        return None
    pv, d = require("pyvinecopulib", "vines"), len(columns)
    if not isinstance(given, pv.RVineStructure):
        if np.ndim(given) != 1:
            raise ValueError(
                "structure must be a pyvinecopulib.RVineStructure, or list the columns"
            )
        order = [
            columns.index(choose(each, columns, "column")) if isinstance(each, str) else each
            for each in given
        ]
        if sorted(order) != list(range(d)):
            raise ValueError(f"structure must list each of the {d} columns once, not {[*given]}")
        given = pv.DVineStructure([int(k) + 1 for k in order])
    if given.dim != d:
        raise ValueError(f"the structure has {given.dim} variables, and the data {d} columns")
    copy = pv.RVineStructure.from_matrix(given.matrix)
    copy.truncate(min(trees, copy.trunc_lvl))
    return copy


def _duplicates(values: Array, columns: Sequence[str]) -> tuple[str, ...]:
    levels = [np.unique(column, return_inverse=True)[1] for column in values.T]
    return tuple(
        f"{columns[a]} and {columns[b]} are perfectly dependent, so no density fits. Drop one."
        for a, b in combinations(range(len(columns)), 2)
        if np.ptp(levels[a] - levels[b]) == 0 or np.ptp(levels[a] + levels[b]) == 0
    )
