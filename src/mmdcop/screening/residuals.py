"""The rarity of a row, from its residuals: d scores that the model takes for independent normals.

In real data some rows are more volatile than others, so that all their residuals are large at
once. We let a row's variance be random, as under a Student copula with ν degrees of freedom. The
mean square of its residuals then follows an F law, and not a χ² one.
"""

import numpy as np
from scipy.special import fdtrc, fdtri

from mmdcop._utils.types import Array

DEGREES = np.geomspace(1e4, 2, 80)  # the values of ν that are tried, from normal tails to heavy
LOW, MIDDLE = 0.1, 0.6  # the quantiles that ν is fitted to


def rarity_of_residuals(residuals: Array, is_kept: Array) -> Array:
    """Twice the smaller of two p-values: that of the whole row, and that of its largest cell."""
    squares, d = residuals**2, residuals.shape[1]
    total, largest = squares.sum(axis=1), squares.max(axis=1)
    df, scale = _fit_f_law(total[is_kept] / d, d)
    of_row = fdtrc(d, df, total / d / scale)
    # The other cells show how volatile the row is.
    variance = (df * scale + total - largest) / (df + d - 1)
    return 2 * np.minimum(of_row, d * fdtrc(1, df + d - 1, largest / variance))


def _fit_f_law(mean_squares: Array, d: int) -> tuple[float, float]:
    """Its ν and its scale.

    Outliers make the upper tail heavy too, so ν comes from the lower one: volatile rows go with
    calm ones. The spread there is first cut by a standard error, so that noise leaves ν large.
    """
    low, middle = np.quantile(mean_squares, [LOW, MIDDLE])
    spreads = np.log(fdtri(d, DEGREES, MIDDLE) / fdtri(d, DEGREES, LOW))
    seen = np.log(middle / max(low, 1e-12)) * (1 - 1.4 / np.sqrt(len(mean_squares)))
    if seen <= spreads[0]:
        return DEGREES[0], 1.0
    df = float(np.interp(seen, spreads, DEGREES))
    return df, middle / fdtri(d, df, MIDDLE)
