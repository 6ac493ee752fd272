"""A setting is a column of a table that says what was done. Those of any experiment are here.

A population declares any further ones itself, and a user's options and varied names become
settings as they are.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum

from mmdcop.copulas import FAMILIES

NO_OUTLIERS = "none"  # in the column `outliers`
OWN = "own"  # in the column `interval`, for the one that a user's function returns


class Role(Enum):
    """What a setting is about."""

    SAMPLE = "sample"
    ESTIMAND = "estimand"
    ESTIMATOR = "estimator"
    INTERVAL = "interval"


OF_DATA = (Role.ESTIMAND, Role.SAMPLE)
OF_FITS = (Role.ESTIMATOR, Role.INTERVAL)


class Scale(Enum):
    """How an axis shows the values of a setting or a measure."""

    LINEAR = "linear"
    LOG = "log"
    PERCENT = "percent"
    SHARE = "share"  # from 0 to 1
    YES_OR_NO = "yes_or_no"  # a share of the replicates, which has a Wilson interval


@dataclass(frozen=True)
class Setting:
    """A column that says what was done, with the words in which it is shown."""

    name: str
    role: Role
    label: str = ""  # of an axis; by default, its name
    symbol: str = ""  # within a sentence; by default, its name
    holds: type = float  # or int, or str
    scale: Scale = Scale.LINEAR
    follows: tuple[str, ...] = ()  # the settings whose change may change it too
    phrase: str = "{symbol} = {value}"  # in a legend, or over a panel
    in_sentence: str = ""  # by default, the same
    names: Mapping[str, str] = field(default_factory=dict, compare=False)  # of its values


def own_setting(name: str, role: Role, values: Iterable[object], *follows: str) -> Setting:
    """Make the setting of a name that nothing declares. It holds numbers only if all are."""
    is_number = all(isinstance(value, int | float) for value in values)
    return Setting(name, role, holds=float if is_number else str, follows=follows)


def _word(
    name: str, role: Role, label: str, phrase: str, in_sentence: str, **rest: object
) -> Setting:
    keys: dict = {"phrase": phrase, "in_sentence": in_sentence, **rest}
    return Setting(name, role, label, label.lower(), str, **keys)


_FAMILIES = {name: family.label for name, family in FAMILIES.items()}
_TRUTH = ("family", "tau", "parameter", "parameter2")
_BY_ESTIMATOR = ("estimator",)

ESTIMAND = _word(
    "estimand",
    Role.ESTIMAND,
    "Estimand",
    "{value}",
    "the estimand {value}",
    names={
        "tau": "τ",
        "spearman_rho": "Spearman's ρ",
        "lower_tail": "lower tail dependence",
        "upper_tail": "upper tail dependence",
    },
)
MARGINS = _word(
    "margins", Role.SAMPLE, "Marginal distribution", "{value} margins", "{value} margins"
)
FAMILY = _word("family", Role.SAMPLE, "Family", "{value}", "the {value} copula", names=_FAMILIES)
OUTLIERS = _word("outliers", Role.SAMPLE, "Outlier scenario", "{value}", "the scenario “{value}”")
EPSILON = Setting("epsilon", Role.SAMPLE, "Share of outliers, ε", "ε", scale=Scale.PERCENT)
N = Setting("n", Role.SAMPLE, "Sample size, n", holds=int, scale=Scale.LOG)
TAU = Setting("tau", Role.SAMPLE, "Kendall's τ", "τ", follows=_TRUTH)
# Their symbols depend on the family.
PARAMETER = Setting("parameter", Role.SAMPLE, "{parameter}", "{parameter}", follows=_TRUTH)
PARAMETER2 = Setting("parameter2", Role.SAMPLE, "{parameter2}", "{parameter2}", follows=_TRUTH)
SERIAL = Setting("serial", Role.SAMPLE, "AR(1) coefficient", "AR(1) coefficient")

ESTIMATOR = _word("estimator", Role.ESTIMATOR, "Estimator", "{value}", "{value}")
FITTED_FAMILY = _word(
    "fitted_family",
    Role.ESTIMATOR,
    "Fitted family",
    "fitting {value}",
    "the {value} family",
    follows=("family",),
    names=_FAMILIES,
)
INTERVAL = _word(
    "interval",
    Role.INTERVAL,
    "Interval",
    "{value}",
    "the {value} interval",
    follows=_BY_ESTIMATOR,
    names={OWN: "estimator's own", "published": "published subsampling"},
)
KERNEL = _word(
    "kernel",
    Role.ESTIMATOR,
    "Kernel",
    "{value} kernel",
    "the {value} kernel",
    follows=_BY_ESTIMATOR,
    names={"gaussian": "Gaussian"}
    | {f"{shape}_l{norm}": f"{shape}-L{norm}" for shape in ("exp", "inv") for norm in (1, 2)},
)
TRANSFORM = _word(
    "transform",
    Role.ESTIMATOR,
    "Transform",
    "{value} transform",
    "the {value} transform",
    follows=_BY_ESTIMATOR,
)
GAMMA = Setting(
    "gamma",
    Role.ESTIMATOR,
    "Bandwidth, γ",
    "γ",
    scale=Scale.LOG,
    follows=("estimator", "family", "fitted_family", "transform"),
)
EXPONENT = Setting("exponent", Role.ESTIMATOR, follows=_BY_ESTIMATOR)
SOLVER = _word(
    "solver",
    Role.ESTIMATOR,
    "Solver",
    "{value} solver",
    "the {value} solver",
    follows=_BY_ESTIMATOR,
)
START = _word(
    "start",
    Role.ESTIMATOR,
    "Start",
    "{value} start",
    "a {value} start",
    follows=_BY_ESTIMATOR,
    names={"kendall": "Kendall"},
)

# Every table has these, blank where they do not apply.
OF_SOURCES = (FAMILY, TAU, PARAMETER, PARAMETER2)
OF_MMD = (KERNEL, TRANSFORM, GAMMA, EXPONENT, SOLVER, START)
BUILT_IN = (
    *(ESTIMAND, MARGINS, *OF_SOURCES, OUTLIERS, EPSILON, N, SERIAL),
    *(ESTIMATOR, FITTED_FAMILY, INTERVAL, *OF_MMD),
)
