"""The rarity of a row, from its residuals: d scores that the model takes for independent normals.

In real data some rows are more volatile than others, so that all their residuals are large at
once. We let a row's variance be random, as under a Student copula with ν degrees of freedom. The
mean square of its residuals then follows an F law, and not a χ² one.
"""

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc, fdtri

from mmdcop._utils.numerics import NEAR_ZERO
from mmdcop._utils.types import Array

DEGREES = np.geomspace(1e4, 2, 80)  # the values of ν that are tried, from normal tails to heavy
# The quantiles that ν is fitted to. They are low, where outliers do not reach.
LOW = 0.1
MIDDLE = 0.6
SIMULATED_ROWS = 10_000  # they give the law of a p-value to within 0.01
RAREST_SIMULATED = 0.02  # below it, too few rows are simulated, and that law is about linear
# At these, that law is tabulated.
CHANCES = np.append(np.geomspace(RAREST_SIMULATED, 0.1, 4), np.linspace(0.15, 1, 18))
SPREAD_NOISE = 1.4  # over √n, about the relative error of the spread between the two quantiles


def rarity_of_residuals(residuals: Array, is_kept: Array) -> Array:
    """Give each row's rarity, as the worse of that of the whole row and of its largest cell."""
    squares = residuals**2
    d = residuals.shape[1]
    df, scale = _fit_f_law(squares[is_kept].mean(axis=1), d)
    least = _least_pvalue(squares / scale, df)
    # The least of two p-values is not uniform, so it is looked up in its own law.
    quantiles = np.quantile(_least_pvalue(_simulated_squares(d, df), df), CHANCES)
    return np.interp(least, [0, *quantiles], [0, *CHANCES])


def rarity_of_lengths(squares: Array, counts: Array, is_kept: Array) -> Array:
    """Give the rarity of each whole row, from the sum and the count of its squared residuals."""
    d = int(counts.max())
    if (is_short := (counts < d) & (counts > 0)).any():  # as long as is equally rare in d cells
        squares = squares.copy()
        squares[is_short] = chdtri(d, chdtrc(counts[is_short], squares[is_short]))
    df, scale = _fit_f_law(squares[is_kept & (counts > 0)] / d, d)
    return fdtrc(d, df, squares / d / scale)


def _least_pvalue(squares: Array, df: float) -> Array:
    d = squares.shape[1]
    total = squares.sum(axis=1)
    largest = squares.max(axis=1)
    of_row = fdtrc(d, df, total / d)
    # The other cells show how volatile the row is.
    variance = (df + total - largest) / (df + d - 1)
    return np.minimum(of_row, d * fdtrc(1, df + d - 1, largest / variance))


def _simulated_squares(d: int, df: float) -> Array:
    rng = np.random.default_rng(0)
    return (
        rng.standard_normal((SIMULATED_ROWS, d)) ** 2 * df / rng.chisquare(df, (SIMULATED_ROWS, 1))
    )


def _fit_f_law(mean_squares: Array, d: int) -> tuple[float, float]:
    """Fit an F law, and give its ν and its scale.

    Outliers make the upper tail heavy too, so ν comes from the lower one: volatile rows go with
    calm ones. The spread there is first cut by a standard error, so that noise leaves ν large.
    """
    low, middle = np.quantile(mean_squares, [LOW, MIDDLE])
    spreads = np.log(fdtri(d, DEGREES, MIDDLE) / fdtri(d, DEGREES, LOW))
    seen = np.log(middle / max(low, NEAR_ZERO)) * (1 - SPREAD_NOISE / np.sqrt(len(mean_squares)))
    if seen <= spreads[0]:
        return DEGREES[0], 1.0
    df = float(np.interp(seen, spreads, DEGREES))
    return df, middle / fdtri(d, df, MIDDLE)
