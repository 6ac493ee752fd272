"""What a user is told about an elliptical fit, in words."""

from dataclasses import replace

import numpy as np

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.data.missing import MIN_ROWS
from mmdcop.data.prepared import Data
from mmdcop.multivariate.checks import notes_on_rows
from mmdcop.multivariate.elliptical.methods import Estimate
from mmdcop.multivariate.elliptical.scores import Table
from mmdcop.screening.remarks import on_cluster
from mmdcop.screening.verdicts import Verdicts

FEW_ROWS_PER_COLUMN = 3


def on_ties(data: Data, attenuation: Array, method: str, family: str | None) -> list[str]:
    """`attenuation` is 1 for a column whose ties do not matter."""
    factors = attenuation ** (2 if method == "mmd" else 1)  # which breaks ties at random
    worst = [k for k in np.argsort(factors) if factors[k] < 1]
    if not worst:
        return []
    names = listed([data.columns[k] for k in worst])
    effect = {
        "pairwise": "Each tied value is treated as an interval of ranks.",
        "itau": "They bias Kendall's tau, either way. The method 'pairwise' allows for them.",
    }.get(
        method,
        "Expect a correlation to be too near 0, by about the product of its columns' factors: "
        f"{listed([f'{factors[k]:.2f}' for k in worst])}. The method 'pairwise' has no such bias.",
    )
    choice = " Ties hide the tails, so the Gaussian family is assumed." if family is None else ""
    return [f"Heavy ties in {names}. {effect}{choice}"]


def on_fit(
    data: Data, table: Table, found: Estimate, verdicts: Verdicts, is_df_at_an_end: bool
) -> list[str]:
    notes, (n, d) = data.notes_on_codes("Those cells are set aside."), data.values.shape
    shared = np.triu(table.is_seen.T @ table.is_seen.astype(float) < MIN_ROWS, 1)
    if pairs := [f"{data.columns[a]} with {data.columns[b]}" for a, b in np.argwhere(shared)]:
        notes.append(
            f"Under {MIN_ROWS} rows have both columns of a pair, so the data do not "
            f"determine its correlation: {listed(pairs)}."
        )
    if n < FEW_ROWS_PER_COLUMN * d and not found.penalty:
        notes.append(f"{n} rows are few for {d} columns, so the matrix is noisy. Try a penalty.")
    if found.status == "failed":
        notes.append("The optimiser did not converge. The matrix is that of its last step.")
    if found.status == "boundary":
        notes.append("The matrix is as near singular as is allowed; 'reweighted' may do better.")
    if is_df_at_an_end:
        notes.append(f"df = {found.df:g} is on the boundary of its range.")
    if found.screening:
        fate = "Their cells in those columns are set aside."
        notes += [on_cluster(data, cluster, fate) for cluster in found.screening.cell_clusters]
        notes += notes_on_rows(replace(data, values=table.values), verdicts)
    return notes
