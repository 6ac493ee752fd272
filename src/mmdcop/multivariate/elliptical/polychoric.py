"""A quick estimate of the correlations of tied columns, from which Gibbs's sampler starts.

A tied column's scores are a step function f of its hidden normal scores. If f and g have the
coefficients aₖ and bₖ in Hermite's polynomials, Mehler's formula gives

    Cov(f(X), g(Y)) = Σ aₖ bₖ ρᵏ   over k ≥ 1,

which is solved for ρ. For two binary columns, that is the tetrachoric correlation.
"""

import numpy as np
from scipy.special import eval_hermitenorm, factorial, ndtri

from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical.matrices import repaired
from mmdcop.multivariate.elliptical.scores import RankedTable

TERMS = 25  # enough for a start, since the k-th term shrinks as ρᵏ
HALVINGS = 12  # of the range of ρ, down to 0.0005
STRONGEST = 0.99  # the sampler would hardly move from a start that is any nearer to 1


def rough_correlation(table: RankedTable) -> Array:
    scores = table.scores(table.is_seen)
    centred = (scores - scores.sum(axis=0) / table.is_seen.sum(axis=0)) * table.is_seen
    covariances = centred.T @ centred / np.maximum(table.is_seen.T @ table.is_seen.astype(float), 1)
    by_column = zip(scores.T, table.is_seen.T, strict=True)
    coefficients = np.transpose([_coefficients(column[is_seen]) for column, is_seen in by_column])

    rho = np.zeros_like(covariances)
    for halving in range(1, HALVINGS + 1):
        series = np.zeros_like(rho)
        for of_power in coefficients[::-1]:
            series = (series + np.outer(of_power, of_power)) * rho
        rho += np.sign(covariances - series) * STRONGEST / 2**halving
    np.fill_diagonal(rho, 1)
    return repaired(rho)


def _coefficients(scores: Array) -> Array:
    """Compute the coefficients by parts, each as a sum over the steps of the function."""
    levels, counts = np.unique(scores, return_counts=True)
    edges = ndtri(np.cumsum(counts[:-1]) / counts.sum())
    steps = np.diff(levels) * np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
    degrees = np.arange(TERMS)
    return eval_hermitenorm(degrees[:, None], edges) @ steps / np.sqrt(factorial(degrees + 1))
