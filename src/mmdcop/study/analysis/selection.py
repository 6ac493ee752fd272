"""The rows that the paper's figures and its choice of γ rest on."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from mmdcop.copulas import FAMILIES
from mmdcop.study.config.schema import Drawing, Plot
from mmdcop.study.fitting.columns import FIT_KEYS, PAIR_KEYS, SAMPLE_KEYS

WORST_CASE_TAU = 0.8  # in |τ|, as in the scripts behind the paper's Figure 1
TRUTH = ("tau", "parameter", "parameter2")
# Columns that a plot adds to its rows: their measure, and where a worst cell is.
SHOWN_FOR = "shown_for"
PLACE = "worst_at"


def sample_keys(table: pd.DataFrame) -> list[str]:
    """Give the columns that say what is drawn and estimated. They come before `estimator`."""
    before = table.columns[: table.columns.get_loc("estimator")]
    others = [key for key in before if key not in SAMPLE_KEYS]
    return others + [key for key in SAMPLE_KEYS if key in before]


def fit_keys(table: pd.DataFrame) -> list[str]:
    """Give the columns that say what is done with a sample, the options of estimators included."""
    first, after = map(table.columns.get_loc, ("estimator", "replications"))
    options = [key for key in table.columns[first:after] if key not in FIT_KEYS + PAIR_KEYS]
    return [key for key in FIT_KEYS if key in table] + options


def chosen_rows(table: pd.DataFrame, plot: Plot) -> pd.DataFrame:
    """Keep the rows that a plot shows."""
    if "solver" not in (*plot.placed, *plot.where):
        table = first_solver(table, plot.by_exact if isinstance(plot, Drawing) else ())
    return keep(table, plot.where)


def tied_to(table: pd.DataFrame, settings: Sequence[str]) -> list[str]:
    """Add to some settings those that follow from them, as a parameter follows from τ."""
    followers = [key for key in (*TRUTH, "fitted_family", "gamma") if key in table]
    tied = list(settings)
    others = [key for key in (*sample_keys(table), *fit_keys(table)) if key not in followers + tied]

    def is_decided_by(keys: list[str], key: str) -> bool:
        return table.groupby(keys, dropna=False)[key].nunique().max() <= 1

    for key in (key for key in followers if key not in settings):
        follows = is_decided_by([*settings, *others], key) and not is_decided_by(others, key)
        (tied if follows else others).append(key)
    return tied


def keep(table: pd.DataFrame, where: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
    """Keep the rows with these values, and those to which a column does not apply, as γ to CML."""
    for key, values in where.items():
        table = table[table[key].isin(values) | table[key].isna()]
    return table


def prefer(table: pd.DataFrame, **where: Any) -> pd.DataFrame:
    """Keep the rows with these values, as far as a user's version of the experiment has them."""
    for key, value in where.items():
        if (table[key] == value).any():
            table = keep(table, {key: [value]})
    return table


def first_solver(table: pd.DataFrame, by_exact: Sequence[str] = ()) -> pd.DataFrame:
    """Keep one solver for each estimator: its first, unless it is among `by_exact`."""
    first = table.groupby(
        [key for key in ("family", "fitted_family", "estimator") if key in table], dropna=False
    )["solver"].transform("first")
    first = first.mask(table["estimator"].isin(by_exact), "exact")
    return table[(table["solver"] == first) | table["solver"].isna()]


def surface_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Keep one row for each family, transform, γ and true value, by the paper's other settings."""
    table = prefer(first_solver(table), epsilon=0.05, kernel="gaussian", start="random")
    table = table.dropna(subset=["gamma", "transform"])
    place = ["family", "transform", "gamma", *TRUTH]
    for key in (key for key in (*sample_keys(table), *fit_keys(table)) if key not in place):
        if table.groupby(place, dropna=False)[key].nunique().max() > 1:
            table = prefer(table, **{key: table[key].iloc[0]})
    return table


def within_worst_case(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the true values that the worst case is over.

    Those have |τ| ≤ 0.8, as in the authors' scripts, or are any of Marshall–Olkin's α, whose τ
    stops at 0.82.
    """
    inside = (table["tau"].abs() <= WORST_CASE_TAU) | (table["family"] == "marshall_olkin")
    return table[inside] if inside.any() else table


def worst_case(table: pd.DataFrame) -> pd.DataFrame:
    """Keep, of cells that differ only in the true parameter, the one with the largest MSE."""
    keys = [key for key in (*sample_keys(table), *fit_keys(table)) if key not in TRUTH]
    return _extreme(within_worst_case(table), keys, "idxmax").drop(columns=list(TRUTH))


def best_gamma(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Give the minimax γ with 5 % outliers and a random start, beside the paper's."""
    chosen = [prefer(table, epsilon=0.05, start="random", kernel="gaussian") for table in tables]
    worst = worst_case(pd.concat(chosen, ignore_index=True)).dropna(subset=["gamma", "transform"])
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


def _extreme(table: pd.DataFrame, keys: list[str], which: str) -> pd.DataFrame:
    """Pick the extreme row of each group, in the config's order.

    A cell with no MSE counts as the worst.
    """
    groups = table.fillna({"mse": math.inf}).groupby(keys, sort=False, dropna=False)
    return table.loc[groups["mse"].agg(which)]
