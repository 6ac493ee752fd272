"""Sum up the fits of each cell, with a Monte Carlo standard error beside each measure."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from mmdcop._utils.types import Array
from mmdcop.study import settings
from mmdcop.study.analysis.comparisons import compared
from mmdcop.study.analysis.single_fits import Piece, SingleFits
from mmdcop.study.analysis.table import Table
from mmdcop.study.config.selection import Quantity, select
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.rows import INTERVAL_USED, NO_CONVERGENCE
from mmdcop.study.measures.measure import Measure, Score
from mmdcop.study.measures.rejection import Rejection
from mmdcop.study.measures.statistics import OfSums, Sums, wilson
from mmdcop.study.storage.files import File

# Every table has these, even where they are blank.
ALWAYS = (
    *("bias", "variance", "mse", "parameter_bias", "parameter_mse", "rmse"),
    *("parameter2_bias", "parameter2_mse", "distance"),
)
RATIO = ("ratio", "ratio_se", "ratio_pairs")


@np.errstate(all="ignore")  # a cell may have no value, or an infinite one
def summarise(experiment: Experiment, estimates: File, ratio: Quantity | None = None) -> Table:
    """Make an experiment's table, with the `ratio` that its plot asks for, if any.

    Measures are over the fits that did not fail, and `failures` counts the others.
    """
    table = Table.of_settings(experiment)
    columns = table.columns
    fits = SingleFits(estimates, table)
    sums, counts = _sums(fits)
    made = table.frame["replications"].to_numpy() - counts["failures"]

    found = {columns.header(name): values for name, values in counts.items()}
    found["outlier_count"] = np.array([population.outlier_count for population, _ in table.members])
    for measure in columns.measures:
        size = sums[measure.name].size
        if size.any() or _is_expected(measure, experiment, fits, sums):
            both = _estimate(measure, sums[measure.name], fits)
            found[columns.value_header(measure)], found[columns.error_header(measure)] = both
            missing = np.maximum(made - size, 0).astype(int)
            if not measure.same_fits_as and missing[(size > 0) | measure.is_users].any():
                found[columns.missing_header(measure)] = missing
    if "coverage" in found:
        covered = sums["coverage"]
        found["coverage_low"], found["coverage_high"] = wilson(covered.total, covered.size)
        found["level"] = _levels(experiment, fits)
    for score in experiment.scores:
        if isinstance(score, Rejection) and columns.value_header(score) in found:
            found[columns.header("test_level")] = np.full(len(made), score.level)
    if counts["failures"].any():
        found["failure_causes"] = _causes(fits)
    if fits.has(INTERVAL_USED):
        found[columns.header(INTERVAL_USED)] = _intervals_used(fits)
    if ratio:
        found |= dict(zip(map(columns.header, RATIO), _ratios(fits, ratio), strict=True))

    order = dict.fromkeys([*released_headers(columns, found), *found])
    results = pd.DataFrame({header: found[header] for header in order if header in found})
    return replace(table, frame=table.frame.join(results))


def released_headers(columns: Catalogue, present: Collection[str]) -> list[str]:
    """List the columns that keep their places from release to release. Any others follow them."""
    known = {each.name: each for each in columns.measures}
    scores = [each for each in columns.measures if isinstance(each, Score)]

    def with_errors(*names: str) -> list[str]:
        measures = (known[name] for name in names if name in known)
        return [
            get(each) for each in measures for get in (columns.value_header, columns.error_header)
        ]

    headers = ["replications", "failures", "boundary", "failed_resamples"]
    headers += [
        *with_errors("bias"),
        "variance",
        *with_errors("mse", "parameter_bias", "parameter_mse"),
    ]
    if "coverage" in present:
        headers += [*with_errors("length", "coverage"), "coverage_low", "coverage_high", "level"]
        headers += with_errors("standard_error") if columns.has(settings.INTERVAL) else []
        headers += ["empirical_se"]
    headers += with_errors("rmse", "parameter2_bias", "parameter2_mse", "distance")
    headers += ["outlier_count", "failure_causes", *map(columns.header, (*RATIO, "warnings"))]
    headers += [
        *with_errors("mean", "truth", *(each.name for each in scores)),
        columns.header("test_level"),
    ]
    counted = [known[name] for name in ("bias", "length", "coverage") if name in known]
    return headers + [columns.missing_header(each) for each in (*counted, *scores)]


def _is_expected(
    measure: Measure, experiment: Experiment, fits: SingleFits, sums: dict[str, Sums]
) -> bool:
    """Say whether a measure has a column even though no fit has a value for it."""
    if isinstance(measure, Score):
        # A user's function is scored in every way that it might allow, and most of those are blank.
        ours = (each for each in experiment.procedures if not each.method.function)
        return measure.is_users or any(
            measure.name == m.name for each in ours for m in each.measures
        )
    if measure.name in ("length", "coverage", "empirical_se"):
        return bool(experiment.interval or ("length" in sums and sums["length"].size.any()))
    if measure.name == "standard_error":
        return bool(experiment.interval)
    return measure.name in (*ALWAYS, "mean", "truth")


def _sums(fits: SingleFits) -> tuple[dict[str, Sums], dict[str, Array]]:
    """Give the sums of each measure, and the counts of fits that need care, by cell."""
    cells = len(fits.table.frame)
    measures = fits.table.columns.measures
    totals = np.zeros((len(measures), 3, cells))
    counts: dict[str, Array] = defaultdict(lambda: np.zeros(cells, dtype=int))
    for piece in fits.pieces():
        values = [measure.of_fits(piece) for measure in measures]
        # Several measures are statistics of the very same values.
        distinct = {id(each): each for each in values}
        summed = {key: _summed(piece.cell, each, cells) for key, each in distinct.items()}
        for total, each in zip(totals, values, strict=True):
            total += summed[id(each)]
        for name, each in _troubles(fits, piece).items():
            counts[name] += np.bincount(piece.cell, each, cells).astype(int)
    return {each.name: Sums(*total) for each, total in zip(measures, totals, strict=True)}, counts


def _summed(cell: Array, values: Array, cells: int) -> Array:
    if (is_unknown := np.isnan(values)).any():
        cell, values = cell[~is_unknown], values[~is_unknown]
    return np.array([np.bincount(cell, each, cells) for each in (None, values, values * values)])


def _troubles(fits: SingleFits, piece: Piece) -> dict[str, Array]:
    found = {"failures": piece.has_failed, "boundary": piece.has_status("boundary")}
    if fits.has("failed_resamples"):
        found["failed_resamples"] = piece.stored("failed_resamples")
    has_warned = piece.texts("warning") != "" if fits.has("warning") else np.zeros(len(piece.cell))
    return found | {"warnings": has_warned}


def _estimate(measure: Measure, sums: Sums, fits: SingleFits) -> tuple[Array, Array]:
    if isinstance(measure.statistic, OfSums):
        return measure.statistic.from_sums(sums)
    cells = np.arange(len(sums.size))
    blocks = (fits.by_replicate(measure, cells[some]) for some in fits.blocks(len(cells)))
    value, error = np.hstack([measure.statistic.estimate(values) for values in blocks])
    return value, error


def _levels(experiment: Experiment, fits: SingleFits) -> Array:
    """Give the level of each cell's intervals. That of a function's own is known if it says so."""
    least, most = np.full((2, len(fits.table.frame)), [[np.inf], [-np.inf]])
    for piece in fits.pieces() if fits.has("level") else ():
        has_interval = ~np.isnan(piece.stored("low"))
        stated = piece.cell[has_interval], np.nan_to_num(piece.stored("level")[has_interval])
        np.minimum.at(least, *stated)
        np.maximum.at(most, *stated)
    own = np.where((least == most) & (least > 0) & (most < 1), least, np.nan)
    ours = experiment.interval.confidence_level if experiment.interval else np.nan
    return np.where(fits.has_our_interval, ours, own)


def causes_of(piece: Piece) -> Array:
    """Give the cause of each fit's failure. It is empty for a fit that did not fail."""
    usual = np.where(piece.has_status("failed"), NO_CONVERGENCE, "no interval")
    causes = piece.texts("cause")
    return np.where(piece.has_failed, np.where(causes == "", usual, causes), "")


