"""The independence copula, C = uv: what a family must improve on to be worth its parameters."""

import numpy as np

from mmdcop._utils.types import Array, Values
from mmdcop.copulas.family import SignedFamily


class Independence(SignedFamily):
    """The independence copula has no parameter. Its one search coordinate, τ, is always 0."""

    name = "independence"
    label = "Independence"
    param_ranges = {}
    vinecopulib_name = "indep"
    tau_range = start_range = (0.0, 0.0)

    def tau(self, *params: Values) -> Values:
        return 0.0

    def params_at(self, *coordinates: Values) -> tuple[()]:
        return ()

    def cdf(self, u: Array, v: Array, *params: Values) -> Array:
        return u * v

    def logpdf(self, u: Array, v: Array, *params: Values) -> Array:
        return np.zeros_like(u * v)

    def conditional_cdf(self, u: Array, v: Array, *params: Values) -> Array:
        return v + 0 * u

    def conditional_ppf(self, u: Array, w: Array, *params: Values) -> Array:
        return w + 0 * u
