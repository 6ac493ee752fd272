"""When one family's BIC is enough to prefer it to another."""

import numpy as np

from mmdcop.copulas import Family

CLOSE_BIC = 6.0  # the leader is then under 20 times as probable
CLEAR_LEAD = 4.0  # in BIC
WEAK_TAU = 0.1  # below it, a flexible family can fit a few points that line up by chance


def handicapped(bic: float, family: Family, tau: float) -> float:
    """The score by which families compete; the least wins.

    The rows set aside include the few honest extremes that speak most for Student. Without a
    handicap, BB1 would take a third of Student's samples.
    """
    if np.isnan(bic):
        return np.inf
    if not family.needs_clear_lead:
        return bic
    return bic + (CLEAR_LEAD if WEAK_TAU < abs(tau) < 0.99 else 1e9)
