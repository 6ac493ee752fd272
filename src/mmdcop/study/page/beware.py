"""List what a reader should beware of in an experiment's results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mmdcop._utils.text import listed
from mmdcop.study.analysis.estimates import free_name
from mmdcop.study.analysis.selection import chosen_rows, fit_keys, sample_keys
from mmdcop.study.config.schema import Plot
from mmdcop.study.figures import layout
from mmdcop.study.figures.labels import Labels
from mmdcop.study.figures.notes import real_shares
from mmdcop.study.fitting.experiment import Experiment

FEW_REPLICATES = 20  # with fewer, a standard error is itself unsure


def things_to_beware_of(
    experiment: Experiment, table: pd.DataFrame, plot: Plot, labels: Labels
) -> list[str]:
    """List what a reader of an experiment should beware of.

    `plot` is the experiment's first, whose rows and measure the reader will compare.
    """
    found = [
        *_troubled_fits(table, labels),
        *(f"Left out: {reason}." for reason in experiment.left_out),
        *(
            f"{labels.value('estimator', name)} gave two answers for one sample and one seed, so "
            "its numbers may differ in a rerun."
            for name in experiment.erratic
            if name in labels.estimators
        ),
        real_shares(table),
        _several_solvers(table, plot),
        _too_noisy(table, plot, labels),
    ]
    if (fewest := table["replications"].min()) < FEW_REPLICATES:
        found.append(f"With as few as {fewest} replicates, the standard errors are unsure too.")
    return [each for each in found if each]


def _troubled_fits(table: pd.DataFrame, labels: Labels) -> Iterator[str]:
    if "estimand" in sample_keys(table):  # one fit serves them all
        each_fit = table.groupby(table.index // table["estimand"].nunique())
        fits = table.loc[each_fit["failures"].idxmax()]
    else:
        fits = table
    for key, sentence in {
        "failures": "Fits failed: {}. The measures leave those samples out, which may flatter an "
        "estimator. The CSV table gives the causes.",
        "boundary": "Fits ended on a boundary, or were clipped to it: {}. They are counted in.",
        free_name("warnings", table): "Fits gave a warning: {}. They are counted in.",
        "failed_resamples": "Resamples failed, and their intervals lack them: {}.",
    }.items():
        if counts := _by_estimator(fits, key, labels):
            yield sentence.format(counts)
    for key in (key for key in table if key.endswith("_missing")):
        measure = key.removesuffix("_missing")
        lacking = "interval" if measure in ("coverage", "length") else "value"
        if counts := _by_estimator(table, key, labels):
            yield f"The {measure} leaves out fits that gave no {lacking}: {counts}."


def _by_estimator(table: pd.DataFrame, key: str, labels: Labels) -> str:
    if key not in table:
        return ""
    parts = []
    for name, rows in table.groupby("estimator", sort=False):
        if count := rows[key].sum():
            among = "" if key == "failed_resamples" else f" of {rows['replications'].sum():,}"
            parts.append(f"{count:,.0f}{among} for {labels.value('estimator', name)}")
    return listed(parts, len(parts)) if parts else ""


def _several_solvers(table: pd.DataFrame, plot: Plot) -> str:
    shown = chosen_rows(table, plot)["solver"].dropna().unique()
    others = [each for each in table["solver"].dropna().unique() if each not in shown]
    if not (others and len(shown)) or plot.check:
        return ""
    return (
        f"The figure shows MMD by the solver {listed([*shown])}. The CSV table also holds "
        f"{listed(others)}, so do not average over its rows."
    )


def _too_noisy(table: pd.DataFrame, plot: Plot, labels: Labels) -> str:
    """Count the settings in which two estimators that are neighbours in rank cannot be ordered."""
    rows = chosen_rows(table, plot)
    y = next(iter(plot.measures), None) or layout.usual_measure(rows)
    if f"{y}_se" not in rows or rows["estimator"].nunique() < 2:
        return ""
    # Such as a grid of γ: the estimators are compared at each of its values.
    of_fits = layout.varying(rows, [*sample_keys(rows), "estimator"])
    keys = [*sample_keys(rows), *(key for key in of_fits if key in fit_keys(rows))]
    rows = rows.dropna(subset=y).assign(size_=rows[y].abs()).sort_values("size_")
    setting = rows.groupby(keys, dropna=False).ngroup()
    following = rows.groupby(setting)[["size_", f"{y}_se"]].shift(-1)
    margin = 2 * np.hypot(rows[f"{y}_se"], following[f"{y}_se"])
    is_close = (following["size_"] - rows["size_"] < margin).groupby(setting).any()
    if not is_close.any():
        return ""
    compared = (setting.value_counts() > 1).sum()
    return (
        f"In {is_close.sum():,} of {compared:,} settings, the results are too noisy to order all "
        f"the estimators by “{labels.about(rows).axis(y)}”: two of them differ by less than two "
        "standard errors. This takes their errors as independent; a plot with relative_to pairs "
        "them, and may tell more."
    )
