"""Check the paper's theory against an experiment. Each module adds columns to the rows it reads."""

import pandas as pd

from mmdcop.study.analysis.theory import bound, normality, sgd
from mmdcop.study.config.schema import Plot
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.storage.files import File

MODULES = {"bound": bound, "normality": normality, "sgd": sgd}


def checked(
    experiment: Experiment, table: pd.DataFrame, rows: pd.DataFrame, estimates: File, plot: Plot
) -> pd.DataFrame:
    """Add the columns of the plot's check to the rows of the table that the plot shows."""
    return rows.join(MODULES[str(plot.check)].columns(experiment, table, rows, estimates))


def explanation(plot: Plot) -> str:
    """Say what the plot's check measures, in words for a caption."""
    return MODULES[plot.check].EXPLANATION if plot.check else ""
