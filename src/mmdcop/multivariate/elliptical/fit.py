"""Fit a Gaussian or Student copula to a user's data."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop.data.checks import Accepts, prepare
from mmdcop.data.declared import NaValues
from mmdcop.data.prepared import Data
from mmdcop.multivariate.duplicates import duplicates
from mmdcop.multivariate.elliptical import remarks
from mmdcop.multivariate.elliptical.boxes import judged_scores
from mmdcop.multivariate.elliptical.copula import EllipticalCopula
from mmdcop.multivariate.elliptical.likelihood import DF_RANGE, Gaps
from mmdcop.multivariate.elliptical.methods import METHODS, FittedMatrix, MatrixRequest
from mmdcop.multivariate.elliptical.result import EllipticalFit
from mmdcop.multivariate.elliptical.scores import RankedTable, on_scale
from mmdcop.screening.verdicts import CODE, KEPT, Verdicts

# The pilot holds features of every cell, and compares every two columns.
MATRIX = Accepts(most_columns=1000, most_cells=10**7, has_gaps=True)
MOST_DF = 10_000  # that a user may fix; Student's family is Gaussian long before


def fit_elliptical(
    x: Any,
    family: str | None = None,
    method: str = "reweighted",
    *,
    df: float | None = None,
    penalty: float | str | None = None,
    missing: str = "raise",
    na_values: NaValues = None,
    doubtful: str = "warn",
) -> EllipticalFit:
    """Fit a Gaussian or Student copula to many columns, and name its outlying cells.

    Parameters
    ----------
    x : array_like or data frame, of shape (n, d)
        On any scale, with at most 1000 columns and ten million cells.
    family : {"gaussian", "student"}, optional
        By default, Student is chosen if its BIC is lower by 6.
    method : {"reweighted", "mmd", "pairwise", "cml", "itau"}
        "reweighted" is ours: it sets aside single cells, and whole rows where the row is at fault,
        and fits the rest by likelihood. "mmd" is the paper's estimator, for the Gaussian family.
        "pairwise" fits each pair of columns by MMD. "cml" is the likelihood at the ranks, which for
        the Gaussian family is the correlation of the normal scores. "itau" inverts Kendall's τ.
    df : float, optional
        Fixes Student's degrees of freedom. By default they are estimated, from 2 to 50.
    penalty : float or "auto", optional
        The weight λ of an L1 penalty on the partial correlations, for the Gaussian family. Values
        from 0.05 to 0.5 are usual, and "auto" chooses one by cross-validation. With a penalty
        there may be more columns than rows.
    missing : {"raise", "drop", "keep"}
        What to do about missing or infinite values: stop, leave out their rows, or use every cell
        that is there. Under "reweighted" and "cml", the chance that a cell is missing may depend
        on the other cells of its row, but not on its own value.
    na_values : float, list of float, or dict of these by column, optional
        As in `fit`. Only the cell with a code is left out, unless `missing` is "drop", which
        leaves out its row.
    doubtful : {"warn", "keep", "drop"}
        As in `fit`.

    Returns
    -------
    EllipticalFit

    Warns
    -----
    FitWarning
        Of each of `EllipticalFit.notes`.

    See Also
    --------
    fit_vine : For up to 50 columns whose pairs differ in their tails.
    mmdcop.plots.plot_elliptical : Draws the matrix and the cells.

    Examples
    --------
    >>> import mmdcop, numpy as np
    >>> x = np.random.default_rng(0).normal(size=(1000, 3)).cumsum(axis=1)
    >>> mmdcop.fit_elliptical(x).correlation.round(1)
    array([[1. , 0.7, 0.6],
           [0.7, 1. , 0.8],
           [0.6, 0.8, 1. ]])
    """
    request = make_request(family, method, df, penalty)
    data = prepare(x, MATRIX, missing=missing, na_values=na_values, doubtful=doubtful)
    result = elliptical_of(data, method, request)
    warn(result.notes)
    return result


def make_request(family: str | None, method: str, df: Any, penalty: Any) -> MatrixRequest:
    family = family and choose(family, ("gaussian", "student"), "family")
    if df is not None:
        if not (isinstance(df, Real) and 1 <= float(df) <= MOST_DF) or family == "gaussian":
            raise ValueError(f"df must be a number from 1 to {MOST_DF}, for Student only, not {df}")
        family = "student"
    if isinstance(penalty, str):
        penalty = choose(penalty, ["auto"], "rule for the penalty")
    elif not (penalty is None or (isinstance(penalty, Real) and 0 <= float(penalty) < np.inf)):
        raise ValueError(f"penalty must be 'auto' or a number, 0 or more, not {penalty}")
    if penalty or choose(method, METHODS, "method") == "mmd":
        if family == "student":
            raise ValueError(f"{'a penalty' if penalty else 'mmd'} is for the Gaussian family only")
        family = "gaussian"
    return MatrixRequest(family, df and float(df), penalty or 0.0)


def elliptical_of(data: Data, method: str, request: MatrixRequest) -> EllipticalFit:
    """Do what `fit_elliptical` does, with notes in place of warnings."""
    method = choose(method, METHODS, "method")
    _check(data, request)
    table = RankedTable(data.with_gaps, data.is_tied)
    is_assumed = request.family is None and table.is_coarse.any()
    found = METHODS[method](table, replace(request, family="gaussian") if is_assumed else request)

    is_at_an_end = request.df is None and found.df in DF_RANGE
    notes = remarks.on_ties(table, data.columns, method, request.family)
    notes += remarks.on_gaps(table, data.columns, found)
    notes += remarks.on_estimate(found, data.n, is_at_an_end)
    by_row, by_cell = _verdicts(data, table, found)
    fit = EllipticalFit(
        copula=EllipticalCopula(found.correlation, found.df, data.columns),
        method=method,
        penalty=found.penalty,
        status="boundary" if is_at_an_end and found.status == "ok" else found.status,
        data=data,
        verdicts=by_row,
        cell_verdicts=by_cell,
        is_df_fixed=request.df is not None,
        shifts=found.shifts,
        notes_on_method=tuple(notes),
    )
    rest = fit._data_to_refit()
    return fit if rest is None else elliptical_of(rest, method, request)


def _check(data: Data, request: MatrixRequest) -> None:
    if data.n <= len(data.columns) and not request.penalty:
        raise ValueError(
            f"{len(data.columns)} columns need more than {data.n} rows, or else a penalty; "
            "give penalty='auto' (--penalty auto)"
        )
    for names in duplicates(data):
        raise ValueError(f"{names} have the same ranks, or opposite ones; keep only one of them")


def _verdicts(data: Data, table: RankedTable, found: FittedMatrix) -> tuple[Verdicts, Verdicts]:
    """Give the verdicts by row, and those by cell."""
    is_kept = found.pilot.is_kept if found.pilot else table.is_seen
    scores = judged_scores(table, is_kept, found.correlation, found.shifts)
    rarity = Gaps(found.correlation, table.is_seen).rarity(on_scale(scores, found.df), found.df)
    by_row = Verdicts.of(np.ones(data.n, dtype=bool), rarity)
    by_cell = Verdicts(np.full(is_kept.shape, np.nan), np.full(is_kept.shape, KEPT))
    if found.pilot:
        by_row, by_cell = found.pilot.verdicts(rarity)
    by_cell.rarity[data.coded_cells] = 0
    by_cell.reasons[data.coded_cells] = CODE
    return by_row, by_cell
