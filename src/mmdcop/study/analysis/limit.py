"""The bias that no estimator can be sure to avoid, whatever it does with the sample.

If two copulas are within a total variation of ε/(1 − ε), a share ε of outliers can make them the
same distribution (Huber, 1964). An estimator then gives the same answer for both. So for one of the
two, its worst bias is at least half the gap between their τ.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import scipy

from mmdcop.copulas import Copula, copula
from mmdcop.study.analysis.table import Table

SCORES = np.linspace(-5.5, 5.5, 221)  # of the grid on which two densities are compared
LARGEST_TAU = 0.9  # beyond it, that grid is too coarse


def lower_limits(table: Table, cells: Iterable[int]) -> list[float]:
    """Give the limit for each of these cells, at its real share of outliers."""
    chosen = (table.members[cell][0] for cell in cells)
    return [lower_limit(each.source.truth, each.outlier_count / each.n) for each in chosen]


@lru_cache
def lower_limit(truth: Copula, epsilon: float) -> float:
    """Give half the largest gap in τ to a member of the family that outliers can disguise."""
    if not epsilon or abs(truth.tau) > LARGEST_TAU:
        return np.nan if epsilon else 0.0
    levels = scipy.special.ndtr(SCORES)
    points = np.stack(np.meshgrid(levels, levels), axis=-1).reshape(-1, 2)
    widths = np.exp(-(SCORES**2) / 2) / np.sqrt(2 * np.pi) * (SCORES[1] - SCORES[0])
    areas = np.outer(widths, widths).ravel()
    density = truth.pdf(points)

    def beyond_reach(tau: float) -> float:
        variation = areas @ np.abs(copula(truth.name, tau=tau).pdf(points) - density) / 2
        return variation - epsilon / (1 - epsilon)

    low, high = truth.family.tau_range
    ends = np.clip([low + 1e-3, high - 1e-3], -LARGEST_TAU, LARGEST_TAU)
    reached = [
        scipy.optimize.brentq(beyond_reach, truth.tau, end, xtol=1e-5)
        if beyond_reach(end) > 0
        else end
        for end in ends
    ]
    return max(abs(tau - truth.tau) for tau in reached) / 2
