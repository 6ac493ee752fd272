"""Count the fits that failed or need care, for the console and the record of a run."""

import re

import pandas as pd

from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.table import Table
from mmdcop.study.measures.measure import Measure, Score
from mmdcop.study.settings import Role


def one_row_for_each_fit(table: Table) -> pd.DataFrame:
    """Keep one row of the cells that one fit serves.

    Those differ only in their estimand, or have no outliers and differ in where those would be.
    """
    frame, columns = table.frame, table.columns
    keys = frame[[key for key in columns.names() if key not in columns.names(Role.ESTIMAND)]]
    keys = keys.assign(**{key: keys[key].mask(keys["epsilon"] == 0) for key in columns.varied})
    by_fit = frame["failures"].groupby([keys[key] for key in keys], sort=False, dropna=False)
    return frame.loc[by_fit.idxmax()]


def measures_to_report(table: Table) -> list[Measure]:
    """List the measures of which a reader is told if they leave fits out."""
    measures = table.columns.measures
    return [
        each for each in measures if isinstance(each, Score) or each.name in ("bias", "coverage")
    ]


def failure_lines(name: str, table: Table) -> list[str]:
    fits = one_row_for_each_fit(table)
    failed = fits["failures"]
    resamples, warned = (
        table.ours(key, 0)[fits.index].sum() for key in ("failed_resamples", "warnings")
    )
    line = f"{name}: {fits['replications'].sum():,} fits, {failed.sum():,} failed"
    line += f", in {(failed > 0).sum():,} of {len(fits):,} cells" if failed.any() else ""
    line += f"; {fits['boundary'].sum():,} on a boundary"
    line += f"; {resamples:,} resamples failed" if resamples else ""
    lines = [line + (f"; {warned:,} warned" if warned else "")]
    for measure in measures_to_report(table):
        if count := table.missing(measure)[fits.index].sum():
            lines.append(f"  {measure.name} leaves out {count:,} fits that gave no value for it")
    for estimator, rows in fits[failed > 0].groupby("estimator", sort=False):
        named = "; ".join(table.ours("failure_causes")[rows.index].dropna())
        causes = dict.fromkeys(re.sub(r" \(\d+\)$", "", each) for each in named.split("; "))
        lines.append(f"  {estimator} failed {rows['failures'].sum():,} times: {', '.join(causes)}")
    return lines


def refit_lines(name: str, fits: SingleFits) -> list[str]:
    """Sum up the fits that `refit: failures` has made again, which stay on record."""
    again = mended = 0
    cells = one_row_for_each_fit(fits.table).index.to_numpy()
    for piece in fits.pieces(cells) if fits.has("attempts") else ():
        is_again = piece.stored("attempts") > 1
        again += is_again.sum()
        mended += (is_again & (piece.texts("cause") == "")).sum()
    line = f"{again:,} fits failed at first and were made again; {mended:,} then succeeded"
    return [f"{name}: {line}"] if again else []
