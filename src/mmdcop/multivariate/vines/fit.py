"""Fit a vine to a user's data."""

from collections.abc import Iterable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from mmdcop._utils.extras import require
from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop.bivariate.selection import candidates_among
from mmdcop.data.codes import NaValues
from mmdcop.data.frames import as_frame
from mmdcop.data.prepared import Data
from mmdcop.multivariate.checks import check_shape, duplicates
from mmdcop.multivariate.vines.result import VineFit
from mmdcop.screening.verdicts import Verdicts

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
    na_values: NaValues = None,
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
        rest by likelihood and BIC. "mmd" is that first vine, on all the rows but codes.
    structure : pyvinecopulib.RVineStructure or sequence, optional
        A sequence of the columns' names, or positions from 0, gives the D-vine in that order. By
        default, each tree joins the most dependent pairs.
    families : iterable of str, optional
        As in `select`. Weak pairs become independence only if "independence" is among them.
        Under "mmd", BB1 and Tawn are candidates only if they are named.
    truncation : int, optional
        The number of trees to fit. Later pairs are independence.
    missing, na_values, ties
        As in `fit`.

    Returns
    -------
    VineFit

    Warns
    -----
    FitWarning
        Of each of `VineFit.notes`.

    See Also
    --------
    fit_elliptical : For more columns, or to set aside single cells.
    mmdcop.plots.plot_vine : Draws the first tree.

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
    data = prepare_for_vine(x, missing, ties, na_values)
    result = vine_of(data, method, structure, families, truncation)
    warn(result.notes)
    return result


def prepare_for_vine(x: Any, missing: str, ties: str, na_values: NaValues) -> Data:
    frame = as_frame(x)
    check_shape(frame.values, MAX_COLUMNS, "; for more columns, use fit_elliptical")
    return Data.of(frame, missing, ties, na_values)


def vine_of(
    data: Data, method: str, structure: Any, families: Iterable[str] | None, truncation: int | None
) -> VineFit:
    """As `fit_vine`, with notes in place of warnings."""
    require("pyvinecopulib", "vines")
    from mmdcop.multivariate.vines import engine, pairs, screening

    method, candidates = choose(method, VINE_METHODS, "method"), candidates_among(families)
    rows, trees = data.uncoded, _tree_count(truncation, len(data.columns))
    notes = [
        f"{names} are perfectly dependent, so no density fits. Drop one."
        for names in duplicates(rows)
    ]
    types = ["d" if is_tied else "c" for is_tied in rows.is_tied]
    layout = engine.Layout(types, _structure(structure, data.columns, trees), trees)

    if method == "reweighted":
        verdicts = screening.screen_vine(rows, layout, candidates)
        u = layout.ranks(rows.values, verdicts.is_kept)[verdicts.is_kept]
        fitted = layout.fit(u, partial(pairs.by_likelihood, candidates))
    else:
        if families is None:  # with every row kept, these would fit the outliers
            candidates = [family for family in candidates if not family.needs_clear_lead]
        if any(rows.is_tied) and trees > 1:
            notes.append(
                "Past the first tree, tied pairs are fitted by likelihood, which is fragile."
            )
        u = layout.ranks(rows.values, is_kept := np.ones(rows.n, dtype=bool))
        fitted = layout.fit(u, partial(pairs.by_mmd_where_it_applies, candidates))
        verdicts = Verdicts.of(is_kept, screening.rarity_under(fitted, u, is_kept))
    vinecop = engine.assemble(fitted.structure, fitted.pair_copulas)
    return VineFit(vinecop, method, data, verdicts.beside_codes(data.is_coded), tuple(notes))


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
    if given.trunc_lvl == 0:
        raise ValueError("the structure has no tree (trunc_lvl=0), so there is nothing to fit")
    copy = pv.RVineStructure.from_matrix(given.matrix)
    copy.truncate(min(trees, copy.trunc_lvl))
    return copy
