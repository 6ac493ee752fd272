"""Rows that sum up the others, and so are no data."""

import re

import numpy as np

from mmdcop._utils.text import listed
from mmdcop._utils.types import Array
from mmdcop.files.result import Columns

WORDS_FOR_TOTALS = ("total", "sum", "mean", "average")
LABEL = re.compile(r"(grand |sub-?)?(total|sum)s?:?|(mean|average)s?:?")
LAST_ROWS = 3  # may be totals with any label, or none: a sum, a mean, and one to spare
CATEGORY_SHARE = 0.25  # a word that labels more of the rows is a category, such as a grade
MOST_CHECKED = 1000  # labelled rows, since each check goes over all the rows above

# A printed total is rounded, as its terms are. With no label it must be nearer, and of more rows,
# so that an ordinary row does not pass for one.
LABELLED_TOLERANCE = 5e-3
UNLABELLED_TOLERANCE = 1e-3
FEWEST_UNDER_A_LABEL = 2
FEWEST_UNLABELLED = 4
FEWEST_NONZERO_TERMS = 3


def without_totals(found: Columns, labels: dict[int, str]) -> Columns:
    """Remove the rows that sum up the others.

    `labels` has, by line, the first field of each row that `LABEL` matches.
    """
    is_labelled = np.isin(found.lines, list(labels))
    is_category = len(labels) > max(LAST_ROWS, CATEGORY_SHARE * len(found.values))
    is_total = _are_totals(found.values, is_labelled, is_category)
    for line in found.lines[is_labelled & ~is_total].tolist():
        if re.search("total|sum", labels[line].lower()):
            raise ValueError(
                f"line {line} starts with {labels[line]!r}, but is not the sum of the rows above; "
                f"give --skip-lines {line} to leave it out, or --keep-totals if it is data"
            )
    if not is_total.any():
        return found
    lines = listed([str(line) for line in found.lines[is_total]])
    return found.only(~is_total).with_notes(
        f"Left out as totals or means of the rows above: line {lines}. "
        "--keep-totals overrules this."
    )


def _are_totals(values: Array, is_labelled: Array, is_category: bool) -> Array:
    """Say whether these rows are totals.

    A total is of all the rows above it, or of those since the last total.
    """
    labelled = [] if is_category else np.flatnonzero(is_labelled)[:MOST_CHECKED].tolist()
    last = range(max(0, len(values) - LAST_ROWS), len(values))
    is_total = np.zeros(len(values), dtype=bool)
    after_last_total = 0
    for row in sorted({*labelled, *last}):
        sums_up = _is_sum_or_mean if is_labelled[row] else _is_surely_sum
        groups = [values[after_last_total:row]]
        if after_last_total:
            groups.append(values[:row][~is_total[:row]])
        if np.isfinite(values[row]).all() and any(sums_up(values[row], each) for each in groups):
            is_total[row] = True
            after_last_total = row + 1
    return is_total


def _is_sum_or_mean(row: Array, rows: Array) -> bool:
    if len(rows) < FEWEST_UNDER_A_LABEL:
        return False
    sums = np.nansum(rows, axis=0)
    means = sums / np.maximum(np.isfinite(rows).sum(axis=0), 1)
    return any(np.allclose(row, each, rtol=LABELLED_TOLERANCE, atol=0) for each in (sums, means))


def _is_surely_sum(row: Array, rows: Array) -> bool:
    """Say whether a row is surely a sum of the others.

    An ordinary row can lie near the mean, so that counts only with a label.
    """
    sums = np.array([np.nansum(column) for column in rows.T])  # far quicker than along an axis
    if len(rows) < FEWEST_UNLABELLED or not np.allclose(row, sums, UNLABELLED_TOLERANCE, atol=0):
        return False
    terms = np.count_nonzero(np.nan_to_num(rows), axis=0)
    if (terms < FEWEST_NONZERO_TERMS).any() or not sums.all():
        return False
    # Small whole numbers of either sign can equal their sum by chance.
    return bool((row % 1).any() or (np.abs(row) > np.nanmax(np.abs(rows), axis=0)).any())
