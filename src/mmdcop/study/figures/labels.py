"""What to call the columns of a table and their values, and how each estimator is drawn."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, cycle
from typing import Any, Self

import pandas as pd

from mmdcop._utils.palette import ESTIMATOR_COLOURS, MARKERS, OTHER_COLOURS
from mmdcop._utils.text import as_mathematics, symbol
from mmdcop.copulas import FAMILIES
from mmdcop.study.analysis.selection import sample_keys
from mmdcop.study.config.schema import Config, Labelled, Plot
from mmdcop.study.fitting.experiment import NO_OUTLIERS
from mmdcop.study.measures.registry import OUTCOMES

AXES = {
    "epsilon": "Share of outliers, ε",
    "n": "Sample size, n",
    "gamma": "Bandwidth, γ",
    "tau": "Kendall's τ",
    "d": "Number of columns, d",
    "mse": "MSE of {estimand}",
    "bias": "Bias of {estimand}",
    "variance": "Variance of {estimand}",
    "mean": "Mean estimate of {estimand}",
    "truth": "True value of {estimand}",
    "parameter": "{parameter}",
    "parameter2": "{parameter2}",
    "parameter_mse": "MSE of {parameter}",
    "parameter2_mse": "MSE of {parameter2}",
    "parameter_bias": "Bias of {parameter}",
    "parameter2_bias": "Bias of {parameter2}",
    "rmse": "RMSE of {estimand}",
    "empirical_se": "Empirical standard error of {estimand}",
    "estimate": "Estimate of {estimand}",
    "distance": "MMD to the true copula",
    "standard_error": "Mean standard error of τ",
    "distance_quantile": "95 % quantile of the distance",
    "bound": "Bound of Theorem 1",
    "se_ratio": "Sandwich's standard error ÷ true one",
    "skewness": "Skewness of the standardised estimate",
    "gap": "τ, sgd − descent",
    "mse_ratio": "MSE, sgd ÷ descent",
    "serial": "AR(1) coefficient",
    "fitted_family": "Fitted family",
    "length": "Length of the interval",
} | {kind.name: kind.label for kind in OUTCOMES}
ESTIMANDS = {
    "tau": "τ",
    "spearman_rho": "Spearman's ρ",
    "lower_tail": "lower tail dependence",
    "upper_tail": "upper tail dependence",
}
TEMPLATES = {
    "epsilon": "ε = {}",
    "n": "n = {}",
    "gamma": "γ = {}",
    "tau": "τ = {}",
    "parameter": "{parameter} = {}",
    "parameter2": "{parameter2} = {}",
    "exponent": "exponent {}",
    "serial": "AR(1) {}",
    "interval": "{}",
    "sample": "{}",
    "margins": "{} margins",
    "correlation": "{}",
    "kernel": "{} kernel",
    "transform": "{} transform",
    "solver": "{} solver",
    "start": "{} start",
}
IN_FULL = {
    "family": "{} copula",
    "outliers": "outliers: {}",
    "correlation": "correlation: {}",
    "sample": "population: {}",
    "interval": "interval: {}",
}
PROPER_NAMES = {
    ("kernel", "gaussian"): "Gaussian kernel",
    ("kernel", "exp_l2"): "exp-L2 kernel",
    ("kernel", "exp_l1"): "exp-L1 kernel",
    ("kernel", "inv_l2"): "inv-L2 kernel",
    ("kernel", "inv_l1"): "inv-L1 kernel",
    ("interval", "own"): "its own interval",
    ("start", "kendall"): "Kendall start",
    ("interval", "published"): "subsampling, as published",
}


@dataclass(frozen=True)
class Labels:
    scenarios: Mapping[str, str]
    estimators: Mapping[str, str]
    looks: Mapping[str, dict[str, str]]  # by estimator, the same in every figure
    families: tuple[str, ...] = ()  # of the figure, which give parameters their names
    estimand: str = "τ"  # of the figure

    @classmethod
    def of(cls, config: Config) -> Self:
        chosen = {block.color.upper() for block in config.estimators.values() if block.color}
        spare = [c for c in ESTIMATOR_COLOURS[4:] + OTHER_COLOURS if c not in chosen] or ["0.4"]
        free = chain(ESTIMATOR_COLOURS[:4], cycle(spare))  # the paper's four keep their colours
        looks = {
            name: {
                "color": block.color or colour,
                "marker": MARKERS[(index + index // len(MARKERS)) % len(MARKERS)],
            }
            for index, ((name, block), colour) in enumerate(
                zip(config.estimators.items(), free, strict=False)
            )
        }
        scenarios = {name: _label(name, block) for name, block in config.outliers.items()}
        estimators = {name: _label(name, block) for name, block in config.estimators.items()}
        return cls(scenarios | {NO_OUTLIERS: "No outliers"}, estimators, looks)

    def about(self, table: pd.DataFrame) -> Self:
        names = table["estimand"].unique() if "estimand" in sample_keys(table) else ["tau"]
        estimand = self.value("estimand", names[0]) if len(names) == 1 else "the estimate"
        return replace(self, families=tuple(table["family"].dropna().unique()), estimand=estimand)

    def axis(self, key: str) -> str:
        if key not in AXES:
            return key if len(key) == 1 else key[0].upper() + key[1:]
        return AXES[key].format(**self._parameters(), estimand=self.estimand)

    def symbol(self, key: str) -> str:
        """Name a setting within a sentence."""
        return {"epsilon": "ε", "gamma": "γ", "tau": "τ"}.get(key, key)

    def measure(self, plot: Plot) -> str:
        name = self.axis(str(plot.y))
        if plot.worst_over:
            name = f"Worst {name if name[:2].isupper() else name[0].lower() + name[1:]}"
        return f"{name} ÷ that of {self.estimators[plot.relative_to]}" if plot.relative_to else name

    def _parameters(self) -> dict[str, str]:
        by_family = [[symbol(p) for p in FAMILIES[f].param_ranges] for f in self.families]
        return {
            key: " or ".join(
                dict.fromkeys(name for names in by_family for name in names[k : k + 1])
            )
            for k, key in enumerate(("parameter", "parameter2"))
        }

    def value(self, key: str, value: Any) -> str:
        if key == "family":
            return FAMILIES[value].label
        if key == "estimand" and isinstance(value, str):
            return ESTIMANDS.get(value, symbol(value))
        if key == "fitted_family":
            return f"fitting {FAMILIES[value].label}"
        if key in ("outliers", "estimator"):
            return (self.scenarios if key == "outliers" else self.estimators)[value]
        text = value if isinstance(value, str) else f"{value:.7g}"
        template = TEMPLATES.get(key, f"{key} = {{}}")  # a varied name, or an option
        return PROPER_NAMES.get((key, value)) or template.format(text, **self._parameters())

    def plain(self, key: str, value: Any) -> str:
        """Write a value for a place under a heading that names its key."""
        if pd.isna(value):
            return "–"
        if key in ("family", "fitted_family"):
            return FAMILIES[value].label
        if key in ("outliers", "estimator", "estimand"):
            return self.value(key, value)
        return value if isinstance(value, str) else f"{value:.7g}".replace("-", "−")

    def row(self, row: pd.Series, keys: Iterable[str]) -> str:
        """Name a row of a table by its values.

        Beside anything else, a scenario says that it is one: it may be named as a family is.
        """
        known = [key for key in keys if pd.notna(row[key])]
        own = self.about(row.to_frame().T)
        if "outliers" not in known or len(known) == 1:
            return ", ".join(own.value(key, row[key]) for key in known)
        model = [
            IN_FULL.get(k, "{}").format(own.value(k, row[k])) for k in known if k != "outliers"
        ]
        return f"{', '.join(model)}\noutliers: {own.value('outliers', row['outliers'])}"


def _label(name: str, block: Labelled) -> str:
    return as_mathematics(block.label) if block.label and block.math else block.label or name
