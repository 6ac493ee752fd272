"""Marshall–Olkin copulas, C = min(u^(1−α) v, u v^(1−β)), with mass τ on the curve u^α = v^β."""

import numpy as np

from mmdcop._utils.types import Array, Interval, Values
from mmdcop.copulas.family import Family, Tails

LEAST_PARAMETER = 1e-15  # as near to 0 as leaves 1 − α distinct from 1


class MarshallOlkin2(Family):
    """This family is searched in (α, β).

    On the curve, `logpdf` is the density in u of the singular part.

    The formulas read α and β as the first and last parameter, so they also serve α = β.
    """

    name = "marshall_olkin_2"
    label = "Marshall–Olkin (α, β)"
    param_ranges = {"alpha": (0.0, 1.0), "beta": (0.0, 1.0)}
    tau_range = (0.0, 1.0)
    bounds: tuple[Interval, ...] = ((0.001, 0.999), (0.001, 0.999))
    start_range = (0.05, 0.95)
    default_gamma = {"identity": 0.2, "probit": 0.8}
    nodes: tuple[int, ...] = (32, 32)
    steep_ends: tuple[tuple[bool, bool], ...] = ((True, False),) * 2  # the curve moves with α/β
    has_density = False

    def tau(self, *params: Values) -> Values:
        alpha, beta = _alpha_beta(params)
        return alpha * beta / (alpha + beta - alpha * beta)

    def params_at(self, *coordinates: Values) -> tuple[Values, ...]:
        return coordinates

    def coordinates(self, *params: Values) -> tuple[Values, ...]:
        return params

    def coordinates_from_tau(self, tau: Values) -> tuple[Values, ...]:
        return (2 * tau / (1 + tau),) * len(self.bounds)

    def tau_at(self, *coordinates: Values) -> Values:
        return self.tau(*coordinates)

    def transposed(self, *params: Values) -> tuple[Family, tuple[Values, ...]]:
        return self, params[::-1]

    def tail_dependence(self, *params: Values) -> Tails:
        return Tails(upper=min(params))

    def cdf(self, u: Array, v: Array, *params: Values) -> Array:
        alpha, beta = _alpha_beta(params)
        return np.minimum(u ** (1 - alpha) * v, u * v ** (1 - beta))

    def logpdf(self, u: Array, v: Array, *params: Values) -> Array:
        alpha, beta = _alpha_beta(params)
        curve, _ = self.atom(u, *params)
        below = np.log1p(-alpha) - alpha * np.log(u)
        above = np.log1p(-beta) - beta * np.log(v)
        along = np.log(alpha) + (alpha / beta - alpha) * np.log(u)
        return np.where(v == curve, along, np.where(v < curve, below, above))

    def atom(self, u: Array, *params: Values) -> tuple[Array, Array]:
        alpha, beta = _alpha_beta(params)
        curve = u ** (alpha / beta)
        return curve, alpha * curve / u**alpha

    def conditional_cdf(self, u: Array, v: Array, *params: Values) -> Array:
        alpha, beta = _alpha_beta(params)
        curve, _ = self.atom(u, *params)
        return np.where(v < curve, (1 - alpha) / u**alpha * v, v ** (1 - beta))

    def conditional_ppf(self, u: Array, w: Array, *params: Values) -> Array:
        alpha, beta = _alpha_beta(params)
        curve, _ = self.atom(u, *params)
        below = w * u**alpha / (1 - alpha)
        return np.where(below < curve, below, np.maximum(curve, w ** (1 / (1 - beta))))

    def conditional_rule(
        self, u: Array, w: Array, weights: Array, *params: Values
    ) -> tuple[Array, Array]:
        # The quantile function has kinks, so each smooth piece gets a rule of its own.
        alpha, beta = _alpha_beta(params)
        curve, on_curve = self.atom(u, *params)
        below = on_curve * (1 - alpha) / alpha
        above = 1 - below - on_curve
        v = np.concatenate([curve * w, curve, (1 - above * w) ** (1 / (1 - beta))], axis=-1)
        return v, np.concatenate([below * weights, on_curve, above * weights], axis=-1)


class MarshallOlkin(MarshallOlkin2):
    """This is the case α = β of the paper's experiments. It is searched in α, and τ = α/(2 − α)."""

    name = "marshall_olkin"
    label = "Marshall–Olkin"
    param_ranges = {"alpha": (0.0, 1.0)}
    bounds = ((0.001, 0.999),)
    nodes = (16,)
    steep_ends = ((False, False),)

    def score(self, u: Array, v: Array, alpha: Values) -> Array:
        return np.where(u == v, 1 / alpha, -1 / (1 - alpha)) - np.log(np.maximum(u, v))


def _alpha_beta(params: tuple[Values, ...]) -> tuple[Values, Values]:
    """Give α and β, kept off 0, where the curve is undefined and the copula is independence."""
    return np.maximum(params[0], LEAST_PARAMETER), np.maximum(params[-1], LEAST_PARAMETER)
