"""Rows that sum up the others, and so are no data."""

import re

import numpy as np

from mmdcop._utils.types import Array

LABEL = re.compile(r"(grand |sub-?)?(total|sum)s?:?|(mean|average)s?:?")
LAST_ROWS = 3  # that may be summaries with any label, or none


def are_summaries(values: Array, lines: Array, labels: dict[int, str]) -> Array:
    """By row. `labels` has, by line, the first field of each row that `LABEL` matches."""
    found, start = np.zeros(len(values), dtype=bool), 0
    is_labelled = np.isin(lines, [*labels])
    # A word that labels many rows is a category.
    is_category = len(labels) > max(LAST_ROWS, len(values) / 4)
    candidates = np.flatnonzero(is_labelled & (not is_category))
    for row in sorted({*candidates[:1000], *range(max(0, len(values) - LAST_ROWS), len(values))}):
        groups = (values[first:row][~found[first:row]] for first in {0, start})
        if any(_sums_up(values[row], group, is_labelled[row]) for group in groups):
            found[row], start = True, row + 1
    for line in lines[is_labelled & ~found].tolist():
        if re.search("total|sum", labels[line].lower()):
            raise ValueError(f"line {line} starts with {labels[line]!r}; remove rows of totals")
    return found


def _sums_up(row: Array, rows: Array, is_labelled: bool) -> bool:
    """An ordinary row can lie near the mean, so that counts only with a label."""
    if len(rows) < (2 if is_labelled else 4) or not np.isfinite(row).all():
        return False
    sums, counts = np.nansum(rows, axis=0), np.maximum(np.isfinite(rows).sum(axis=0), 1)
    if is_labelled:
        return any(np.allclose(row, each, 5e-3, 0) for each in (sums, sums / counts))
    is_telling = (np.count_nonzero(np.nan_to_num(rows), axis=0) >= 3).all() and sums.all()
    # Small whole numbers of either sign can equal their sum by chance.
    is_telling = is_telling and (
        (row % 1).any() or (np.abs(row) > np.nanmax(np.abs(rows), 0)).any()
    )
    return bool(is_telling and np.allclose(row, sums, 1e-3, 0))
