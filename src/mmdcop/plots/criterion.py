"""The curve that MMD minimises, with the estimates marked."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mmdcop._utils.palette import ESTIMATOR_COLOURS
from mmdcop.bivariate.result import Fit
from mmdcop.plots.style import DASHES

COLOURS = {"cml": 0, "itau": 1, "mmd": 2}  # as in the study's figures


def draw_criterion(fits: Sequence[Fit], ax: Axes) -> None:
    if not fits[0].params:
        ax.text(0.5, 0.5, "Independence has no parameter to fit", ha="center")
        ax.set_axis_off()
        return
    curve = fits[0].criterion()
    if curve.values.ndim == 1:
        ax.plot(curve.tau, curve.values, color="0.2")
        ax.set(xlabel="Kendall's τ", ylabel="Squared MMD, less a constant")
    else:
        levels = np.unique(np.quantile(curve.values, np.geomspace(0.002, 0.9, 12)))
        ax.contour(
            *curve.params.values(),
            curve.values,
            levels,
            colors="0.5",
            linestyles="-",
            linewidths=0.7,
        )
        first, second = curve.params
        ax.set(xlabel=first, ylabel=second)
        for name, set_scale, axis in (
            (first, ax.set_xscale, ax.xaxis),
            (second, ax.set_yscale, ax.yaxis),
        ):
            if np.isinf(fits[0].estimator.family.param_ranges[name][1]):
                set_scale("log")
                axis.set_major_formatter("{x:g}")
    for index, fit in enumerate(fits):
        method = fit.estimator.method
        colour = ESTIMATOR_COLOURS[COLOURS.get(fit.estimator.method, 4)]
        look: dict[str, Any] = {"color": colour, "label": f"{method}: τ = {fit.tau:.3f}"}
        if curve.values.ndim == 1:
            ax.axvline(fit.tau, linestyle=DASHES[index % len(DASHES)], **look)
        else:
            ax.plot(*fit.params.values(), "o", markersize=6, **look)
    ax.set(title="MMD criterion", box_aspect=1)
