"""Allowances for floating-point arithmetic. None of them is a statistical threshold."""

import math

NEAR_ZERO = 1e-12  # the floor of a divisor of order 1, so that 0/0 gives 0
ROUNDING = 1e-9  # numbers of order 1 that differ by less are equal, but for rounding
DIFFERENCE_STEP = 1e-6  # of a central difference, which then keeps about ten digits


def rows_in(share: float, n: int) -> int:
    """Count the rows in a share of n, rounded up.

    >>> rows_in(0.07, 100), math.ceil(0.07 * 100)
    (7, 8)
    """
    return math.ceil(share * n - ROUNDING)
