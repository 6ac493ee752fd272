"""Quasi-random points in the unit square.

SciPy has them, in `scipy.stats`; but importing that adds half a second to every job of the study.
"""

import numpy as np
from scipy.special import comb

from mmdcop._utils.types import Array


def halton(n: int) -> Array:
    """Give the first n points of Halton's sequence, in columns."""
    return np.array([_mirrored(_digits(n, base), base) for base in (2, 3)])


def sobol(n: int) -> Array:
    """Give the first n points of Sobol's sequence, in columns.

    The second coordinate mixes bits by Pascal's triangle.
    """
    bits = _digits(n, 2)
    places = np.arange(bits.shape[1])
    pascal = np.rint(comb(places[:, None], places))
    return np.array([_mirrored(bits, 2), _mirrored(bits @ pascal % 2, 2)])


def _digits(n: int, base: int) -> Array:
    """Give the digits of 0 to n − 1, with a number in each row and its lowest digit first."""
    return np.arange(n)[:, None] // base ** np.arange(n.bit_length()) % base


def _mirrored(digits: Array, base: int) -> Array:
    """Read digits as a fraction, with the lowest first."""
    return digits @ float(base) ** -np.arange(1, digits.shape[1] + 1)
