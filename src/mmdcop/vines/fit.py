"""Fit a vine to a user's data."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import combinations, compress
from numbers import Integral
from typing import Any

import numpy as np

from mmdcop.estimation.data import complete_rows, treat_ties
from mmdcop.estimation.frames import as_numbers
from mmdcop.estimation.selection import candidates_among
from mmdcop.extras import require
from mmdcop.names import choose
from mmdcop.notes import warn
from mmdcop.types import Array
from mmdcop.vines.result import VineFit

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
    values, names = as_numbers(x)
    options = method, structure, families, truncation, missing, ties
    result = vine_of(values, names, *options)
    warn(result.notes)
    return result


def vine_of(
    values: Array,
    names: Sequence[str],
    method: str,
    structure: Any,
    families: Iterable[str] | None,
    truncation: int | None,
    missing: str,
    ties: str,
) -> VineFit:
    """As `fit_vine`, with notes in place of warnings."""
    require("pyvinecopulib", "vines")
    from mmdcop.vines import engine, pairs, screening

    method, candidates = choose(method, VINE_METHODS, "method"), candidates_among(families)
    columns = _column_names(values, names)
    trees = _tree_count(truncation, len(columns))
    values, is_complete = complete_rows(values, columns, missing)
    tied, notes = treat_ties(values, columns, ties)
    types = ["d" if is_tied else "c" for is_tied in tied]
    layout = engine.Layout(types, _structure(structure, columns, trees), trees)

    if method == "reweighted":
        is_kept, fit_tree = screening.screen(values, layout, candidates), pairs.by_likelihood
    else:
        is_kept, fit_tree = np.ones(len(values), dtype=bool), pairs.by_mmd_where_it_applies
        if any(tied) and trees > 1:
            notes += (
                "Past the first tree, tied pairs are fitted by likelihood, which is fragile.",
            )
    u = screening.ranks(values, is_kept, types)[is_kept]
    fitted = layout.fit(u, partial(fit_tree, candidates))
    vinecop = engine.assemble(fitted.structure, fitted.pair_copulas)
    notes += _duplicates(values, columns)
    return VineFit(
        vinecop,
        method,
        columns,
        values,
        is_complete,
        is_kept,
        notes,
        tuple(compress(columns, tied)),
    )


def _column_names(values: Array, names: Sequence[str]) -> tuple[str, ...]:
    if values.ndim != 2 or not 2 <= values.shape[1] <= MAX_COLUMNS:
        hint = "; transpose it" if values.ndim == 2 and 1 < len(values) < values.shape[1] else ""
        shape = f"(n, d), with d from 2 to {MAX_COLUMNS}"
        raise ValueError(f"the data must have shape {shape}, not {values.shape}{hint}")
    return tuple(names) or tuple(f"column {k + 1}" for k in range(values.shape[1]))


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
