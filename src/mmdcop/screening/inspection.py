"""What the values show before any model is fitted. Their codes have been taken out already."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.data.findings import Finding, certain, rows_of
from mmdcop.data.ranks import Samples
from mmdcop.screening.clusters import find_clusters, find_clusters_among
from mmdcop.screening.strays import find_strays

# A fit and its interval ask about the same sample.
_INSPECTED: WeakKeyDictionary[Samples, list[Finding]] = WeakKeyDictionary()


def inspect_pair(sample: Samples) -> list[Finding]:
    """Inspect one sample of two columns.

    A resample by weights has no values, and so no findings.
    """
    if sample.values is None:
        return []
    if sample not in _INSPECTED:
        _INSPECTED[sample] = _with_strays(find_clusters(sample), sample.values[0])
    return _INSPECTED[sample]


def inspect_table(values: Array, is_tied: tuple[bool, ...]) -> list[Finding]:
    """Inspect a table of any number of columns, which may have NaN."""
    return _with_strays(find_clusters_among(values, is_tied), values)


def _with_strays(clusters: Sequence[Finding], values: Array) -> list[Finding]:
    left = np.flatnonzero(~rows_of(certain(clusters), len(values)))
    return [*clusters, *(stray.among(left) for stray in find_strays(values[left]))]
