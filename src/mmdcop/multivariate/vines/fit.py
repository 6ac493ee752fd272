"""Fit a vine to a user's data."""

from collections.abc import Iterable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from mmdcop._utils.extras import require
from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop._utils.text import listed
from mmdcop.bivariate.selection import candidates_among
from mmdcop.copulas import Family
from mmdcop.copulas.export import is_in_pyvinecopulib
from mmdcop.data.checks import Accepts, prepare
from mmdcop.data.declared import NaValues
from mmdcop.data.prepared import Data
from mmdcop.multivariate.duplicates import duplicates
from mmdcop.multivariate.vines import remarks
from mmdcop.multivariate.vines.result import VineFit
from mmdcop.screening.verdicts import Verdicts

VINE_METHODS = ("reweighted", "mmd")
MAX_COLUMNS = 50  # its 1225 pairs are fitted again in each round
VINE = Accepts(MAX_COLUMNS, "fit_elliptical")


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
    doubtful: str = "warn",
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
    missing, na_values, ties, doubtful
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
    data = prepare(x, VINE, missing=missing, na_values=na_values, ties=ties, doubtful=doubtful)
    result = vine_of(data, method, structure, families, truncation)
    warn(result.notes)
    return result


def vine_of(
    data: Data, method: str, structure: Any, families: Iterable[str] | None, truncation: int | None
) -> VineFit:
    """Do what `fit_vine` does, with notes in place of warnings."""
    require("pyvinecopulib", "vines")
    from mmdcop.multivariate.vines import engine, pairs, screening

    method = choose(method, VINE_METHODS, "method")
    families = families if families is None or isinstance(families, str) else [*families]
    candidates = vine_candidates(families)
    rows = data.uncoded
    trees = _tree_count(truncation, len(data.columns))
    notes = [remarks.on_duplicates(names) for names in duplicates(rows)]
    layout = engine.Layout.of(rows.is_tied, _structure(structure, data.columns, trees), trees)

    if method == "reweighted":
        verdicts = screening.screen_vine(rows, layout, candidates)
        u = layout.ranks(rows.values, verdicts.is_kept)[verdicts.is_kept]
        fitted = layout.fit(u, partial(pairs.by_likelihood, candidates))
    else:
        if families is None:  # with every row kept, these would fit the outliers
            candidates = [family for family in candidates if not family.needs_clear_lead]
        if any(rows.is_tied) and trees > 1:
            notes.append(remarks.TIES_BY_LIKELIHOOD)
        u = layout.ranks(rows.values, is_kept := np.ones(rows.n, dtype=bool))
        fitted = layout.fit(u, partial(pairs.by_mmd_where_it_applies, candidates))
        verdicts = Verdicts.of(is_kept, screening.rarity_under(fitted, u, is_kept))
    vinecop = engine.assemble(fitted.structure, fitted.pair_copulas)
    vine = VineFit(vinecop, method, data, verdicts.beside_codes(data.is_coded), tuple(notes))
    rest = vine._data_to_refit()
    return vine if rest is None else vine_of(rest, method, structure, families, truncation)


def vine_candidates(names: Iterable[str] | None) -> list[Family]:
    """List the candidates of a vine, which can hold only families that pyvinecopulib has too."""
    families = candidates_among(names)
    lacking = [family.name for family in families if not is_in_pyvinecopulib(family)]
    if lacking and names is not None:
        raise ValueError(f"pyvinecopulib has no {listed(lacking)}, so a vine cannot hold it")
    return [family for family in families if family.name not in lacking]


def _tree_count(truncation: int | None, d: int) -> int:
    if truncation is None:
        return d - 1
    if not (isinstance(truncation, Integral) and truncation >= 1):
        raise ValueError(f"truncation must be a whole number, 1 or more, not {truncation}")
    return min(int(truncation), d - 1)


def _structure(given: Any, columns: Sequence[str], trees: int) -> Any:
    if given is None:
        return None
    pv = require("pyvinecopulib", "vines")
    d = len(columns)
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
