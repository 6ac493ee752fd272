"""Set our MSEs beside those that the authors' R package gave, which `mse.csv` here holds."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from mmdcop.study.analysis.claims.evidence import paper_cells
from mmdcop.study.analysis.table import Table

THEIRS = Path(__file__).with_name("mse.csv")
ORIGIN = (
    "Their values were computed for this project with MMDCopula 0.2.1 (Derumigny, Alquier, "
    "Fermanian and Chérief-Abdellatif) and VineCopula 2.6.1, under R 4.2 with default settings, on "
    "other samples than ours. They leave out the three runs that started past VineCopula's cap "
    "on θ, and so never moved. Marshall–Olkin is not compared, because the package's score for it "
    "is wrong, and its runs had another τ."
)
EXPERIMENTS = ("outlier_types", "families")
CELL = ["family", "epsilon", "estimator"]
NUMBERS = ["replications", "mse", "mse_se"]


def beside_theirs(tables: Mapping[str, Table]) -> pd.DataFrame:
    """Give a row for each cell that both have, from the tables of the paper's own experiments."""
    unchanged = [paper_cells(tables[name].frame) for name in EXPERIMENTS if name in tables]
    if not unchanged:
        return pd.DataFrame(columns=[*CELL, *NUMBERS, *(f"their_{key}" for key in NUMBERS), "z"])
    ours = pd.concat(unchanged).query("outliers == 'top_left'")[[*CELL, *NUMBERS]]
    theirs = pd.read_csv(THEIRS).query("tau == 0.5").set_index(CELL)[NUMBERS]
    both = ours.merge(theirs.add_prefix("their_").reset_index(), on=CELL)
    z = (both["mse"] - both["their_mse"]) / np.hypot(both["mse_se"], both["their_mse_se"])
    return both.assign(z=z)
