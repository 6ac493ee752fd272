"""Write and read tables as CSV, with ten significant digits."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from mmdcop.study.storage.files import File, write_text


def write_csv(table: pd.DataFrame, path: File, in_full: Iterable[str] = ()) -> None:
    """Write a table. The columns `in_full` get as many digits as tell their values apart."""
    # Column by column, which takes a third of the time of `to_csv`'s own `float_format`.
    texts = {}
    for key in table.select_dtypes(float):
        digits = digits_to_tell_apart(table[key], 10) if key in in_full else 10
        form = f".{digits}g"
        found = ["" if math.isnan(value) else format(value, form) for value in table[key].tolist()]
        texts[key] = pd.Series(np.array(found, dtype=object), table.index, dtype=object)
    written = pd.DataFrame({key: texts.get(key, table[key]) for key in table}, copy=False)
    write_text(written.to_csv(index=False, lineterminator="\n"), path)


def read_csv(path: File, **options: object) -> pd.DataFrame:
    """Read a table in which only an empty field is missing."""
    return pd.read_csv(path, keep_default_na=False, na_values=[""], **options)


def digits_to_tell_apart(values: pd.Series, least: int) -> int:
    """Find the fewest significant digits with which different numbers are written differently."""
    distinct = values.dropna().unique().tolist()
    for digits in range(least, 17):
        if len({f"{value:.{digits}g}" for value in distinct}) == len(distinct):
            return digits
    return 17
