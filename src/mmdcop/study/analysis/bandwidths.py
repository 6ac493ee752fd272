"""The γ with the least worst-case MSE, as the paper chooses it."""

import math
from collections.abc import Sequence

import pandas as pd

from mmdcop.copulas import FAMILIES
from mmdcop.study.analysis.table import Table
from mmdcop.study.config.figures import TRUTH, preferred, within_worst_case
from mmdcop.study.config.selection import keep


def worst_over_truth(table: Table, **wanted: object) -> pd.DataFrame:
    """Of the wanted cells that differ only in the true value, keep that with the largest MSE."""
    where = preferred(table.cells, wanted) | {"tau": within_worst_case(table.cells)}
    rows = table.frame.loc[keep(table.cells, table.frame.index, where)]
    return _extreme(rows, [key for key in table.columns.names() if key not in TRUTH], "idxmax")


def best_gamma(tables: Sequence[Table]) -> pd.DataFrame:
    """Give the minimax γ with 5 % outliers and a random start, beside the paper's."""
    chosen = (worst_over_truth(t, epsilon=0.05, start="random", kernel="gaussian") for t in tables)
    worst = pd.concat(chosen, ignore_index=True).dropna(subset=["gamma", "transform"])
    pairs = zip(worst["family"], worst["transform"], strict=True)
    worst["paper_gamma"] = [
        FAMILIES[family].default_gamma[transform] for family, transform in pairs
    ]

    keys = ["family", "transform", "solver", "kernel", "start", "outliers", "epsilon", "n"]
    best = _extreme(worst, keys, "idxmin")
    at_paper = worst[worst["gamma"] == worst["paper_gamma"]].drop_duplicates(keys)
    return (
        best[[*keys, "gamma", "mse", "mse_se", "paper_gamma"]]
        .merge(at_paper[[*keys, "mse", "mse_se"]], "left", keys, suffixes=("", "_at_paper_gamma"))
        .rename(columns={"gamma": "best_gamma"})
    )


def _extreme(rows: pd.DataFrame, keys: list[str], which: str) -> pd.DataFrame:
    """Pick the extreme row of each group, in the config's order. A cell with no MSE is worst."""
    groups = rows.fillna({"mse": math.inf}).groupby(keys, sort=False, dropna=False)
    return rows.loc[groups["mse"].agg(which)]
