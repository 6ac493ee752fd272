"""The names of the measures in a table, and those that a user's own columns cannot have."""

import re

from mmdcop.study.fitting.columns import FIT_KEYS, PAIR_KEYS, SAMPLE_KEYS
from mmdcop.study.measures.registry import OUTCOMES

INTERVAL_MEASURES = ("coverage", "length", "standard_error")
MEASURES = (
    *("mse", "rmse", "bias", "variance", "empirical_se", "distance"),
    *("parameter_bias", "parameter_mse", "parameter2_bias", "parameter2_mse"),
    *INTERVAL_MEASURES,
)
ESTIMATE_MEASURES = ("mean", "truth")  # of the estimand, unless that is just a pair's τ
# An option of a user's function becomes a column, so it cannot have the name of another.
TAKEN_NAMES = re.compile(
    "|".join([*PAIR_KEYS, *FIT_KEYS, "u|rng|cell|status|low|high|level|boundary|failures"])
    + "|failure_causes|ratio_(se|pairs)"
    + "|replicat(e|ions)|outlier_count|failed_resamples|estimate(_parameter2?)?"
    + f"|({'|'.join(MEASURES)})(_se|_low|_high)?"
)


def free_column(name: str, what: str) -> str:
    """Refuse the name of a measure or of a varied number, if a table has such a column already."""
    taken = [*(kind.name for kind in OUTCOMES), *SAMPLE_KEYS, *ESTIMATE_MEASURES]
    taken += ["warnings", "test_level"]
    if TAKEN_NAMES.fullmatch(name) or name in taken or name.endswith("_se"):
        raise ValueError(f"{what} becomes a column, and {name!r} is taken; call it my_{name}, say")
    return name
