"""Columns that no model of many columns can tell apart."""

from collections import defaultdict

import numpy as np

from mmdcop._utils.text import listed
from mmdcop.data.prepared import Data


def duplicates(data: Data) -> list[str]:
    """Name each group of columns that have the same ranks, or opposite ones."""
    groups = defaultdict(list)
    for name, column in zip(data.columns, data.values.T, strict=True):
        either_way = (np.unique(way * column, return_inverse=True)[1].tobytes() for way in (1, -1))
        groups[min(either_way)].append(name)
    return [listed(names) for names in groups.values() if len(names) > 1]
