"""The chance that both coordinates are above a point, with its digits kept far into the tail."""

from collections.abc import Sequence

import numpy as np
import scipy

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import Family, inside

SMALL = 1e-7  # below this, the terms of 1 − u − v + C(u, v) cancel and leave too few digits
BREAKS = (0.001, 0.03, 0.97, 0.999)  # of the range; strong dependence makes its ends steep


def survival(family: Family, params: Sequence[Values], u: Array, v: Array) -> Array:
    """Give P(U > u, V > v) at each point."""
    most = np.minimum(1 - u, 1 - v)
    by_formula = (1 - u) - v + family.cdf(inside(u), inside(v), *params)
    chance = np.ravel(by_formula).copy()
    for k in np.flatnonzero((by_formula < SMALL) & (most > 0)):
        chance[k] = _by_integral(family, params, u.flat[k], v.flat[k])
    return np.clip(chance.reshape(u.shape), np.maximum(1 - u - v, 0), most)


def _by_integral(family: Family, params: Sequence[Values], u: float, v: float) -> float:
    """Integrate P(V > v | U = s) over s > u, along the shorter side, where rounding adds least."""
    if v > u:
        return _by_integral(*family.transposed(*params), v, u)

    def chance_given(share: float) -> float:
        s = inside(u + share * (1 - u))
        return 1 - float(family.conditional_cdf(s, inside(v), *params))

    # With the full output it does not warn of rounding, which is met only far below 1e-12.
    mean, *_ = scipy.integrate.quad(
        chance_given, 0, 1, points=BREAKS, epsabs=1e-17, epsrel=1e-6, full_output=True
    )
    return (1 - u) * mean
