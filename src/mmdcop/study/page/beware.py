"""List what a reader should beware of in an experiment's results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mmdcop.study.analysis import layout
from mmdcop.study.analysis.counts import measures_to_report, one_row_for_each_fit
from mmdcop.study.analysis.record import was_touched
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.summary import causes_of
from mmdcop.study.config.notices import doubts, rounding
from mmdcop.study.config.schema import Config
from mmdcop.study.figures.captions import as_sentence, every
from mmdcop.study.figures.exhibit import Compact, Entry, Heading, Row
from mmdcop.study.figures.labels import Labels, within_sentence
from mmdcop.study.fitting.experiment import Experiment, LeftOut
from mmdcop.study.page.words import in_words
from mmdcop.study.settings import OWN

TOUCHED = (
    "This table was made by other settings or other code than the run's, and was then marked as up "
    "to date by --touch. The record of the run has the config that made it."
)
FEW_REPLICATES = 20  # with fewer, a standard error is itself unsure
MOST_CELLS = 20  # in the table of failed fits


def cautions(config: Config, experiment: Experiment, fits: SingleFits, labels: Labels) -> list[str]:
    found = [
        TOUCHED * was_touched(experiment, fits.path),
        *_troubled_fits(fits, labels),
        *_lacking_values(fits, labels),
        *(_left_out(each, config, labels) for each in experiment.left_out),
        *doubts(experiment),
        *(
            f"{labels.estimator(name)} gave two answers for one sample and one seed, so its "
            "numbers may differ in a rerun."
            for name in experiment.erratic
        ),
        rounding(experiment.populations),
    ]
    if (fewest := min(experiment.replications_by_cell)) < FEW_REPLICATES:
        found.append(f"With as few as {fewest} replicates, the standard errors are unsure too.")
    return list(dict.fromkeys(filter(None, found)))


def failed_cells(fits: SingleFits, labels: Labels) -> Compact | None:
    """Make a table of the cells with failed fits, or of those with most."""
    frame = fits.table.frame
    failed = frame[frame["failures"] > 0]
    if failed.empty:
        return None
    keys = [*dict.fromkeys(["estimator", *layout.varying(frame, fits.table.columns)])]
    keys = [key for key in keys if failed[key].notna().any()]
    shown = failed.nlargest(MOST_CELLS, "failures").sort_index()
    rows = [
        Row(
            [
                labels.estimator(row["estimator"], row),
                *(labels.plain(key, row[key]) for key in keys[1:]),
                row["failure_causes"],
            ],
            [Entry(f"{row['failures']:,} of {row['replications']:,}")],
        )
        for row in shown.to_dict("records")
    ]
    which = f"The {len(shown)} cells with most failed fits, of {len(failed):,} that have any"
    caption = f"{which if len(shown) < len(failed) else 'The cells with failed fits'}."
    return Compact(caption, [*map(labels.axis, keys), "Cause"], [Heading("Failed")], rows)


def _troubled_fits(fits: SingleFits, labels: Labels) -> Iterator[str]:
    table = fits.table
    rows = one_row_for_each_fit(table)
    for name, own in rows.groupby("estimator", sort=False):
        label, total = labels.estimator(str(name)), own["replications"].sum()
        failed, clipped = own["failures"].sum(), own["boundary"].sum()
        warned, resamples = (
            table.ours(key, 0)[own.index].sum() for key in ("warnings", "failed_resamples")
        )
        if failed:
            yield (
                f"{label} failed in {failed:,} of its {total:,} fits. Its measures leave those "
                "samples out, which may flatter it. The first message was "
                f"“{_first_failure(fits, own.index)}”."
            )
        if clipped:
            yield (
                f"{label} ended on a boundary, or was clipped to it, in {clipped:,} of its "
                f"{total:,} fits. They are counted in."
            )
        if warned:
            first = _first_text(fits, own.index, "warning")
            yield (
                f"{label} warned in {warned:,} of its {total:,} fits, which are counted in. The "
                f"first warning was “{first}”."
            )
        if resamples:
            yield f"The intervals of {label} lack {resamples:,} resamples, whose fits failed."


def _lacking_values(fits: SingleFits, labels: Labels) -> Iterator[str]:
    table = fits.table
    for measure in measures_to_report(table):
        missing = table.missing(measure)
        if missing.any():
            by_estimator = missing.groupby(table.frame["estimator"], sort=False).sum()
            counts = [f"{n:,} of {labels.estimator(name)}" for name, n in by_estimator.items() if n]
            name = labels.measure(measure)
            name = f"measure “{name}”" if measure.is_users else within_sentence(name)
            yield f"The {name} leaves out fits that gave no {measure.lacking}: {every(counts)}."
            if message := _first_text(
                fits, missing.index[missing > 0], "message", f"{measure.name}: "
            ):
                yield f"Its first message was “{message}”."


def _first_failure(fits: SingleFits, cells: pd.Index) -> str:
    for piece in fits.pieces(cells.to_numpy()):
        for place in np.flatnonzero(piece.has_failed)[:1]:
            return piece.texts("message")[place] or causes_of(piece)[place]
    return ""


def _first_text(fits: SingleFits, cells: pd.Index, column: str, start: str = "") -> str:
    texts = (text for piece in fits.pieces(cells.to_numpy()) for text in piece.texts(column))
    return next((text for text in texts if text and text.startswith(start)), "")


def _left_out(cells: LeftOut, config: Config, labels: Labels) -> str:
    label = labels.estimator(cells.estimator)
    if cells.interval == OWN:
        return f"{label} returns no interval of its own."
    if cells.interval:
        instead = ", so it is shown with its own interval" if cells.keeps_own_interval else ""
        return (
            f"The {labels.plain('interval', cells.interval)} interval does not exist for "
            f"{label}{instead}."
        )
    return as_sentence(
        f"{label} has no result for {in_words(f'{cells.population}: {cells.reason}', config)}"
    )
