"""Fit a Gaussian or Student copula to a user's data."""

import sys
from numbers import Real
from typing import Any

import numpy as np

from mmdcop._utils import progress
from mmdcop._utils.names import choose
from mmdcop._utils.notes import warn
from mmdcop._utils.types import Array
from mmdcop.data.codes import NaValues
from mmdcop.data.frames import as_frame
from mmdcop.data.prepared import Data
from mmdcop.multivariate.checks import check_shape, duplicates
from mmdcop.multivariate.elliptical import remarks
from mmdcop.multivariate.elliptical.copula import EllipticalCopula
from mmdcop.multivariate.elliptical.likelihood import DF_RANGE, Gaps
from mmdcop.multivariate.elliptical.methods import METHODS, Estimate, Request
from mmdcop.multivariate.elliptical.result import EllipticalFit
from mmdcop.multivariate.elliptical.scores import Table, on_scale
from mmdcop.screening.clusters import are_in
from mmdcop.screening.verdicts import CLUSTER, CODE, RARE, Verdicts

MAX_COLUMNS, MAX_CELLS = 1000, 10**7
NOTABLE_ATTENUATION = 0.98


def fit_elliptical(
    x: Any,
    family: str | None = None,
    method: str = "reweighted",
    *,
    df: float | None = None,
    penalty: float | str | None = None,
    missing: str = "raise",
    na_values: NaValues = None,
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
        that is there.
    na_values : float or list of float, optional
        As in `fit`, except that only the cell with a code is left out, and not its row.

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
    with progress.shown(sys.stderr is not None and sys.stderr.isatty()):
        result = elliptical_of(
            x, method, make_request(family, method, df, penalty), missing, na_values
        )
    warn(result.notes)
    return result


def make_request(family: str | None, method: str, df: Any, penalty: Any) -> Request:
    family = family and choose(family, ("gaussian", "student"), "family")
    if df is not None:
        if not (isinstance(df, Real) and 1 <= float(df) <= 1e4) or family == "gaussian":
            raise ValueError(f"df must be a number from 1 to 10000, for Student only, not {df}")
        family = "student"
    if isinstance(penalty, str):
        penalty = choose(penalty, ["auto"], "rule for the penalty")
    elif not (penalty is None or (isinstance(penalty, Real) and 0 <= float(penalty) < np.inf)):
        raise ValueError(f"penalty must be 'auto' or a number, 0 or more, not {penalty}")
    if penalty or choose(method, METHODS, "method") == "mmd":
        if family == "student":
            raise ValueError(f"{'a penalty' if penalty else 'mmd'} is for the Gaussian family only")
        family = "gaussian"
    return Request(family, df and float(df), penalty or 0.0)


def elliptical_of(
    x: Any, method: str, request: Request, missing: str, na_values: NaValues
) -> EllipticalFit:
    """As `fit_elliptical`, with notes in place of warnings."""
    method, frame = choose(method, METHODS, "method"), as_frame(x)
    check_shape(frame.values, MAX_COLUMNS)
    if frame.values.size > MAX_CELLS:
        raise ValueError(f"the data have over {MAX_CELLS:,} cells, the limit; fit a sample of rows")
    data = Data.of_cells(frame, missing, na_values)
    table = Table(np.where(data.coded_cells, np.nan, data.values), data.is_tied)
    _check(data, request)

    attenuation = np.where(data.is_tied, table.attenuation(), 1)
    is_coarse = attenuation < NOTABLE_ATTENUATION
    notes = remarks.on_ties(data, np.where(is_coarse, attenuation, 1), method, request.family)
    if is_coarse.any() and request.family is None:
        request = Request("gaussian", None, request.penalty)
    found = METHODS[method](table, request)

    is_at_an_end = request.df is None and found.df in DF_RANGE
    status = "boundary" if is_at_an_end and found.status == "ok" else found.status
    verdicts = _verdicts(data, table, found)
    notes += remarks.on_fit(data, table, found, verdicts[0], is_at_an_end)
    model = EllipticalCopula(found.correlation, found.df, data.columns)
    about = method, found.penalty, status, notes
    return EllipticalFit(model, *about, data, *verdicts, request.df is not None)


def _check(data: Data, request: Request) -> None:
    if data.n <= len(data.columns) and not request.penalty:
        raise ValueError(
            f"{len(data.columns)} columns need more than {data.n} rows, or else a penalty; "
            "give penalty='auto' (--penalty auto)"
        )
    for names in duplicates(data):
        raise ValueError(f"{names} have the same ranks, or opposite ones; keep only one of them")


def _verdicts(data: Data, table: Table, found: Estimate) -> tuple[Verdicts, Verdicts]:
    """By row, and by cell."""
    screening = found.screening
    x = on_scale(table.scores(screening.is_kept if screening else table.is_seen), found.df)
    rarity = Gaps(found.correlation, table.is_seen).rarity(x, found.df)
    cells = Verdicts(np.where(data.coded_cells, 0.0, np.nan), CODE * data.coded_cells)
    if not screening:
        return Verdicts.of(np.ones(data.n, dtype=bool), rarity), cells
    is_rare: Array = ~np.isnan(screening.cell_rarity)
    cells.rarity[is_rare], cells.reasons[is_rare] = screening.cell_rarity[is_rare], RARE
    for cluster in screening.cell_clusters:
        is_in = (
            screening.is_clustered & table.is_seen & are_in([cluster], np.arange(data.n))[:, None]
        )
        cells.rarity[is_in], cells.reasons[is_in] = cluster.chance, CLUSTER
    return Verdicts.of(screening.is_row_kept, rarity, screening.row_clusters), cells
