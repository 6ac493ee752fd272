"""The paper's estimator in d dimensions, for the Gaussian copula, kernel and probit transform.

For normal scores zᵢ and a correlation matrix R, the criterion L = A − 2·mean μ(zᵢ) has

    A = det(I + 4R/γ²)^−½,      μ(z) = det(I + 2R/γ²)^−½ · exp(−zᵀ(γ²I + 2R)⁻¹z).
"""

from collections.abc import Callable

import numpy as np

from mmdcop._utils.types import Array
from mmdcop.multivariate.elliptical.matrices import (
    LEAST_EIGENVALUE,
    from_pairs,
    normalised,
    partial_correlations,
)

MAX_STEPS = 2000  # it bounds the time of a search that does not settle
RESTARTS = 5  # of a search that stopped short, before the fit counts as failed
LEVEL = 0.01  # a gradient that is larger marks a search that stopped short
FLOOR = 0.1  # of the start's least eigenvalue; a cluster can else draw R to a singular matrix
GAMMA_OF_A_PAIR = 0.8  # the paper's, for the probit transform
AT_THE_FLOOR = 1.05  # times the floor, which a search nears but never reaches
# Tighter than SciPy's defaults, since the criterion is small and flat.
SEARCH = {"maxiter": MAX_STEPS, "ftol": 1e-11, "gtol": 1e-6, "maxls": 50}


class JointCriterion:
    """In the criterion of d columns, a row with gaps contributes that of the columns which it has.

    L is rescaled so that, near independence, it is as curved as the likelihood. That moves no
    minimum, and gives a penalty the same meaning for both.
    """

    def __init__(self, scores: Array, is_there: Array) -> None:
        self.n, self.d = scores.shape
        self.gamma = GAMMA_OF_A_PAIR * np.sqrt(self.d / 2)  # distances grow as √d
        patterns, which = np.unique(is_there, axis=0, return_inverse=True)
        self.groups = [(p, scores[which.ravel() == k][:, p]) for k, p in enumerate(patterns)]

    def __call__(self, correlation: Array, start: Array) -> tuple[float, Array]:
        """Give L and its gradient in R, over A at the start."""
        value = 0.0
        gradient = np.zeros((self.d, self.d))
        square = self.gamma**2
        for (has, z), unit in zip(self.groups, start, strict=True):
            matrix = correlation[has][:, has]
            identity = np.eye(z.shape[1])
            wide = identity + 4 * matrix / square
            narrow = identity + 2 * matrix / square
            self_term = len(z) * np.exp(-np.linalg.slogdet(wide)[1] / 2 - unit)
            pulls = z @ (inverse := np.linalg.inv(narrow) / square)
            means = np.exp(-np.linalg.slogdet(narrow)[1] / 2 - np.sum(pulls * z, axis=1) - unit)
            value += self_term - 2 * means.sum()
            of_means = 2 * (pulls.T * means) @ pulls - means.sum() * inverse
            gradient[np.ix_(has, has)] -= (
                2 * self_term * np.linalg.inv(wide) / square + 2 * of_means
            )
        scale = (square + 4) ** 2 / 4 / self.n
        return scale * value, scale * gradient

    def log_self_terms(self, correlation: Array) -> Array:
        wide = np.eye(self.d) + 4 * correlation / self.gamma**2
        return np.array([-np.linalg.slogdet(wide[has][:, has])[1] / 2 for has, _ in self.groups])


def minimise(criterion: JointCriterion, start: Array) -> tuple[Array, str]:
    """Find the R that minimises L, and a status.

    R = (1 − ε)·BBᵀ + εI, where the rows of B have length 1.
    """
    d = criterion.d
    units = criterion.log_self_terms(start)
    floor = FLOOR * np.linalg.eigvalsh(start)[0]

    def matrix_of(free: Array) -> Array:
        return (1 - floor) * normalised(free @ free.T) + floor * np.eye(d)

    def objective(flat: Array) -> tuple[float, Array]:
        free = flat.reshape(d, d)
        value, gradient = criterion(matrix_of(free), units)
        lengths = np.linalg.norm(free, axis=1, keepdims=True)
        in_rows = 2 * (1 - floor) * gradient @ (rows := free / lengths)
        return value, (
            (in_rows - rows * np.sum(in_rows * rows, 1, keepdims=True)) / lengths
        ).ravel()

    found, status = _descend(objective, np.linalg.cholesky(start).ravel(), None)
    matrix = normalised(matrix_of(found.reshape(d, d)))
    is_at_floor = status == "ok" and np.linalg.eigvalsh(matrix)[0] < AT_THE_FLOOR * floor
    return matrix, "boundary" if is_at_floor else status


def minimise_with_penalty(
    criterion: JointCriterion, start: Array, penalty: float
) -> tuple[Array, str]:
    """Minimise L + λ·Σ|θⱼₖ| over j ≠ k, for the partial correlations θ.

    They are split into positive and negative parts.

    As in `Lasso`, each |θⱼₖ| grows with the precisions of its columns, relative to the start's.
    Else a pair of columns could become perfectly dependent at a bounded cost.
    """
    d = criterion.d
    units = criterion.log_self_terms(start)
    upper = np.triu_indices(criterion.d, 1)

    def objective(parts: Array) -> tuple[float, Array]:
        values, vectors = np.linalg.eigh(precision := _precision(parts, d))
        if (
            shortfall := LEAST_EIGENVALUE - values[0]
        ) > 0:  # a wall, higher than any value within it
            slope = 2 * np.outer(vectors[:, 0], vectors[:, 0])[upper]
            return start_value + 1 + shortfall, np.append(slope, -slope)
        covariance = np.linalg.inv(precision)
        matrix = normalised(covariance)
        scale = np.sqrt(np.diag(covariance))
        value, gradient = criterion(matrix, units)
        in_covariance = (gradient - np.diag(np.sum(gradient * matrix, 1))) / np.outer(scale, scale)
        weights = penalty * np.outer(scale / start_scale, scale / start_scale)
        costs = np.sum(from_pairs(np.add(*parts.reshape(2, -1)), d, 0) * weights, axis=1)
        in_theta = (
            2 * (covariance @ (in_covariance + np.diag(costs / scale**2)) @ covariance)[upper]
        )
        return value + costs.sum(), np.append(in_theta, -in_theta) + np.tile(2 * weights[upper], 2)

    theta = partial_correlations(start)[upper]
    start_scale = np.sqrt(np.diag(np.linalg.inv(start)))
    start_value = criterion(start, units)[0] + 2 * penalty * np.abs(theta).sum()
    found, status = _descend(objective, np.maximum([theta, -theta], 0).ravel(), (0, 1))
    return normalised(np.linalg.inv(_precision(found, d))), status


def _precision(parts: Array, d: int) -> Array:
    """Give I − θ, from the positive and negative parts of θ."""
    return from_pairs(-np.subtract(*parts.reshape(2, -1)), d)


def _descend(
    objective: Callable[[Array], tuple[float, Array]], start: Array, bounds: tuple[int, int] | None
) -> tuple[Array, str]:
    from scipy.optimize import Bounds, minimize  # slow to import

    limits = bounds and Bounds(*bounds)
    for _ in range(RESTARTS):  # a step into the wall can spoil its memory of the curvature
        found = minimize(
            objective, start, jac=True, method="L-BFGS-B", bounds=limits, options=SEARCH
        )
        start = found.x
        downhill = np.clip(start - found.jac, *(bounds or (None, np.inf))) - start
        if np.abs(downhill).max() < LEVEL:
            return start, "ok"
    return start, "failed"
