"""Scatter the rows of a fit, with those set aside marked by their reason."""

import numpy as np
from matplotlib.axes import Axes

from mmdcop._utils.types import Array
from mmdcop.screening.judged import JudgedRows

MAX_POINTS = 20_000
LOOKS = {  # by reason: a marker, a colour, and the words of the legend
    "code": ("s", "#E69F00", "set aside with a code"),
    "stray": ("v", "#882255", "set aside as strays"),
    "cluster": ("+", "#009E73", "set aside in a cluster"),
    "excess": ("^", "#CC79A7", "set aside in excess"),
    "rare": ("x", "#B2182B", "set aside as rare"),
    "doubtful": ("D", "#0072B2", "doubtful, and kept"),
}


def reasons_of(model: JudgedRows) -> Array:
    """Give a reason for each complete row, with "" for one that is kept and not in doubt."""
    reasons = np.full(len(model.data.is_complete), "", dtype="U8")
    reasons[model.doubtful] = "doubtful"
    reasons[model.outliers] = [row.reason for row in model.outlier_table]
    return reasons[model.data.is_complete]


def draw_rows(ax: Axes, points: Array, reasons: Array, most: int = MAX_POINTS) -> str:
    """Scatter the rows, and give words for a title if some of the kept ones are not shown."""
    rng = np.random.default_rng(0)
    x, y = rng.permutation(kept := points[reasons == ""])[:most].T
    ax.scatter(x, y, s=min(12, 130 / len(x) ** 0.55), c="0.1", lw=0, clip_on=False)
    for reason, (marker, colour, words) in LOOKS.items():
        if len(aside := points[reasons == reason]):
            label = f"{len(aside):,} {words}"
            x, y = rng.permutation(aside)[:most].T
            ax.scatter(x, y, 16, colour, marker=marker, lw=0.8, clip_on=False, label=label)
    return f" ({most:,} kept rows shown)" if len(kept) > most else ""
