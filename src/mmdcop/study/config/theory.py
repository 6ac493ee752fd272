"""The checks of the paper's theory that a plot can ask for, and the cells that each can read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class TheoryCheck:
    measures: tuple[str, ...]  # the columns that it shows
    settings: Mapping[str, Any]  # of the cells that it reads
    needs: str  # those settings in words


CHECKS = {
    "bound": TheoryCheck(
        ("distance_quantile", "bound"),
        {"kernel": "gaussian", "transform": "identity", "gamma": 0.25, "solver": "exact"},
        "MMD with the Gaussian kernel, the identity transform, gamma: 0.25 and solver: exact",
    ),
    "normality": TheoryCheck(
        ("se_ratio", "skewness", "coverage"),
        {"interval": "sandwich", "solver": "exact"},
        "MMD with solver: exact and intervals: {method: sandwich}",
    ),
    "sgd": TheoryCheck(("gap", "mse_ratio"), {"solver": "sgd"}, "MMD with solver: [sgd, descent]"),
}
