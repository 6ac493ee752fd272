"""A claim is a list of checks, and its verdict follows from theirs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mmdcop._utils.types import Interval

MIN_REPLICATIONS = 20  # with fewer, the standard errors themselves are not to be trusted

REPRODUCED = "reproduced"
PARTLY = "partly"
NOT_REPRODUCED = "not reproduced"
TOO_FEW = "too few replicates to tell"
NOT_TESTED = "not tested"
REPORTED = "reported only"  # the outcome of a number that the claim says nothing about


@dataclass(frozen=True)
class Check:
    """A measured number, the span in which it plausibly lies, and the span that the claim needs."""

    what: str
    value: float
    se: float
    plausible: Interval
    needed: Interval

    @property
    def outcome(self) -> str:
        low, high = self.plausible
        least, most = self.needed
        if np.isinf(least) and np.isinf(most):
            return REPORTED
        if least <= low and high <= most:
            return "holds"
        return "fails" if high < least or low > most else "undecided"


def measured(what: str, copies: pd.Series, least: float = -np.inf, most: float = np.inf) -> Check:
    """Make a check from a number that is followed by its bootstrap copies."""
    value = copies.iloc[0]
    se = copies.iloc[1:].std()
    return Check(what, value, se, (value - 2 * se, value + 2 * se), (least, most))


def proportion(
    what: str, hits: float, trials: float, least: float = -np.inf, most: float = np.inf
) -> Check:
    # Here, so that a study with no claim to judge does not wait for the import.
    from statsmodels.stats.proportion import proportion_confint

    share = hits / trials
    se = np.sqrt(share * (1 - share) / trials)
    return Check(what, share, se, proportion_confint(hits, trials, method="wilson"), (least, most))


def verdict(checks: Sequence[Check], replications: int) -> str:
    outcomes = {check.outcome for check in checks} - {REPORTED}
    if replications < MIN_REPLICATIONS:
        return TOO_FEW
    if "fails" in outcomes:
        return PARTLY if "holds" in outcomes else NOT_REPRODUCED
    return REPRODUCED if outcomes == {"holds"} else TOO_FEW
