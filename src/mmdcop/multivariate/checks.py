"""Checks and notes that all models of many columns share."""

from collections import defaultdict

import numpy as np

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.data.kendall import kendall_tau
from mmdcop.data.prepared import Data
from mmdcop.data.ranks import Ordering, Samples
from mmdcop.screening import remarks
from mmdcop.screening.verdicts import CODE, Verdicts


def check_shape(values: Array, most_columns: int, hint: str = "") -> None:
    if values.ndim != 2 or not 2 <= values.shape[1] <= most_columns:
        if values.ndim == 2 and values.shape[1] > 10 * len(values):
            hint = "; transpose it"
        shape = f"(n, d), with d from 2 to {most_columns}"
        is_wide = values.ndim == 2 and values.shape[1] > most_columns
        raise ValueError(
            f"the data must have shape {shape}, not {values.shape}{hint if is_wide else ''}"
        )


def duplicates(data: Data) -> list[str]:
    """For each group of columns with the same ranks, or opposite ones, its names."""
    groups = defaultdict(list)
    for name, column in zip(data.columns, data.values.T, strict=True):
        either_way = (np.unique(way * column, return_inverse=True)[1].tobytes() for way in (1, -1))
        groups[min(either_way)].append(name)
    return [listed(names) for names in groups.values() if len(names) > 1]


def notes_on_rows(data: Data, verdicts: Verdicts) -> list[str]:
    return remarks.on_rows(data, verdicts, lambda: _with_and_without(data, verdicts))


def _with_and_without(data: Data, verdicts: Verdicts) -> str:
    subsets = [data.values[rows] for rows in (verdicts.reasons != CODE, verdicts.is_kept)]
    before, after = (np.corrcoef(Ordering(x.T).ranks(np.ones(x.T.shape))) for x in subsets)
    a, b = sorted(np.unravel_index(np.nan_to_num(np.abs(before - after)).argmax(), before.shape))
    pairs = (x[:, [a, b]][~np.isnan(x[:, a] + x[:, b])] for x in subsets)
    with_them, without = (kendall_tau(Samples.rank(x[None]))[0] for x in pairs)
    return (
        f"They matter most to {data.columns[a]} and {data.columns[b]}, whose Kendall's tau is "
        f"{with_them:.3f} with them, and {without:.3f} without."
    )
