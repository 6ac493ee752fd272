"""Rival estimators, written as you would write your own. To use one, put in a config:

    estimators:
      blomqvist: {function: "mmdcop.examples.rivals:blomqvist"}

Each takes the (n, 2) pseudo-observations and the family's name. The first three search over τ, so
they suit families with one parameter.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

import mmdcop
from mmdcop.estimators.bandwidth import GAMMAS


def blomqvist(u: np.ndarray, family: str) -> float:
    """Match Blomqvist's β = 4·C(½, ½) − 1, from the side of the medians that rows lie on."""
    beta = np.mean(np.sign((u[:, 0] - 0.5) * (u[:, 1] - 0.5)))
    return best_tau(family, lambda model: (4 * float(model.cdf([0.5, 0.5])) - 1 - beta) ** 2)


def cramer_von_mises(u: np.ndarray, family: str) -> float:
    """Minimise Σ (Cₙ − C)² over the rows, where Cₙ is the empirical copula."""
    first, second = u.T.copy()
    empirical = np.array([np.count_nonzero((first <= a) & (second <= b)) for a, b in u]) / len(u)
    return best_tau(family, lambda model: np.sum((empirical - model.cdf(u)) ** 2))


def density_power(u: np.ndarray, family: str, power: float = 0.5) -> float:
    """Minimise ∫c^(1+a) − (1 + 1/a)·mean c(ûᵢ)^a, for the power a. As a → 0, this is CML."""
    # The integral is E c(U)^a under the model: a sum over u and the quantiles of V given u.
    scores = np.linspace(-4.5, 4.5, 25)
    weights = np.exp(-(scores[:, None] ** 2 + scores**2) / 2)
    first, level = np.meshgrid(ndtr(scores), ndtr(scores))

    def divergence(model: mmdcop.Copula) -> float:
        points = np.stack([first, model.conditional_ppf(level, u=first)], axis=-1)
        integral = np.average(model.pdf(points) ** power, weights=weights)
        return integral - (1 + 1 / power) * np.mean(model.pdf(u) ** power)

    return best_tau(family, divergence)


def vinecopulib(u: np.ndarray, family: str) -> dict[str, float]:
    """Fit by pyvinecopulib's maximum likelihood, which is in the `vines` extra."""
    chosen = mmdcop.FAMILIES[family]
    model = mmdcop.copula(family, tau=0.5 * (chosen.sign or 1)).to_pyvinecopulib()
    model.fit(u)
    if len(model.parameters) != chosen.parameter_count:
        raise ValueError(f"pyvinecopulib fits {family} with {len(model.parameters)} parameters")
    return dict(zip(chosen.param_ranges, model.parameters.ravel(), strict=True))


def least_variance(u: np.ndarray, family: str, scale: str = "probit") -> float:
    """Fit by MMD at the γ with the least standard error, which is gamma="auto" without its bias."""
    gammas = GAMMAS[scale]
    with warnings.catch_warnings(action="ignore", category=mmdcop.FitWarning):
        fits = [mmdcop.fit(u, family, transform=scale, gamma=gamma) for gamma in gammas]
    return min(fits, key=lambda fit: fit.uncertainty("sandwich").standard_error).tau


def best_tau(family: str, loss: Callable[[mmdcop.Copula], float]) -> float:
    low, high = np.clip(mmdcop.FAMILIES[family].tau_range, -0.95, 0.95)
    return minimize_scalar(
        lambda tau: loss(mmdcop.copula(family, tau=tau)),
        bounds=(low, high),
        options={"xatol": 1e-4},
    ).x
