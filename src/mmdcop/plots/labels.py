"""What to call the columns of a table and their values, and how each estimator is drawn."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from mmdcop.copulas import FAMILIES
from mmdcop.plots.style import ESTIMATOR_COLOURS, MARKERS
from mmdcop.study.config.experiment import NO_OUTLIERS
from mmdcop.study.config.schema import Config

AXES = {
    "epsilon": "Share of outliers, ε",
    "n": "Sample size, n",
    "gamma": "Bandwidth, γ",
    "tau": "Kendall's τ",
    "parameter": "Parameter",
    "parameter2": "Second parameter",
    "mse": "MSE of τ",
    "bias": "Bias of τ",
    "variance": "Variance of τ",
    "parameter_mse": "MSE of the parameter",
    "length": "Length of the interval",
}
TEMPLATES = {
    "epsilon": "ε = {}",
    "n": "n = {}",
    "gamma": "γ = {}",
    "tau": "τ = {}",
    "parameter": "parameter {}",
    "parameter2": "second parameter {}",
    "exponent": "exponent {}",
    "kernel": "{} kernel",
    "transform": "{} transform",
    "solver": "{} solver",
    "start": "{} start",
}
PROPER_NAMES = {
    ("kernel", "gaussian"): "Gaussian kernel",
    ("start", "kendall"): "Kendall start",
    ("interval", "published"): "subsampling, as published",
}


@dataclass(frozen=True)
class Labels:
    scenarios: Mapping[str, str]
    estimators: Mapping[str, str]
    looks: Mapping[str, dict[str, str]]  # by estimator, the same in every figure

    @classmethod
    def of(cls, config: Config) -> Self:
        looks = {
            name: {
                "color": block.color or ESTIMATOR_COLOURS[index % len(ESTIMATOR_COLOURS)],
                "marker": MARKERS[(index + index // len(MARKERS)) % len(MARKERS)],
            }
            for index, (name, block) in enumerate(config.estimators.items())
        }
        scenarios = {name: block.label or name for name, block in config.outliers.items()}
        estimators = {name: block.label or name for name, block in config.estimators.items()}
        return cls(scenarios | {NO_OUTLIERS: "No outliers"}, estimators, looks)

    def value(self, key: str, value: Any) -> str:
        if key == "family":
            return FAMILIES[value].label
        if key in ("outliers", "estimator"):
            return (self.scenarios if key == "outliers" else self.estimators)[value]
        text = value if isinstance(value, str) else f"{value:.7g}"
        return PROPER_NAMES.get((key, value)) or TEMPLATES.get(key, "{}").format(text)

    def row(self, row: pd.Series, keys: Iterable[str]) -> str:
        return ", ".join(self.value(key, row[key]) for key in keys if pd.notna(row[key]))

    def constants(self, table: pd.DataFrame, shown: Iterable[str] = ()) -> str:
        """What all rows have in common, to say above a figure."""
        phrases = {"family": "{} copula", "outliers": "outliers: {}"}
        keys = [
            "family",
            "tau",
            "n",
            "outliers",
            "epsilon",
            "estimator",
            "kernel",
            "solver",
            "start",
        ]
        if table["epsilon"].max() == 0:
            keys.remove("outliers")
        if set(table["solver"].dropna()) == {"exact"}:
            keys.remove("start")
        return "; ".join(
            phrases.get(key, "{}").format(self.value(key, table[key].dropna().iloc[0]))
            for key in keys
            if key in table and key not in shown and table[key].nunique() == 1
        )


def axis(key: str) -> str:
    return AXES.get(key, key.capitalize())
