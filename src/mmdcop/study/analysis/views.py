"""Work out what a plot shows beyond its table's cells: ratios, worst cases and estimates."""

import numpy as np
import pandas as pd

from mmdcop.study.analysis import theory
from mmdcop.study.analysis.estimates import errors
from mmdcop.study.analysis.limit import lower_limits
from mmdcop.study.analysis.ratios import paired_ratios
from mmdcop.study.analysis.selection import SHOWN_FOR, chosen_rows
from mmdcop.study.analysis.tables import read_table, with_empirical_se
from mmdcop.study.analysis.worst import worst_cells
from mmdcop.study.config import Study
from mmdcop.study.config.schema import ESTIMATE, Plot
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

RATIOS = ["ratio", "ratio_se", "ratio_pairs"]


def view_of(study: Study, name: str) -> pd.DataFrame:
    """Read the rows that one of a study's plots shows, or the table of an experiment with none."""
    plot = study.plots.get(name)
    return read_view(study, study.sources[name][0] if plot else name, plot)


def read_view(study: Study, name: str, plot: Plot | None) -> pd.DataFrame:
    """Read an experiment's table, as a plot shows it."""
    experiment = study.experiments[name]
    table = read_table(study.results / "tables" / f"{name}.csv", experiment.texts)
    estimates = study.results / "estimates" / f"{name}.parquet"
    return view(experiment, table, estimates, plot) if plot else table


def view(experiment: Experiment, table: pd.DataFrame, estimates: File, plot: Plot) -> pd.DataFrame:
    """Give the rows that a plot shows. Where they differ by measure, `SHOWN_FOR` says for which."""
    table = table.drop(columns=RATIOS, errors="ignore")  # those are of the experiment's own plot
    if "empirical_se" in plot.measures:
        table = with_empirical_se(table)
    if not (plot.relative_to or plot.worst_over):
        rows = chosen_rows(table, plot)
        if plot.check:
            rows = theory.checked(experiment, table, rows, estimates, plot)
        if ESTIMATE in plot.measures:
            rows = rows.join(_single_estimates(table, estimates, rows.index))
    else:
        rows = pd.concat(
            _of_measure(experiment, table, estimates, each) for each in plot.by_measure()
        )
    if plot.limit:
        rows = rows.assign(lower_limit=lower_limits(experiment, rows.index))
    return rows


def _of_measure(
    experiment: Experiment, table: pd.DataFrame, estimates: File, plot: Plot
) -> pd.DataFrame:
    if plot.relative_to:
        table = table.join(paired_ratios(experiment, table, estimates, plot))
    rows = (
        worst_cells(experiment, table, estimates, plot)
        if plot.worst_over
        else chosen_rows(table, plot)
    )
    return rows.assign(**{SHOWN_FOR: plot.y})


def _single_estimates(table: pd.DataFrame, estimates: File, cells: pd.Index) -> pd.DataFrame:
    """Give each cell's estimates, with their median, their quartiles and their true value."""
    pieces = (fits[fits["cell"].isin(cells)] for fits in errors(estimates, table))
    by_cell = pd.concat(fits[["cell", "estimate", "truth"]] for fits in pieces).groupby("cell")
    found = {
        ESTIMATE: by_cell["estimate"].median(),
        "lower_quartile": by_cell["estimate"].quantile(0.25),
        "upper_quartile": by_cell["estimate"].quantile(0.75),
        "true_value": by_cell["truth"].mean(),
        "estimates": pd.Series(
            {cell: np.array(each.dropna()) for cell, each in by_cell["estimate"]}
        ),
    }
    return pd.DataFrame(found)