def _causes(fits: SingleFits) -> Array:
    """Describe each cell's failures, as in "ValueError (12); timeout after 5 s (3)"."""
    counts: Counter[tuple[int, str]] = Counter()
    for piece in fits.pieces():
        failed = piece.has_failed
        if failed.any():
            counts.update(zip(piece.cell[failed], causes_of(piece)[failed], strict=True))
    return _joined(fits, {key: f"{key[1]} ({count})" for key, count in counts.items()}, "; ")


def _intervals_used(fits: SingleFits) -> Array:
    pieces = (zip(each.cell, each.texts(INTERVAL_USED), strict=True) for each in fits.pieces())
    return _joined(fits, {pair: pair[1] for each in pieces for pair in each if pair[1]}, " or ")


def _joined(fits: SingleFits, texts: dict[tuple[int, str], str], separator: str) -> Array:
    """Join the texts of each cell, in the order of their keys."""
    by_cell = np.full(len(fits.table.frame), None)
    for (cell, _), text in sorted(texts.items()):
        by_cell[cell] = f"{by_cell[cell]}{separator}{text}" if by_cell[cell] else text
    return by_cell


def _ratios(fits: SingleFits, quantity: Quantity) -> Array:
    """Divide each cell by its reference, whatever worst case the plot then takes."""
    assert quantity.comparison and quantity.measure
    table = fits.table
    given = quantity.comparison.settings
    where = {key: values for key, values in quantity.where.items() if key not in given}
    placed = (*quantity.placed, *quantity.worst_over, "outliers", "interval", *table.columns.varied)
    by_cell = replace(quantity, where=where, worst_over=(), placed=placed)
    selection = select(table.cells, table.columns, by_cell)
    cells, references = (np.ravel(each) for each in (selection.groups, selection.references))
    measure = table.columns.measure(quantity.measure)
    ratios = np.full((len(RATIO), len(table.frame)), np.nan)
    ratios[:, cells] = compared(fits, measure, cells, references, quantity.comparison)
    return ratios
