"""What a user is told about an elliptical fit, in words."""

import numpy as np
from scipy.special import ndtri

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.data.ranks import Samples
from mmdcop.multivariate.elliptical.methods import FittedMatrix
from mmdcop.multivariate.elliptical.pilot import CUT
from mmdcop.multivariate.elliptical.scores import RankedTable
from mmdcop.multivariate.elliptical.shifts import NO_SHIFTS
from mmdcop.screening.rare_rows import PROMISED_SHARE, most_by_chance
from mmdcop.screening.verdicts import RARE, Verdicts

FEW_ROWS_PER_COLUMN = 3  # the inverse of the matrix is then inflated by half
FEW_SHARED_ROWS = 30  # they leave a weak correlation uncertain by ±0.35
MOSTLY = 0.5  # of a column's cells; the model then supplies more of it than the data do
NOTABLE_GAPS = 0.05  # of a column's cells; fewer cannot bias a correlation by much
NOTABLE_DEPARTURE = 0.1  # in a correlation; a few hundred rows vary by about as much


def on_ties(
    table: RankedTable, columns: tuple[str, ...], method: str, family: str | None
) -> list[str]:
    if not table.is_coarse.any():
        return []
    names = listed([columns[k] for k in np.flatnonzero(table.is_coarse)])
    effect = "Each tied value is treated as an interval of ranks."
    if method == "itau":
        effect = "They bias Kendall's tau, either way. The other methods allow for them."
    choice = " Ties hide the tails, so the Gaussian family is assumed." if family is None else ""
    return [f"Heavy ties in {names}. {effect}{choice}"]


def on_gaps(table: RankedTable, columns: tuple[str, ...], found: FittedMatrix) -> list[str]:
    if table.is_seen.all():
        return []
    notes = []
    shares = 1 - table.is_seen.mean(axis=0)
    if pairs := _hardly_overlapping(table.is_seen):
        notes.append(
            f"Under {FEW_SHARED_ROWS} rows have both columns of a pair, so the data say little of "
            f"its correlation: {listed([f'{columns[a]} with {columns[b]}' for a, b in pairs])}."
        )
    if constant := _constant_where_seen(table):
        cases = [f"{columns[a]} wherever {columns[b]} is seen" for a, b in constant]
        notes.append(
            f"There is only one value in {listed(cases)}. The data then say nothing of the "
            "correlation of such a pair, so do not use its estimate."
        )
    if (shares > MOSTLY).any():
        worst = [k for k in np.argsort(-shares) if shares[k] > MOSTLY]
        names = listed([f"{columns[k]} ({100 * shares[k]:.0f} %)" for k in worst])
        notes.append(
            f"Most entries are missing in {names}. Those correlations rest on the assumption that "
            "the model holds in the rows where the column was not seen."
            + _largest_departure(table, worst[0], columns, found.correlation)
        )
    if found.shifts is NO_SHIFTS and (shares > NOTABLE_GAPS).any():
        notes.append(
            "This method is biased if the chance that an entry is missing depends on the other "
            "columns. The methods 'reweighted' and 'cml' allow for that."
        )
    return notes


def on_estimate(found: FittedMatrix, n: int, is_df_at_an_end: bool) -> list[str]:
    notes = []
    d = len(found.correlation)
    if n < FEW_ROWS_PER_COLUMN * d and not found.penalty:
        notes.append(f"{n} rows are few for {d} columns, so the matrix is noisy. Try a penalty.")
    if found.status == "failed":
        notes.append("The optimiser did not converge. The matrix is that of its last steps.")
    if found.status == "boundary":
        notes.append("The matrix is as near singular as is allowed; 'reweighted' may do better.")
    if is_df_at_an_end:
        notes.append(f"df = {found.df:g} is on the boundary of its range.")
    return notes


def on_many_entries(by_cell: Verdicts, values: Array) -> list[str]:
    """Write a note if the pilot has set aside more entries than clean data are promised to lose."""
    count = np.sum(by_cell.reasons == RARE)
    seen = np.count_nonzero(~np.isnan(values))
    if count <= max(PROMISED_SHARE * seen, most_by_chance(CUT * seen)):
        return []
    return [
        f"The copula does not explain {count} of {seen} entries, which is far more than by chance. "
        "A wrong model sets honest entries aside too. If they are real, method='cml' keeps them."
    ]


def summary_of_entries(counts: Array, columns: tuple[str, ...], seen: int) -> list[str]:
    """Sum up the entries that are set aside, from their count in each column."""
    chance = f"where the model expects about {CUT * seen:.0f}"
    lines = [f"Entries set aside: {counts.sum()} of {seen}, {chance}."]
    if most := [f"{columns[k]} ({counts[k]})" for k in np.argsort(-counts)[:3] if counts[k]]:
        lines.append(f"The columns with most are {listed(most)}.")
        lines.append("The model does not explain such an entry. It need not be wrong.")
    return lines


def _largest_departure(
    table: RankedTable, k: int, columns: tuple[str, ...], correlation: Array
) -> str:
    """Describe how far column k's correlations are from those of the rows with both, if notable."""
    seen = correlation[k].copy()
    counts = table.is_seen.T @ table.is_seen[:, k].astype(int)
    for other in np.flatnonzero((counts >= FEW_SHARED_ROWS) & ~table.is_coarse).tolist():
        pair = table.values[table.is_seen[:, k] & table.is_seen[:, other]][:, [k, other]]
        if not table.is_coarse[k] and np.ptp(pair, axis=0).all():
            seen[other] = np.corrcoef(ndtri(Samples.rank(pair[None]).points()).T)[0, 1]
    other = int(np.abs(seen - correlation[k]).argmax())
    if abs(seen[other] - correlation[k, other]) < NOTABLE_DEPARTURE:
        return ""
    return (
        f" It gives {correlation[k, other]:.2f} for {columns[k]} and {columns[other]}, where the "
        f"{counts[other]} rows that have both give {seen[other]:.2f}."
    )


def _constant_where_seen(table: RankedTable) -> list[tuple[int, int]]:
    """List each pair (a, b) in which column a is constant over the rows that have both."""
    pairs = []
    for a in np.flatnonzero(table.is_tied).tolist():
        is_shared = table.is_seen & table.is_seen[:, [a]]
        column = table.values[:, [a]]
        least = np.where(is_shared, column, np.inf).min(axis=0)
        most = np.where(is_shared, column, -np.inf).max(axis=0)
        pairs += [(a, b) for b in np.flatnonzero(least == most).tolist()]
    return pairs


def _hardly_overlapping(is_seen: Array) -> list[list[int]]:
    """List the columns that share too few rows.

    In a small table, it takes the loss of most rows.
    """
    shared = is_seen.T @ is_seen.astype(float)
    return np.argwhere(np.triu(shared < min(FEW_SHARED_ROWS, len(is_seen) / 2), 1)).tolist()
