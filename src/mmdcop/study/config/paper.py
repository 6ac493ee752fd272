"""The design of the paper's study, in the words of a config.

`config/config.yaml` starts as the same design, but it is the user's to edit. A claim is judged only
on an experiment that still has the cells given here.
"""

from typing import Any

OUTLIERS = {
    "uniform": {"box": {"u": [0, 1], "v": [0, 1]}},
    "top_left": {"box": {"u": [0, 0.001], "v": [0.999, 1]}},
    "bottom_left": {"box": {"u": [0, 0.001], "v": [0, 0.001]}},
    "diagonal": {"segment": {"from": [0, 0], "to": [1, 1]}},
    "gaussian_weak": {"copula": {"family": "gaussian", "tau": 0.2}},
    "gaussian_neg": {"copula": {"family": "gaussian", "tau": -0.8}},
    "frank_neg": {"copula": {"family": "frank", "tau": -0.8}},
    "clayton": {"copula": {"family": "clayton", "tau": 0.5}},
    "student": {"copula": {"family": "student", "tau": 0.5, "df": 3}},
}
SOLVER = "descent"  # since the paper's optimiser is part of what it claims
ESTIMATORS = {
    "cml": {"method": "cml"},
    "itau": {"method": "itau"},
    "mmd_identity": {"method": "mmd", "transform": "identity", "solver": SOLVER},
    "mmd_probit": {"method": "mmd", "transform": "probit", "solver": SOLVER},
}
MMD = ["mmd_identity", "mmd_probit"]
CLASSICAL = ["cml", "itau"]
# The scenarios that "differ much from the model": by a total variation of a half or more.
FAR_FROM_THE_MODEL = ("top_left", "bottom_left", "diagonal", "gaussian_neg", "frank_neg")

_COMPARISON = {
    "family": "gaussian",
    "tau": 0.5,
    "outliers": "top_left",
    "epsilon": {"from": 0, "to": 0.05, "step": 0.0025},
    "n": 1000,
    "estimators": [*ESTIMATORS],
}
_SURFACE = {
    "outliers": "top_left",
    "epsilon": [0, 0.05],
    "n": 1000,
    "estimators": ["mmd_identity", "mmd_probit"],
    "gamma": [
        *(0.05, 0.07, 0.09, 0.1, 0.12, 0.15, 0.18, 0.2, 0.25, 0.3, 0.35, 0.4),
        *(0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 2),
    ],
}
SURFACES: dict[str, dict[str, Any]] = {
    "gamma_gaussian": {
        **_SURFACE,
        "family": "gaussian",
        "tau": {"from": -0.9, "to": 0.9, "step": 0.1},
        "kernel": ["gaussian", "exp_l2", "exp_l1"],
        "start": ["random", "kendall"],
    },
    "gamma_families": {
        **_SURFACE,
        "family": ["clayton", "gumbel", "frank"],
        "tau": {"from": 0.1, "to": 0.9, "step": 0.1},
        "start": ["random", "kendall"],
        "start_range": [0.05, 0.95],
    },
    "gamma_marshall_olkin": {
        **_SURFACE,
        "family": "marshall_olkin",
        "params": {"alpha": {"from": 0.2, "to": 0.9, "step": 0.1}},
    },
}
EXPERIMENTS: dict[str, dict[str, Any]] = {
    "outlier_types": {**_COMPARISON, "outliers": [*OUTLIERS]},
    "families": {**_COMPARISON, "family": ["clayton", "gumbel", "frank", "marshall_olkin"]},
    "sample_size": {
        **_COMPARISON,
        "epsilon": [0, 0.05, 0.1],
        "n": [100, 200, 500, 700, 1000, 2000, 3000, 5000],
    },
    **SURFACES,
    "gamma_by_n": {
        **_SURFACE,
        "family": "gaussian",
        "tau": 0.5,
        "epsilon": 0.05,
        "n": [100, 1000, 5000],
    },
    "intervals": {
        "family": ["gaussian", "clayton"],
        "tau": 0.5,
        "n": [1000, 2000],
        "estimators": "mmd_identity",
        "intervals": {"method": ["bootstrap", "published"], "n_resamples": 100},
    },
}
OURS = ("gamma_by_n",)  # the paper makes the claim that this is for, and shows no experiment
# It cuts a surface to the cells from which γ is chosen.
SLICE = {"epsilon": 0.05, "kernel": "gaussian", "start": "random"}
