"""What a user is told about the rows set aside. None of it calls a row an error."""

from collections.abc import Callable

import numpy as np
from scipy.special import pdtrc

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.data.prepared import Data
from mmdcop.screening.clusters import CORNERS, Cluster
from mmdcop.screening.rounds import base_cut
from mmdcop.screening.verdicts import CODE, EXCESS, KEPT, Verdicts

BY_CHANCE = 1e-4  # of so many rows set aside
EXTREMES = 20  # rows at each end of a column


def set_aside(count: int, n: int) -> str:
    return f"{count} of {n} rows, where clean data would give about {n * base_cut(n):.1g}"


def on_codes(data: Data, are_set_aside: bool) -> list[str]:
    fate = "Those rows are set aside." if are_set_aside else "This method fits those rows as data."
    return data.notes_on_codes(fate)


def on_rows(data: Data, verdicts: Verdicts, comparison: Callable[[], str]) -> list[str]:
    """`comparison` gives the estimate with and without those rows, if they are many."""
    many = [_on_many(data, verdicts, comparison())] if _are_many(verdicts) else []
    return _on_groups(data, verdicts) + many


def _on_groups(data: Data, verdicts: Verdicts) -> list[str]:
    """Clusters, and cells of tied values with too many rows."""
    notes = [on_cluster(data, cluster, "They are set aside.") for cluster in verdicts.clusters]
    cells, counts = np.unique(data.values[verdicts.reasons == EXCESS], axis=0, return_counts=True)
    if len(cells):
        largest = np.argsort(-counts)
        where = [f"{counts[k]} at ({', '.join(data.shown(cells[k]))})" for k in largest]
        notes.append(
            f"Some tied values hold far more rows than the copula explains. The excess is set "
            f"aside: {listed(where)}. Rows with the same values cannot be told apart."
        )
    return notes


def on_cluster(data: Data, cluster: Cluster, fate: str) -> str:
    ends = zip(cluster.columns, CORNERS[cluster.corner], strict=True)
    corner = " and ".join(f"the {'top' if h else 'bottom'} of {data.columns[k]}" for k, h in ends)
    return (
        f"{len(cluster.rows)} rows form a cluster at {corner}, with almost no other row among "
        f"them. {fate} A wrong unit can cause this, and so can a real second regime."
    )


def _are_many(verdicts: Verdicts) -> bool:
    """Whether far more rows are set aside than chance allows. Codes do not count."""
    count, n = np.sum(verdicts.reasons > CODE), len(verdicts.reasons)
    return bool(count >= 5 and pdtrc(count - 1, 2 * n * base_cut(n)) < BY_CHANCE)


def _on_many(data: Data, verdicts: Verdicts, comparison: str) -> str:
    reasons, values = (each[verdicts.reasons != CODE] for each in (verdicts.reasons, data.values))
    is_aside = reasons != KEPT
    count, ends = min(EXTREMES, int(is_aside.sum())), []
    for name, column in zip(data.columns, values.T, strict=True):
        for word, signed in (("largest", -column), ("smallest", column)):
            if 2 * (among := _among_the_least(signed, count, is_aside)) >= count:
                ends.append((among, f"{among} of the {count} {word} values of {name}"))
    where = "They are not the extremes of any column."
    if ends:
        texts = [text for _, text in sorted(ends, key=lambda end: -end[0])]
        where = f"They include {listed(texts, 3)}. If those are real, the model misses that risk."
    rows = f"The copula does not explain {is_aside.sum()} rows, which is far more than by chance."
    return f"{rows} {where} {comparison}"


def _among_the_least(column: Array, count: int, is_aside: Array) -> int:
    """A tied block at the end counts by its share of rows set aside."""
    column = np.nan_to_num(column, nan=np.inf)
    return round(
        count * float(is_aside[column <= np.partition(column, count - 1)[count - 1]].mean())
    )
