"""Choose a family by BIC. `select`, vines and matrices all do it here."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from mmdcop.copulas import Family

CLOSE_BIC = 6.0  # the leader is then under 20 times as probable
CLEAR_LEAD = 4.0  # in BIC; with none, BB1 would take a third of Student's samples
DRAW = 1e-3  # in BIC; all families fit two binary columns equally, but for rounding
NEVER = 1e9  # a handicap that only a failed rival can lose to
WEAK_TAU = 0.1  # below it, a flexible family can fit a few points that line up by chance
PERFECT_TAU = 0.99  # above it, ranks are too rough to tell families apart


class Contender(NamedTuple):
    """A family's best fit to some rows."""

    loglik: float  # NaN if the fit failed
    parameter_count: int
    handicap: float = 0.0  # the lead in BIC that it needs

    @classmethod
    def of(cls, family: Family, loglik: float, tau: float) -> Self:
        """Enter a family's fit as a contender.

        A family that can mimic the others needs a clear lead.

        The rows set aside include the few honest extremes that would speak most against it.
        """
        if not family.needs_clear_lead:
            return cls(loglik, family.parameter_count)
        is_telling = WEAK_TAU < abs(tau) < PERFECT_TAU
        return cls(loglik, family.parameter_count, CLEAR_LEAD if is_telling else NEVER)


def bic_of(loglik: float, parameter_count: int, n: int) -> float:
    return parameter_count * math.log(n) - 2 * loglik


def winner(contenders: Sequence[Contender], n: int) -> int:
    """Give the position of the contender to choose, on n rows. The first wins a draw."""
    scores = [bic_of(each.loglik, each.parameter_count, n) + each.handicap for each in contenders]
    known = np.where(np.isnan(scores), np.inf, scores)
    return int(np.argmax(known <= known.min() + DRAW))
