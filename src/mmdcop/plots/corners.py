"""Joint exceedances in each corner, against the band that the fitted copula allows."""

from collections.abc import Sequence

import numpy as np
import scipy
from matplotlib.axes import Axes

from mmdcop._utils.palette import OTHER_COLOURS
from mmdcop.bivariate.result import Fit
from mmdcop.inference.corners import check_corners

TITLES = {
    "lower": "Both low",
    "upper": "Both high",
    "top_left": "First low, second high",
    "bottom_right": "First high, second low",
}
BLUE = OTHER_COLOURS[0]


def draw_corners(fit: Fit, axes: Sequence[Axes]) -> None:
    values = fit.data.uncoded.values
    shares = np.geomspace(min(max(5 / len(values), 0.001), 0.1), 0.3, 25)
    table = check_corners(values, fit.columns, fit.copula, shares)
    for ax, (corner, title) in zip(axes, TITLES.items(), strict=True):
        ax.set(title=title, xscale="log", xlim=100 * shares[[0, -1]], ylim=(-0.03, 1.03))
        ax.set_xlabel("Tail of each column, %")
        ax.set_xticks([tick for tick in (0.1, 1, 3, 10, 30) if tick >= 100 * shares[0]])
        ax.xaxis.set_major_formatter("{x:g}")
        ax.tick_params(which="minor", labelbottom=False)
        ax.tick_params(labelleft=ax is axes[0])
        rows = [
            (100 * r.share, r.extremes, r.seen, r.expected) for r in table if r.corner == corner
        ]
        if not rows:
            ax.text(0.5, 0.5, "Hidden by ties", ha="center", transform=ax.transAxes)
            continue
        share, extremes, seen, expected = np.transpose(rows)
        band = np.array(
            scipy.stats.binom.interval(0.95, extremes, np.minimum(expected / extremes, 1))
        )
        ax.fill_between(share, *band / extremes, color=BLUE, alpha=0.2, lw=0)
        ax.plot(share, expected / extremes, color=BLUE, label="Model, with its 95 % band")
        ax.plot(share, seen / extremes, "o-", color="0.1", lw=0.7, ms=2, label="All rows but codes")
    axes[0].set_ylabel("Share of a tail that\nis in the other too")
