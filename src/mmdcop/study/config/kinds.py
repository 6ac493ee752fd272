"""The kinds of plot, with what each asks of its experiment.

The class that draws a kind is named here and not imported, so that a config is checked without
Matplotlib. Each lies in a file of its own in `figures/kinds/`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

COMPARING = ("worst_over", "relative_to", "minus")
SCALES = ("xscale", "yscale", "scales")
LIMITS = ("xlim", "ylim", *SCALES)


@dataclass(frozen=True)
class Kind:
    """What a kind of plot takes from the config, and from the experiment."""

    drawn_by: str  # module:class
    keys: tuple[str, ...] = ()  # of a plot, beside those that every kind takes
    measures: tuple[str, ...] = ()  # that it shows, if `y` does not choose them
    cells: Mapping[str, Any] = field(default_factory=dict)  # the settings of those that it reads
    beside: Mapping[str, Any] = field(default_factory=dict)  # of cells that it compares with
    needs: str = ""  # those settings in words
    is_check: bool = False  # of the paper's theory


KINDS = {
    "curves": Kind(
        "curves:Curves", ("x", "y", "lines", "dashes", "panels", "limit", *COMPARING, *LIMITS)
    ),
    "map": Kind("maps:Maps", ("map", "y", "panels", *COMPARING, *SCALES)),
    "trade_off": Kind(
        "trade_off:TradeOff", ("x", "y", "along", "lines", "dashes", "panels", *COMPARING, *LIMITS)
    ),
    "nested_loop": Kind(
        "nested_loop:NestedLoop", ("y", "lines", "dashes", "panels", "ylim", "yscale", *COMPARING)
    ),
    "zip": Kind("zip:Zip", ("y", "panels", "xlim", "ylim"), measures=("coverage",)),
    "bound": Kind(
        "bound:Bound",
        SCALES,
        measures=("distance",),
        cells={"kernel": "gaussian", "transform": "identity", "gamma": 0.25, "solver": "exact"},
        needs="MMD with the Gaussian kernel, the identity transform, gamma: 0.25 and solver: exact",
        is_check=True,
    ),
    "normality": Kind(
        "normality:Normality",
        SCALES,
        measures=("coverage",),
        cells={"interval": "sandwich", "solver": "exact"},
        needs="MMD with solver: exact and intervals: {method: sandwich}",
        is_check=True,
    ),
    "sgd": Kind(
        "sgd:SgdAgainstDescent",
        SCALES,
        measures=("bias", "mse"),
        cells={"solver": "sgd"},
        beside={"solver": "descent"},
        needs="MMD with solver: [sgd, descent]",
        is_check=True,
    ),
}
